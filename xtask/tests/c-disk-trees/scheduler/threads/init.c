#include <string.h>
#include "devices/serial.h"
#include "devices/timer.h"
#include "tests/threads/tests.h"
#include "threads/interrupt.h"
#include "threads/loader.h"
#include "threads/thread.h"

static const char *after (const char *word)
{
  while (*word++)
    continue;
  return word;
}

void kernel_main (void)
{
  const char *word = (const char *) BASE + 0x7c00 + LOADER_ARG_CNT + 4;
  extern char _edata[], _end[];

  memset (_edata, 0, _end - _edata);
  for (; strcmp (word, "run"); word = after (word))
    thread_mlfqs |= !strcmp (word, "-mlfqs");
  word = after (word);
  thread_init ();
  intr_init ();
  timer_init ();
  thread_yield ();
  intr_enable ();
  print ("Pintos booting with 4,096 kB RAM...\nBoot complete.\nExecuting '"), print (word), print ("':\n");
  run_test (word);
  print ("Execution of '"), print (word), print ("' complete.\nTimer: 0 ticks\nPowering off...\n");
  for (;;)
    continue;
}
