/* Goes in front of a test's source, and sends its calls to the kernel by way of trace.h. */

#pragma once
#include "devices/timer.h"
#include "threads/synch.h"
#include "threads/thread.h"

void grader_name_object (const void *object, const char *name);
void grader_trace_call (const char *verb, const void *object);
void grader_trace_call_with (const char *verb, int64_t number);
void grader_trace_lock (const char *event, const struct lock *lock);
void grader_trace_priority (void);
void grader_trace_exit (void);
void grader_set_priority (int priority);
tid_t grader_create (const char *name, int priority, thread_func *function, void *argument);

#define GRADER_INIT(object, ...) \
  ({ __auto_type grader_object = (object); grader_name_object (grader_object, #object); __VA_ARGS__; })
#define GRADER_CALL(verb, object, ...) \
  ({ __auto_type grader_object = (object); grader_trace_call (verb, grader_object); __VA_ARGS__; grader_trace_priority (); })
#define GRADER_CALL_WITH(verb, number, function) \
  ({ int64_t grader_number = (number); grader_trace_call_with (verb, grader_number); function (grader_number); grader_trace_priority (); })

#define sema_init(sema, value) GRADER_INIT (sema, sema_init (grader_object, value))
#define lock_init(lock) GRADER_INIT (lock, lock_init (grader_object))
#define cond_init(cond) GRADER_INIT (cond, cond_init (grader_object))

#define sema_down(sema) GRADER_CALL ("down", sema, sema_down (grader_object))
#define sema_up(sema) GRADER_CALL ("up", sema, sema_up (grader_object))
#define sema_try_down(sema) \
  ({ bool grader_result; GRADER_CALL ("try-down", sema, grader_result = sema_try_down (grader_object)); grader_result; })

#define lock_acquire(lock) GRADER_CALL ("acquire", lock, lock_acquire (grader_object); grader_trace_lock ("holds", grader_object))
#define lock_release(lock) GRADER_CALL ("release", lock, grader_trace_lock ("frees", grader_object); lock_release (grader_object))
#define lock_try_acquire(lock) \
  ({ bool grader_result; \
     GRADER_CALL ("try-acquire", lock, if ((grader_result = lock_try_acquire (grader_object))) grader_trace_lock ("holds", grader_object)); \
     grader_result; })

#define cond_wait(cond, its_lock) \
  GRADER_CALL ("wait", cond, struct lock *grader_lock = (its_lock); grader_trace_lock ("frees", grader_lock); \
               cond_wait (grader_object, grader_lock); grader_trace_lock ("holds", grader_lock))
#define cond_signal(cond, lock) GRADER_CALL ("signal", cond, cond_signal (grader_object, lock))
#define cond_broadcast(cond, lock) GRADER_CALL ("broadcast", cond, cond_broadcast (grader_object, lock))

#define timer_sleep(ticks) GRADER_CALL_WITH ("sleep", ticks, timer_sleep)
#define thread_set_nice(nice) GRADER_CALL_WITH ("set nice", nice, thread_set_nice)
#define thread_yield() GRADER_CALL ("yield", (void *) 0, thread_yield ())
#define thread_exit() (grader_trace_exit (), thread_exit ())
#define thread_set_priority grader_set_priority
#define thread_create grader_create
