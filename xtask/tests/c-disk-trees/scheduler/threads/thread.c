#include "threads/thread.h"
#include "threads/interrupt.h"
#include "threads/loader.h"
#include "threads/palloc.h"
#include "threads/synch.h"

#define TIME_SLICE 4
enum { ONE = 1 << 14, SAVED_REGISTERS = sizeof (void *) == 8 ? 6 : 4 };

struct thread *all_threads, *running;
bool thread_mlfqs;
static struct thread *idler;
static unsigned moment;
static int load;

void switch_stacks (void **from, void *to);

static void lend_priorities (void)
{
  FOR_EACH_THREAD (thread)
    thread->priority = thread->base;
  FOR_EACH_THREAD (donor)
    for (struct lock *lock = donor->wanted; !thread_mlfqs && lock && lock->holder; lock = lock->holder->wanted)
      if (lock->holder->priority < donor->base)
        lock->holder->priority = donor->base;
}

struct thread *thread_foremost (const void *object)
{
  struct thread *best = 0;
  lend_priorities ();
  FOR_EACH_THREAD (thread)
    if (thread->waits_for == object && thread->status == (object ? BLOCKED : READY)
        && (!best || thread->priority > best->priority || (thread->priority == best->priority && thread->since < best->since)))
      best = thread;
  return best;
}

static void leave_processor (enum status status)
{
  struct thread *last = running, *next;
  last->status = last == idler ? BLOCKED : status;
  last->since = ++moment;
  next = thread_foremost (0);
  running = next ? next : idler;
  running->status = RUNNING;
  running->turn = 0;
  if (running != last)
    switch_stacks (&last->stack, running->stack);
}

void thread_block (const void *object)
{
  running->waits_for = object;
  leave_processor (BLOCKED);
}

void thread_unblock (struct thread *thread)
{
  thread->waits_for = thread->wanted = 0;
  thread->status = READY;
  thread->since = ++moment;
}

void thread_give_way (void)
{
  struct thread *rival = thread_foremost (0);
  if (!intr_context () && running != idler && rival && rival->priority > running->priority)
    leave_processor (READY);
}

static void end_turn_if_due (void)
{
  if (running != idler && running->turn >= TIME_SLICE)
    leave_processor (READY);
  else
    thread_give_way ();
}

static void apply_formula (struct thread *thread)
{
  int priority = (PRI_MAX * ONE - thread->recent_cpu / 4 - 2 * ONE * thread->nice) / ONE;
  if (thread_mlfqs)
    thread->base = priority < PRI_MIN ? PRI_MIN : priority > PRI_MAX ? PRI_MAX : priority;
}

static void decay (void)
{
  int ready = 0, factor;
  FOR_EACH_THREAD (thread)
    ready += thread != idler && thread->status != BLOCKED;
  load = (59 * load + ONE * ready) / 60;
  factor = 2ll * load * ONE / (2 * load + ONE);
  FOR_EACH_THREAD (thread)
    thread->recent_cpu = (int64_t) factor * thread->recent_cpu / ONE + ONE * thread->nice;
}

void thread_tick (int ticks)
{
  running->turn++;
  running->recent_cpu += ONE;
  if (thread_mlfqs && ticks % 100 == 0)
    decay ();
  FOR_EACH_THREAD (thread)
    if (ticks % 4 == 0)
      apply_formula (thread);
}

static void begin (void)
{
  intr_enable ();
  running->function (running->argument);
  thread_exit ();
}

static struct thread *set_up (struct thread *thread, const char *name, int priority)
{
  static tid_t last_id;
  *thread = (struct thread) { .tid = ++last_id, .status = BLOCKED, .base = priority, .next = all_threads, .magic = 0xcd6abf4b };
  for (int index = 0; index < 15 && name[index]; index++)
    thread->name[index] = name[index];
  if (running)
    thread->nice = running->nice, thread->recent_cpu = running->recent_cpu;
  apply_formula (thread);
  return all_threads = thread;
}

static struct thread *prepare (const char *name, int priority, thread_func *function, void *argument)
{
  struct thread *thread = palloc_get_multiple (PAL_ZERO, 1);
  void **top = (void **) ((char *) thread + PAGE) - 2;
  if (!thread)
    return 0;
  set_up (thread, name, priority);
  *top = begin;
  thread->stack = top - SAVED_REGISTERS;
  thread->function = function;
  thread->argument = argument;
  return thread;
}

static void idle (void *unused)
{
  for (;;)
    {
      intr_disable ();
      leave_processor (BLOCKED);
      __asm__ volatile ("sti; hlt" : : : "memory");
    }
}

void thread_init (void)
{
  running = set_up ((struct thread *) (BASE + 0xe000), "main", PRI_DEFAULT);
  running->status = RUNNING;
  idler = prepare ("idle", PRI_MIN, idle, 0);
  after_handler = end_turn_if_due;
}

/* Runs `statements` with interrupts off, and then lets a higher thread run. */
#define CHANGE(statements) \
  enum intr_level level = intr_disable (); \
  statements; \
  thread_give_way (); \
  intr_set_level (level)

tid_t thread_create (const char *name, int priority, thread_func *function, void *argument)
{
  enum intr_level level = intr_disable ();
  struct thread *thread = prepare (name, priority, function, argument);
  tid_t id = thread ? thread->tid : TID_ERROR;
  if (thread)
    thread_unblock (thread);
  thread_give_way ();
  intr_set_level (level);
  return id;
}

void thread_exit (void)
{
  struct thread **link = &all_threads;
  intr_disable ();
  while (*link != running)
    link = &(*link)->next;
  *link = running->next;
  /* Nothing can take the page before the switch. */
  palloc_free_page (running);
  leave_processor (DYING);
}

void thread_yield (void)
{
  CHANGE (leave_processor (READY));
}

void thread_set_priority (int priority)
{
  CHANGE (running->base = thread_mlfqs ? running->base : priority);
}

void thread_set_nice (int nice)
{
  CHANGE (running->nice = nice; apply_formula (running));
}

int thread_get_priority (void)
{
  return running->priority;
}

int thread_get_nice (void)
{
  return running->nice;
}

static int in_hundredths (int number)
{
  return (100ll * number + (number < 0 ? -ONE : ONE) / 2) / ONE;
}

int thread_get_recent_cpu (void)
{
  return in_hundredths (running->recent_cpu);
}

int thread_get_load_avg (void)
{
  return in_hundredths (load);
}
