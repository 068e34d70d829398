#pragma once
#include <stdint.h>

void ide_init (void);
/* Returns whether the thread blocked. */
int ide_access (int disk, uint32_t sector, void *buffer, int is_writing);
