#include "threads/interrupt.h"

__attribute__ ((noinline)) static void idle (void)
{
  __asm__ volatile ("sti; hlt" : : : "memory");
}

int thread_wait_for (volatile int *flag)
{
  int has_waited = 0;
  for (intr_disable (); !*flag; intr_disable ())
    idle (), has_waited = 1;
  *flag = 0;
  intr_set_level (INTR_ON);
  return has_waited;
}
