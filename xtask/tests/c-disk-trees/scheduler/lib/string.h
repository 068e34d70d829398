#pragma once
#include <stddef.h>

int strcmp (const char *, const char *);
char *strchr (const char *, int);
void *memset (void *, int, size_t);
