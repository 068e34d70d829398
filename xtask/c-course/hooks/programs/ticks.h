/* The ticks of a program. They fall only where the log says: while the processor is idle, while a thread
   computes, and at a chosen place in a call. The real timer is left as a watchdog. */

#include "../trace.h"

enum { GRADER_MAINS_SEMAPHORE = 3, GRADER_SEMAPHORES };
/* Idle ticks with no sleeper due, after which the kernel is not going to run main. */
enum { GRADER_MOST_STALLED_TICKS = 12 };
/* The watchdog's periods in which a step must end. Together they are 5 million instructions. */
enum { GRADER_WATCHDOG_PERIODS = 6 };

static struct
  {
    enum grader_tick next;
    int next_thread, periods_without_progress;
    int64_t last_due;
    /* Idle ticks since the last sleeper was due, or main last ran. */
    int stalled;
    struct semaphore semaphores[GRADER_SEMAPHORES];
    int ups_to_come[GRADER_SEMAPHORES];
    /* The call that gets a tick: its thread, and the places still to pass. */
    struct thread *marked;
    int marked_thread, places_left;
    bool is_announced, has_fallen;
    void *level_setter;
  }
grader_ticks;

static void
grader_on_timer (struct intr_frame *frame, intr_handler_func *kernels_handler)
{
  enum grader_tick tick = grader_ticks.next;
  int semaphore;

  grader_ticks.next = GRADER_NO_TICK;
  if (tick == GRADER_NO_TICK)
    {
      if (++grader_ticks.periods_without_progress > GRADER_WATCHDOG_PERIODS)
        grader_run_out_of_time (frame);
      return;
    }
  grader_ticks.periods_without_progress = 0;
  grader_note_tick (tick, grader_ticks.next_thread);
  kernels_handler (frame);
  for (semaphore = 0; semaphore < GRADER_SEMAPHORES; semaphore++)
    for (; grader_ticks.ups_to_come[semaphore] > 0; grader_ticks.ups_to_come[semaphore]--)
      {
        grader_note_up (semaphore);
        sema_up (&grader_ticks.semaphores[semaphore]);
      }
}

static void
grader_take_timer (void)
{
  enum { TIMER = 0x40, CONTROL = 0x43, PERIODIC = 0x34 };
  uintptr_t were_on = grader_interrupts_off ();

  grader_timer_owner = grader_on_timer;
  outb (CONTROL, PERIODIC);
  outb (TIMER, 0xff);
  outb (TIMER, 0xff);
  grader_restore_interrupts (were_on);
}

static void
grader_make_tick (enum grader_tick tick, int thread)
{
  uintptr_t were_on = grader_interrupts_off ();

  grader_ticks.next = tick;
  grader_ticks.next_thread = thread;
  __asm__ volatile ("int $0x20" : : : "memory");
  grader_restore_interrupts (were_on);
}

/* Main is left alone until `duration` ticks from now have passed. */
static void
grader_expect_wake_up_after (int64_t duration)
{
  if (grader_ticks.last_due < timer_ticks () + duration)
    grader_ticks.last_due = timer_ticks () + duration;
}

/* For idle.h, in place of the idle thread's halt. It wakes main once nothing else can happen. That is
   not done in the handler, or a kernel that cannot up a semaphore there would fail every test. */
void
grader_idle (void)
{
  bool is_stalled;

  if (!grader_timer_owner)
    {
      grader_hurry ();
      __asm__ volatile ("sti; hlt" : : : "memory");
      return;
    }
  is_stalled = timer_ticks () >= grader_ticks.last_due;
  grader_ticks.stalled += is_stalled;
  if (grader_ticks.stalled > GRADER_MOST_STALLED_TICKS)
    grader_give_up ();
  grader_make_tick (GRADER_IDLE_TICK, GRADER_NOBODY);
  if (is_stalled && grader_ticks.stalled == 1)
    {
      grader_note_up (GRADER_MAINS_SEMAPHORE);
      sema_up (&grader_ticks.semaphores[GRADER_MAINS_SEMAPHORE]);
    }
  __asm__ volatile ("sti" : : : "memory");
}

static void
grader_announce (const char *where, void *caller)
{
  int shift;

  grader_write ("The tick fell ");
  grader_write (where);
  grader_write (" Call stack: 0x");
  for (shift = 8 * sizeof caller - 4; shift >= 0; shift -= 4)
    grader_write ((char[]) { "0123456789abcdef"[(uintptr_t) caller >> shift & 15], 0 });
  grader_write (".\n");
}

static void
grader_offer_place (const char *where, void *caller)
{
  uintptr_t were_on;

  if (grader_ticks.marked != GRADER_RUNNING)
    return;
  were_on = grader_interrupts_off ();
  if (were_on && --grader_ticks.places_left == 0)
    {
      grader_ticks.marked = 0;
      grader_ticks.has_fallen = true;
      if (grader_ticks.is_announced)
        grader_announce (where, caller);
      grader_make_tick (GRADER_TICK_IN_CALL, grader_ticks.marked_thread);
    }
  grader_restore_interrupts (were_on);
}

/* The compiler calls these from each function of threads/interrupt.c. */
void
__cyg_profile_func_enter (void *function, void *caller)
{
  grader_trace_switch ();
  if (function == (void *) intr_set_level)
    grader_ticks.level_setter = caller;
  if (function == (void *) intr_disable)
    grader_offer_place ("just before interrupts went off.", caller);
}

void
__cyg_profile_func_exit (void *function, void *caller)
{
  void *setter = grader_ticks.level_setter;

  if (function == (void *) intr_set_level || function == (void *) intr_enable)
    grader_ticks.level_setter = 0;
  if (function == (void *) intr_enable)
    grader_offer_place ("just after interrupts came back on.", setter ? setter : caller);
}
