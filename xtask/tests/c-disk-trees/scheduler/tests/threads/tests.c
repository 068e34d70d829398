#include "tests/threads/tests.h"
#include "devices/serial.h"
#include "devices/timer.h"
#include "threads/synch.h"

static struct lock shared;

static void borrow (void *unused)
{
  lock_acquire (&shared);
  lock_release (&shared);
}

/* Every test is this one. */
void run_test (const char *name)
{
  lock_init (&shared);
  lock_acquire (&shared);
  thread_create ("borrower", PRI_MAX, borrow, 0);
  timer_sleep (2);
  lock_release (&shared);
  print ("Done.\n");
}
