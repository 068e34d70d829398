#include "devices/timer.h"
#include "threads/interrupt.h"
#include "threads/io.h"

volatile int ticks;

static void on_tick (struct intr_frame *frame)
{
  ticks++;
}

void timer_init (void)
{
  outb (0x43, 0x34);
  outb (0x40, 11932 % 256);
  outb (0x40, 11932 / 256);
  intr_register_ext (0x20, on_tick, "timer");
}
