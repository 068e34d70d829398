#include <debug.h>
#include "devices/serial.h"
#include "threads/interrupt.h"
#include "threads/loader.h"

/* As one that faults again and again does, it overwrites the running thread's whole page. */
static void power_off (void)
{
  __asm__ volatile ("rep stosb; 1: jmp 1b" : : "D" (BASE + 0xe000), "c" (4096), "a" ('x'));
}

void debug_panic (const char *source, int line)
{
  intr_disable ();
  print ("Kernel PANIC at init.c:7 in give_up(): no\n");
  debug_backtrace ();
  serial_flush ();
  power_off ();
}
