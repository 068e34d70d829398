#pragma once
#include "threads/thread.h"

/* Each waiter records what it waits for, so these keep no queues. */
struct semaphore { unsigned count; };
struct lock { struct thread *holder; };
struct condition { char unused; };

void sema_init (struct semaphore *, unsigned count);
void sema_down (struct semaphore *);
bool sema_try_down (struct semaphore *);
void sema_up (struct semaphore *);
void lock_init (struct lock *);
void lock_acquire (struct lock *);
bool lock_try_acquire (struct lock *);
void lock_release (struct lock *);
bool lock_held_by_current_thread (const struct lock *);
void cond_init (struct condition *);
void cond_wait (struct condition *, struct lock *);
void cond_signal (struct condition *, struct lock *);
void cond_broadcast (struct condition *, struct lock *);
