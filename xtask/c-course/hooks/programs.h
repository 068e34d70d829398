/* Goes in front of tests/threads/tests.c, and runs the grader's programs in place of one of the tree's tests.
   It uses only Pintos's public functions. docs/programs.md describes the programs and their logs. */

#include "programs/input.h"
#include "programs/journal.h"
#include "programs/ticks.h"
#include "programs/player.h"

/* More than any call of a reasonable kernel has. */
enum { GRADER_PLACES = 60, GRADER_NO_PLACE = -1 };

static const char *
grader_skip_to (const char *text, const char *ends)
{
  while (*text && *text != ends[0] && *text != ends[1])
    text++;
  return text;
}

static void
grader_add_player (const char *script)
{
  struct grader_player *player = &grader_stage->players[grader_stage->player_count++];

  *player = (struct grader_player) { .priority = grader_parse_number (&script) };
  player->steps = script;
}

static void
grader_empty_semaphores (void)
{
  enum { MORE_THAN_ANY_COUNT = 10000 };
  int semaphore, downs;

  for (semaphore = 0; semaphore < GRADER_SEMAPHORES; semaphore++)
    for (downs = 0; (sema_try_down) (&grader_ticks.semaphores[semaphore]); downs++)
      if (downs == MORE_THAN_ANY_COUNT)
        grader_fail ("sema_try_down has succeeded ", downs, " times, though the count must have reached 0\n");
}

/* Returns whether a tick fell inside the marked call. */
static bool
grader_run_once (int number, const char *program, int place)
{
  grader_stage->player_count = 0;
  if (*program == 'm')
    program++;
  else
    grader_add_player ("p0c1");
  do
    grader_add_player (program);
  while (*(program = grader_skip_to (program, ",/")) == ',' && *++program);

  grader_stage->place = place;
  grader_ticks.has_fallen = false;
  grader_begin_run (number, place, grader_stage->player_count);
  grader_supervise ();
  grader_ticks.marked = 0;
  grader_empty_semaphores ();
  grader_end_run ();
  return grader_ticks.has_fallen;
}

/* A marked call gets its tick at one place, or with 0 at each in turn. */
static void
grader_run_program (int number, const char *program)
{
  const char *mark = grader_skip_to (program, "i/");
  int place = *mark++ == 'i' ? grader_parse_number (&mark) : GRADER_NO_PLACE;

  grader_ticks.is_announced = place > 0;
  if (place != 0)
    grader_run_once (number, program, place > 0 ? place : 0);
  else
    while (++place <= GRADER_PLACES && grader_run_once (number, program, place))
      continue;
}

static void
grader_run_programs (const char *test)
{
  const char *program = grader_read_input ();
  struct semaphore *semaphore;
  int number = 0;

  grader_open_journal (test);
  grader_stage = grader_allocate (sizeof *grader_stage);
  for (semaphore = grader_ticks.semaphores; semaphore < grader_ticks.semaphores + GRADER_SEMAPHORES; semaphore++)
    sema_init (semaphore, 0);
  grader_take_timer ();
  grader_say ("begin\n");
  grader_restore_interrupts (true);
  do
    grader_run_program (++number, program);
  while (*(program = grader_skip_to (program, "//")) && *++program);
  grader_finish ();
}

void grader_run_stock_test (const char *name);

void
run_test (const char *name)
{
  uintptr_t were_on = grader_interrupts_off ();

  grader_take_serial_port ();
  grader_restore_interrupts (were_on);
  if (grader_state.is_traced)
    grader_start_trace ();
  if (grader_state.input_sectors > 0)
    grader_run_programs (name);
  grader_run_stock_test (name);
}

#define run_test grader_run_stock_test
