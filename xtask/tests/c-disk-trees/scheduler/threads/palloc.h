#pragma once

enum { PAL_ASSERT = 1, PAL_ZERO = 2, PAGE = 4096 };

/* The pages are always zeroed. Only single ones are used again. */
void *palloc_get_multiple (int flags, unsigned count);
void palloc_free_page (void *page);
