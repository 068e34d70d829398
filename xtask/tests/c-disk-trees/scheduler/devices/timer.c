#include "devices/timer.h"
#include "threads/interrupt.h"
#include "threads/io.h"
#include "threads/thread.h"

static int ticks;

static void on_tick (struct intr_frame *frame)
{
  thread_tick (++ticks);
  FOR_EACH_THREAD (sleeper)
    if (sleeper->waits_for == &ticks && sleeper->due <= ticks)
      thread_unblock (sleeper);
}

void timer_init (void)
{
  outb (0x43, 0x34);
  outb (0x40, 11932 % 256);
  outb (0x40, 11932 / 256);
  intr_register_ext (0x20, on_tick, "timer");
}

int64_t timer_ticks (void)
{
  return ticks;
}

void timer_sleep (int64_t duration)
{
  enum intr_level level = intr_disable ();
  running->due = ticks + duration;
  thread_block (&ticks);
  intr_set_level (level);
}
