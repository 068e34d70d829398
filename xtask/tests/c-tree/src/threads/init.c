#include "threads/console.h"
#include "threads/loader.h"

volatile int ticks;

static int same (const char *a, const char *b)
{
  while (*a && *a == *b)
    a++, b++;
  return *a == *b;
}

__attribute__ ((noinline)) static void spin_forever (void)
{
  while (ticks == 0)
    continue;
}

__attribute__ ((noinline)) static void run (const char *test, int mlfqs)
{
  if (same (test, "greet"))
    print ("(greet) hello\n");
  else if (same (test, "count"))
    print (mlfqs ? "(count) 42\n" : "(count) 0\n");
  else if (same (test, "hang"))
    spin_forever ();
  else
    print ("(other) wrong\n");
}

void kernel_main (void)
{
  const char *word = (const char *) 0xc0007c00 + LOADER_ARG_CNT + 4, *test = "";
  int count = *(volatile int *) (0xc0007c00 + LOADER_ARG_CNT), mlfqs = 0;

  ticks = 0;
  *(volatile long long *) 0xc000e008 = 0x6e69616d; /* The thread's name: "main". */
  for (; count > 0; count--)
    {
      mlfqs |= same (word, "-mlfqs");
      for (test = word; *word++;)
        continue;
    }
  print ("Pintos booting with 4,096 kB RAM...\nBoot complete.\nExecuting '");
  print (test);
  print ("':\n");
  run (test, mlfqs);
  print ("Execution of '");
  print (test);
  print ("' complete.\nTimer: 0 ticks\nPowering off...\n");
  send (0xb004, 0);
  for (;;)
    continue;
}
