/* The log of one run of a program, in the format of docs/programs.md. It is printed at the end, on one line. */

#include <string.h>
#include "../calls.h"
#include "../text.h"

enum { GRADER_THREADS = 256, GRADER_LOG_SIZE = 32 * 1024, GRADER_NOBODY = -1 };
enum grader_tick { GRADER_NO_TICK, GRADER_IDLE_TICK, GRADER_COMPUTED_TICK, GRADER_TICK_IN_CALL };

/* The running thread's priority, and under the advanced scheduler its recent_cpu, the load and its nice. */
struct grader_reading
  {
    int count, numbers[4];
  };

static struct
  {
    const char *test;
    int program, place, speaker;
    int64_t start;
    struct grader_text log, previous;
    /* Each thread's last one. Only changes are written. */
    struct grader_reading *readings;
    /* Ticks of one kind that have yet to be written. */
    enum grader_tick tick;
    int tick_thread, ticks;
  }
grader_journal;

static void
grader_open_journal (const char *test)
{
  grader_journal.test = test;
  grader_journal.log = (struct grader_text) { grader_allocate (GRADER_LOG_SIZE), 0, GRADER_LOG_SIZE };
  grader_journal.previous = (struct grader_text) { grader_allocate (GRADER_LOG_SIZE), 0, GRADER_LOG_SIZE };
  grader_journal.readings = grader_allocate (GRADER_THREADS * sizeof (struct grader_reading));
}

/* Starts a line of the test's own. Interrupts stay off. */
static void
grader_say (const char *words)
{
  grader_interrupts_off ();
  serial_flush ();
  grader_write ("(");
  grader_write (grader_journal.test);
  grader_write (") ");
  grader_write (words);
}

/* Ends the run as Pintos would. The kernel may be in no state to. */
static void
grader_finish (void)
{
  grader_say ("end\nExecution of '");
  grader_write (grader_journal.test);
  grader_write_number ("' complete.\nTimer: ", timer_ticks ());
  grader_stop (" ticks\nPowering off...\n");
}

static void
grader_log (const char *mark, int64_t number)
{
  grader_add (&grader_journal.log, mark);
  grader_add (&grader_journal.log, grader_digits (number));
}

static void
grader_begin_word (int thread)
{
  grader_add_character (&grader_journal.log, ' ');
  if (grader_journal.speaker != thread)
    grader_log ("", thread), grader_add_character (&grader_journal.log, ':');
  grader_journal.speaker = thread;
}

static void
grader_log_ticks (void)
{
  if (grader_journal.ticks > 0 && grader_journal.tick == GRADER_IDLE_TICK)
    grader_log (" _", grader_journal.ticks);
  else if (grader_journal.ticks > 0)
    {
      grader_begin_word (grader_journal.tick_thread);
      if (grader_journal.tick == GRADER_COMPUTED_TICK)
        grader_log (".", grader_journal.ticks);
      else
        grader_add_character (&grader_journal.log, '!');
    }
  grader_journal.ticks = 0;
}

static void
grader_note_tick (enum grader_tick tick, int thread)
{
  if (grader_journal.tick != tick || grader_journal.tick_thread != thread)
    grader_log_ticks ();
  grader_journal.tick = tick;
  grader_journal.tick_thread = thread;
  grader_journal.ticks++;
}

static void
grader_note_up (int semaphore)
{
  grader_log_ticks ();
  grader_log (" ^", semaphore);
}

static void
grader_begin_run (int program, int place, int threads)
{
  grader_journal.program = program;
  grader_journal.place = place;
  grader_journal.start = timer_ticks ();
  grader_journal.speaker = GRADER_NOBODY;
  while (threads-- > 0)
    grader_journal.readings[threads].count = 0;
}

static void
grader_end_run (void)
{
  uintptr_t were_on = grader_interrupts_off ();
  struct grader_text log;

  grader_log_ticks ();
  log = grader_journal.log;
  grader_say ("run ");
  grader_write_number ("", grader_journal.program);
  grader_write_number (".", grader_journal.place);
  grader_write_number (" at ", grader_journal.start);
  grader_write (":");
  /* The advanced scheduler's numbers carry over, so the audit needs every run. */
  grader_write (grader_journal.place > 1 && !grader_state.is_mlfqs && !strcmp (log.start, grader_journal.previous.start) ? " same" : log.start);
  grader_write ("\n");
  grader_journal.log = grader_journal.previous;
  grader_journal.log.length = grader_journal.log.start[0] = 0;
  grader_journal.previous = log;
  grader_restore_interrupts (were_on);
}

/* Prints the log so far, from which the grader can tell what went wrong. */
static void
grader_give_up (void)
{
  grader_end_run ();
  grader_say ("The threads of that program never finished.\n");
  grader_finish ();
}

static void
grader_fail (const char *before, int number, const char *after)
{
  grader_say ("FAIL: ");
  grader_write_number (before, number);
  grader_write (after);
  grader_finish ();
}

/* A thread is about to take a step, or with `=` its try has returned. */
static void
grader_note_step (int thread, char verb, int64_t number, int child_priority)
{
  enum { LONGEST_WORDS = 150 };
  struct grader_reading reading = { 1, { thread_get_priority () } }, *last = &grader_journal.readings[thread];
  char mark[] = { verb, 0 };
  uintptr_t were_on;
  int index, is_new;

  if (grader_state.is_mlfqs)
    reading = (struct grader_reading) { 4, { reading.numbers[0], thread_get_recent_cpu (), thread_get_load_avg (), thread_get_nice () } };
  were_on = grader_interrupts_off ();
  if (grader_journal.log.length > GRADER_LOG_SIZE - LONGEST_WORDS)
    grader_give_up ();
  grader_log_ticks ();
  grader_begin_word (thread);
  grader_log (mark, number);
  if (verb == 'c')
    grader_log ("+", child_priority);
  for (index = 0, is_new = !last->count; index < reading.count; index++)
    is_new |= last->numbers[index] != reading.numbers[index];
  for (index = 0; is_new && index < reading.count; index++)
    grader_log (index ? "," : "@", reading.numbers[index]);
  *last = reading;
  grader_restore_interrupts (were_on);
}
