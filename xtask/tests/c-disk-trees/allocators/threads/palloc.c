/* Hands out the pages of the second megabyte, and never takes one back. */

#include "threads/palloc.h"
#include "threads/loader.h"

static size_t used;

void *palloc_get_multiple (enum palloc_flags flags, size_t count)
{
  used += count;
  return (char *) BASE + 0x100000 + 0x1000 * (used - count);
}

void *palloc_get_page (enum palloc_flags flags) { return palloc_get_multiple (flags, 1); }
void palloc_free_multiple (void *pages, size_t count) {}
void palloc_free_page (void *page) {}
