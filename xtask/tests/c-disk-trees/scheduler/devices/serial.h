#pragma once
#include <stdint.h>

void serial_putc (uint8_t byte);
void serial_flush (void);
void print (const char *text);
