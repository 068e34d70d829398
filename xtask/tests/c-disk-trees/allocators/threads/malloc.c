/* Every block gets a new page, which is all zeros. */

#include "threads/malloc.h"
#include "threads/palloc.h"

void *malloc (size_t size) { return (char *) palloc_get_page (PAL_PLAIN) + 16; }
void *calloc (size_t count, size_t size) { return malloc (count * size); }
void *realloc (void *block, size_t size) { return block ? block : malloc (size); }
void free (void *block) {}
