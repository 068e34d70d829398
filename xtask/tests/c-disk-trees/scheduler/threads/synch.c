#include "threads/synch.h"
#include "threads/interrupt.h"

/* Returns whether there was a waiter. */
static bool wake_one (const void *object)
{
  struct thread *waiter = thread_foremost (object);
  if (waiter)
    thread_unblock (waiter);
  return waiter;
}

static void finish (enum intr_level level)
{
  thread_give_way ();
  intr_set_level (level);
}

void sema_init (struct semaphore *semaphore, unsigned count)
{
  semaphore->count = count;
}

bool sema_try_down (struct semaphore *semaphore)
{
  enum intr_level level = intr_disable ();
  bool has_some = semaphore->count > 0;
  semaphore->count -= has_some;
  finish (level);
  return has_some;
}

void sema_down (struct semaphore *semaphore)
{
  enum intr_level level = intr_disable ();
  while (!sema_try_down (semaphore))
    thread_block (semaphore);
  finish (level);
}

void sema_up (struct semaphore *semaphore)
{
  enum intr_level level = intr_disable ();
  semaphore->count++;
  wake_one (semaphore);
  finish (level);
}

void lock_init (struct lock *lock)
{
  lock->holder = 0;
}

bool lock_try_acquire (struct lock *lock)
{
  enum intr_level level = intr_disable ();
  bool is_free = !lock->holder;
  if (is_free)
    lock->holder = running;
  finish (level);
  return is_free;
}

void lock_acquire (struct lock *lock)
{
  enum intr_level level = intr_disable ();
  while (!lock_try_acquire (lock))
    running->wanted = lock, thread_block (lock);
  finish (level);
}

static void let_go (struct lock *lock)
{
  lock->holder = 0;
  wake_one (lock);
}

void lock_release (struct lock *lock)
{
  enum intr_level level = intr_disable ();
  let_go (lock);
  finish (level);
}

bool lock_held_by_current_thread (const struct lock *lock)
{
  return lock->holder == running;
}

void cond_init (struct condition *condition)
{
}

void cond_wait (struct condition *condition, struct lock *lock)
{
  enum intr_level level = intr_disable ();
  let_go (lock);
  thread_block (condition);
  lock_acquire (lock);
  finish (level);
}

void cond_signal (struct condition *condition, struct lock *lock)
{
  enum intr_level level = intr_disable ();
  wake_one (condition);
  finish (level);
}

void cond_broadcast (struct condition *condition, struct lock *lock)
{
  enum intr_level level = intr_disable ();
  while (wake_one (condition))
    continue;
  finish (level);
}
