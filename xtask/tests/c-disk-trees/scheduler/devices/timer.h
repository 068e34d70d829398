#pragma once
#include <stdint.h>
#define TIMER_FREQ 100

void timer_init (void);
int64_t timer_ticks (void);
void timer_sleep (int64_t duration);
