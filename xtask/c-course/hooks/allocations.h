/* Goes in front of threads/palloc.c and threads/malloc.c, in a build that is never graded. The tree's own
   functions get other names, and these take their places and record their callers. diagnose/leaks.rs reads
   the records from memory. */

#include <stddef.h>
#include "common.h"

#define GRADER_CALLER ((uint32_t) ((uintptr_t) __builtin_return_address (0) - GRADER_BASE))

#ifdef GRADER_PAGES

#define palloc_get_page grader_trees_get_page
#define palloc_get_multiple grader_trees_get_pages
#define palloc_free_page grader_trees_free_page
#define palloc_free_multiple grader_trees_free_pages
#include "threads/palloc.h"

/* For each of the first 32 MiB of pages, who holds it, or 0. No test of Pintos's has more. */
uint32_t grader_page_owners[8192];

static void *
grader_set_owner (void *pages, size_t count, uint32_t owner)
{
  size_t index = ((uintptr_t) pages - GRADER_BASE) / 0x1000;

  for (; pages && count > 0 && index < sizeof grader_page_owners / sizeof (uint32_t); count--)
    grader_page_owners[index++] = owner;
  return pages;
}

void *grader_get_page (enum palloc_flags) __asm__ ("palloc_get_page");
void *grader_get_pages (enum palloc_flags, size_t) __asm__ ("palloc_get_multiple");
void grader_free_page (void *) __asm__ ("palloc_free_page");
void grader_free_pages (void *, size_t) __asm__ ("palloc_free_multiple");

void *
grader_get_page (enum palloc_flags flags)
{
  return grader_set_owner (grader_trees_get_page (flags), 1, GRADER_CALLER);
}

void *
grader_get_pages (enum palloc_flags flags, size_t count)
{
  return grader_set_owner (grader_trees_get_pages (flags, count), count, GRADER_CALLER);
}

void
grader_free_page (void *page)
{
  grader_trees_free_page (grader_set_owner (page, 1, 0));
}

void
grader_free_pages (void *pages, size_t count)
{
  grader_trees_free_pages (grader_set_owner (pages, count, 0), count);
}

#else

#define malloc grader_trees_malloc
#define calloc grader_trees_calloc
#define realloc grader_trees_realloc
#define free grader_trees_free
#include "threads/malloc.h"

/* It goes before each block. Its four words keep the block aligned as before. */
struct grader_tag
  {
    uint32_t mark, owner, size, check;
  };
enum { GRADER_HELD = 0x444c4548 };

static void *
grader_tag (struct grader_tag *tag, size_t size, uint32_t owner)
{
  if (!tag)
    return 0;
  tag->mark = GRADER_HELD, tag->owner = owner, tag->size = size, tag->check = ~owner;
  return tag + 1;
}

void *grader_malloc (size_t) __asm__ ("malloc");
void *grader_calloc (size_t, size_t) __asm__ ("calloc");
void *grader_realloc (void *, size_t) __asm__ ("realloc");
void grader_free (void *) __asm__ ("free");

void *
grader_malloc (size_t size)
{
  return size ? grader_tag (grader_trees_malloc (size + sizeof (struct grader_tag)), size, GRADER_CALLER) : 0;
}

void *
grader_calloc (size_t count, size_t size)
{
  size *= count;
  return size ? grader_tag (grader_trees_calloc (1, size + sizeof (struct grader_tag)), size, GRADER_CALLER) : 0;
}

void *
grader_realloc (void *block, size_t size)
{
  struct grader_tag *old = block ? (struct grader_tag *) block - 1 : 0, *tag;

  if (old)
    old->mark = 0;
  tag = grader_trees_realloc (old, size ? size + sizeof *tag : 0);
  if (old && size && !tag)
    old->mark = GRADER_HELD;
  return grader_tag (tag, size, GRADER_CALLER);
}

void
grader_free (void *block)
{
  struct grader_tag *tag = block ? (struct grader_tag *) block - 1 : 0;

  if (tag)
    tag->mark = 0;
  grader_trees_free (tag);
}

#endif
