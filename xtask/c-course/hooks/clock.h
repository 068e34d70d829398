/* Goes in front of devices/timer.c, and decides how long each tick is.

   The processor does 125 million instructions a second. Emulating that while the kernel only waits for
   ticks would take minutes, so those ticks are cut short. Each tick is a fresh countdown that starts
   after the tree's own handler has run, so none is ever lost. */

#include "shared.h"
#include "devices/timer.h"

/* Lengths are in counts of the timer chip, whose frequency this is. At 125 million instructions a second,
   one count is 125,000,000 / 1,193,180 = 105 instructions. */
enum { GRADER_SECOND = 1193180 };
/* A shortened tick has the 10,000 instructions that a tick has in Pintos's own Bochs, which does a million
   a second: 10,000 / 105 = 95 counts. The shortest is an eighth of that, which still lets a thread get on. */
enum { GRADER_SHORT = 95, GRADER_SHORTEST = (GRADER_SHORT + 7) / 8 };
/* How many times output restores the full length, between one idle tick and the next. A thread test prints
   a handful of lines at a time, and a kernel that prints on every tick must not get full ticks for ever. */
enum { GRADER_RESTORES = 16 };
/* Making a thread restores it too, since in some kernels that is much work. The bound is well above the
   60 threads of Pintos's largest test, and stops a test that makes thousands from slowing down. */
enum { GRADER_CREATIONS = 500 };
/* Under a seed, the first three seconds have very short ticks. Most thread tests are over by then. */
enum { GRADER_DENSE_TICKS = 300 };
/* TIME_SLICE in Pintos's thread.c. */
enum { GRADER_TIME_SLICE = 4 };
/* The 8254's ports for channel 0 and for commands, and two commands: hold the count for reading, and mode 0. */
enum { GRADER_TIMER = 0x40, GRADER_TIMER_CONTROL = 0x43, GRADER_LATCH = 0, GRADER_COUNT_DOWN_ONCE = 0x30 };
/* Pintos maps the timer's line, IRQ 0, to this vector. */
enum { GRADER_TIMER_VECTOR = 0x20 };
/* The size of the Bloom filter of recent states. It is cleared when a sixteenth is set, so a new state
   is mistaken for an old one at most one time in sixteen. */
enum { GRADER_SEEN_BITS = 8192 };
/* The bytes of `sti; hlt`. The last alone also ends `mov -12(%ebp), %eax`, which unoptimised code is full of. */
enum { GRADER_ENABLE_AND_HALT = 0xf4fb };

/* Nothing that varies is kept on the stack, where it would make each tick's state look new. */
static struct
  {
    intr_handler_func *handler;
    uint32_t full, length, late, dense_range, restores, activity, next_thread_id, hash, seen_count;
    uint8_t is_idle, is_active, is_working, is_creating;
    /* The thread that was last seen running, for how long, and how many ticks are to come at once. */
    uintptr_t thread;
    uint32_t turn_length, burst;
    uint64_t spent;
    uint8_t seen[GRADER_SEEN_BITS / 8];
  }
grader_clock;

/* Takes in the words from here to the end of the page, but for those within 2 of the tick count, since a
   waiting loop keeps copies of it. The multiplier is 2^32 over the golden ratio, as in Knuth's hash. */
static void
grader_hash_stack (const uint32_t *word)
{
  do
    if (*word - grader_state.ticks + 2 > 4)
      grader_clock.hash = (grader_clock.hash << 5 | grader_clock.hash >> 27) * 0x9e3779b1 + *word;
  while ((uintptr_t) ++word & 0xffc);
}

/* Whether the thread's registers and stacks are unlike those at any recent tick. */
static int
grader_is_new_state (struct intr_frame *frame)
{
  struct intr_frame *outermost = (struct intr_frame *) (GRADER_PAGE (frame) + 0x1000) - 1;
  uintptr_t *user_stack = (outermost->cs & 3) == 3 ? grader_page_entry (GRADER_SP (outermost)) : 0;
  int index;

  grader_clock.hash = 0;
  grader_hash_stack ((uint32_t *) frame);
  /* Reading it by its physical address leaves the page's accessed bit alone. */
  if (user_stack)
    grader_hash_stack (GRADER_VIRTUAL ((uint32_t) GRADER_PAGE (*user_stack) + (GRADER_SP (outermost) & 0xffc)));
  grader_clock.hash = grader_clock.hash * 0x9e3779b1 / (UINT32_MAX / GRADER_SEEN_BITS + 1);
  if (grader_clock.seen[grader_clock.hash / 8] & 1 << grader_clock.hash % 8)
    return 0;
  if (++grader_clock.seen_count % (GRADER_SEEN_BITS / 16) == 0)
    for (index = 0; index < GRADER_SEEN_BITS / 8; index++)
      grader_clock.seen[index] = 0;
  grader_clock.seen[grader_clock.hash / 8] |= 1 << grader_clock.hash % 8;
  return 1;
}

/* Thread tests are written to pass on a slow processor. Once disks are in use, programs may need a fast one. */
static void
grader_look_at (struct intr_frame *frame)
{
  static uint32_t activity;

  activity = grader_state.disk_commands;
  if (grader_state.console_count_address)
    activity += *(uint32_t *) (uintptr_t) grader_state.console_count_address;
  grader_clock.is_active = activity != grader_clock.activity;
  grader_clock.activity = activity;
  grader_clock.is_idle = (frame->cs & 3) == 0 && ((uint16_t *) GRADER_IP (frame))[-1] == GRADER_ENABLE_AND_HALT;
  grader_clock.is_working = grader_state.disk_commands
    && (grader_clock.is_active || (!grader_clock.is_idle && grader_is_new_state (frame)));
  if (grader_clock.is_idle)
    grader_clock.restores = 0;
  if (grader_state.next_thread_id_address)
    {
      activity = *(uint32_t *) (uintptr_t) grader_state.next_thread_id_address;
      grader_clock.is_creating = activity != grader_clock.next_thread_id && activity < GRADER_CREATIONS;
      grader_clock.next_thread_id = activity;
    }
}

static uint32_t
grader_next_length (void)
{
  uint32_t least = grader_state.disk_commands ? GRADER_SHORTEST : GRADER_SHORT;

  if (grader_state.seed && grader_clock.is_working)
    return GRADER_SHORT + grader_random () % (15 * GRADER_SHORT);
  if (grader_clock.is_idle || !grader_state.may_shorten)
    return grader_clock.full;
  /* Short tests are over by then, and would otherwise seldom see a time slice end. */
  if (grader_state.seed && grader_state.ticks < GRADER_DENSE_TICKS)
    return GRADER_SHORTEST + grader_random () % grader_clock.dense_range;
  /* Interrupts were off for much of the tick, so the thread may have got nowhere. */
  if (grader_clock.late > GRADER_SHORT / 2)
    return 4 * (grader_clock.length + grader_clock.late);
  if (grader_state.seed && !grader_state.disk_commands)
    return GRADER_SHORT / 2 + grader_random () % (3 * GRADER_SHORT / 2);
  /* At once, or a thread that shares the processor with a spinning one would lose most of each turn. */
  if (grader_clock.is_working || grader_clock.is_creating || (grader_clock.is_active && grader_clock.restores++ < GRADER_RESTORES))
    return grader_clock.full;
  return grader_clock.length / 4 > least ? grader_clock.length / 4 : least;
}

static void
grader_count_down (uint32_t length)
{
  outb (GRADER_TIMER_CONTROL, GRADER_COUNT_DOWN_ONCE);
  outb (GRADER_TIMER, length);
  outb (GRADER_TIMER, length >> 8);
}

/* With interrupts off, it leaves one pending. */
static void
grader_tick_now (void)
{
  /* A turn takes at least two instructions, so these outlast the count's 105. */
  enum { TURNS_IN_ONE_COUNT = 64 };
  static volatile int turns;

  grader_count_down (1);
  for (turns = 0; turns < TURNS_IN_ONE_COUNT; turns++)
    continue;
}

static void
grader_notice_thread (void *on_its_stack)
{
  if (grader_clock.thread != GRADER_PAGE (on_its_stack))
    grader_clock.turn_length = grader_clock.burst = 0;
  grader_clock.thread = GRADER_PAGE (on_its_stack);
}

/* Tests may count on a thread's first moments, and later on time not racing ahead. */
enum intr_level
grader_before_setting (enum intr_level level)
{
  /* Programs with disks enable interrupts far more often than thread tests do. */
  uint32_t odds = grader_state.disk_commands ? 64 : 8;

  if (level == INTR_OFF || !grader_state.seed || !grader_state.ticks)
    return level;
  grader_notice_thread (&level);
  if (grader_clock.turn_length >= GRADER_SHORT && (grader_state.disk_commands || grader_state.ticks < GRADER_DENSE_TICKS)
      && grader_random () % odds == 0)
    {
      grader_clock.burst = GRADER_TIME_SLICE - 1;
      grader_tick_now ();
    }
  return level;
}

void
grader_hurry (void)
{
  enum { INTERRUPTS = 1, WHEN_NOTHING_TO_SEND = 3 };
  uint16_t port = grader_state.interrupting_ports[grader_state.interrupting_ports[0] == 0];

  if (port)
    outb (port + INTERRUPTS, WHEN_NOTHING_TO_SEND);
  else if (grader_state.ticks > 0 && GRADER_IS_PRELOADED)
    grader_tick_now ();
}

static void
grader_tick (struct intr_frame *frame)
{
  grader_state.ticks++;
  if (grader_timer_owner)
    return grader_timer_owner (frame, grader_clock.handler);
  /* The counter goes on down from zero. */
  outb (GRADER_TIMER_CONTROL, GRADER_LATCH);
  grader_clock.late = inb (GRADER_TIMER);
  grader_clock.late = (uint16_t) -(grader_clock.late + (inb (GRADER_TIMER) << 8));
  grader_look_at (frame);

  grader_clock.spent += grader_clock.is_working ? grader_clock.length : grader_clock.full;
  if (grader_state.budget_seconds && grader_clock.spent > (uint64_t) grader_state.budget_seconds * GRADER_SECOND)
    grader_run_out_of_time (frame);
  if (grader_typist)
    grader_typist ();
  grader_clock.handler (frame);

  grader_notice_thread (frame);
  if (grader_clock.burst > 0)
    {
      grader_clock.burst--;
      grader_tick_now ();
      return;
    }
  /* The first tick of a turn may have been mostly another thread's. */
  grader_clock.turn_length += grader_clock.turn_length ? grader_clock.length : 1;
  grader_clock.length = grader_next_length ();
  if (grader_clock.length > grader_clock.full)
    grader_clock.length = grader_clock.full;
  grader_count_down (grader_clock.length);
}

/* Unless the grader asks for pacing, ticks cost not one instruction more than before. */
static void
grader_register (uint8_t vector, intr_handler_func *handler, const char *name)
{
  if (vector == GRADER_TIMER_VECTOR && grader_state.is_paced)
    {
      grader_clock.handler = handler;
      grader_clock.full = grader_clock.length = (GRADER_SECOND + TIMER_FREQ / 2) / TIMER_FREQ;
      grader_clock.dense_range = GRADER_SHORT / 4 << grader_state.seed % 4;
      handler = grader_tick;
    }
  intr_register_ext (vector, handler, name);
}

#define intr_register_ext grader_register
