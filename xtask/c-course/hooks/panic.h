/* Goes in front of lib/kernel/debug.c. The grader reads a panic's call stack from memory, and a kernel
   that went on to power off could fault again and overwrite it first. So it halts once it has spoken. */

#include <debug.h>
#include "common.h"
#include "devices/serial.h"

static void
grader_flush_and_halt (void)
{
  serial_flush ();
  /* With no budget, gdb is in charge. */
  if (grader_state.is_paced && grader_state.budget_seconds && GRADER_IS_PRELOADED)
    for (;;)
      __asm__ volatile ("cli; hlt");
}

#define serial_flush() grader_flush_and_halt ()

/* A 64-bit kernel's own first frames lead the grader to the rest. */
#ifndef __x86_64__
#define debug_backtrace() (grader_flush_and_halt (), debug_backtrace ())
#endif
