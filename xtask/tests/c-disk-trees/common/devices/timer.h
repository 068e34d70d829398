#pragma once
#define TIMER_FREQ 100

extern volatile int ticks;
void timer_init (void);
