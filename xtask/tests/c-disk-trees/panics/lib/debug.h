#pragma once

void debug_panic (const char *source, int line);
void debug_backtrace (void);
