#pragma once

void serial_flush (void);
void print (const char *text);
