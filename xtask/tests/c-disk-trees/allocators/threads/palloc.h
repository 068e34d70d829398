#pragma once
#include <stddef.h>

enum palloc_flags { PAL_PLAIN };
void *palloc_get_page (enum palloc_flags);
void *palloc_get_multiple (enum palloc_flags, size_t count);
void palloc_free_page (void *);
void palloc_free_multiple (void *, size_t count);
