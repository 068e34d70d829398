/* The threads of a program. None can deadlock: a step that could, or that breaks the API's rules, is
   skipped, and when nothing else can happen, main rescues those that wait for an up or a signal. */

enum { GRADER_LOCKS = 64, GRADER_RESCUES = 300 };
/* A sleep of this many ticks outlasts any test. */
#define GRADER_FOR_EVER (1 << 20)

struct grader_step
  {
    char verb;
    int64_t number;
  };

struct grader_player
  {
    /* The text of the steps that are left. */
    const char *steps;
    int priority;
    bool is_started, is_marked;
    /* The step that it is taking, for main to see. */
    struct grader_step current;
  };

/* Every program uses the same objects. It is too large to be static, since students' locks may be. */
static struct grader_stage
  {
    int player_count, living, exited, place;
    struct grader_player players[GRADER_THREADS];
    struct lock locks[GRADER_LOCKS];
    struct condition conditions[GRADER_LOCKS];
    struct grader_player *holders[GRADER_LOCKS];
    int locks_in_use;
  }
*grader_stage;

#define GRADER_ID(player) ((int) ((player) - grader_stage->players))

static int64_t
grader_parse_number (const char **text)
{
  bool is_negative = **text == '-';
  uint64_t number = 0;

  for (*text += is_negative; **text >= '0' && **text <= '9'; ++*text)
    number = 10 * number + (**text - '0');
  return is_negative ? -number : number;
}

/* After its last step a thread returns. */
static struct grader_step
grader_next_step (struct grader_player *player)
{
  struct grader_step step = { 'x', 0 };

  if (*player->steps >= 'a')
    {
      step.verb = *player->steps++;
      step.number = grader_parse_number (&player->steps);
    }
  return step;
}

/* Locks are awaited in rising order only, so no cycle can form. */
static bool
grader_may_take (struct grader_player *player, char verb, int64_t number)
{
  bool holds_later = false, holds;
  int lock;

  if (verb == 'c')
    return number < grader_stage->player_count && !grader_stage->players[number].is_started;
  /* Pintos does not say what such a sleep does. */
  if (verb == 'z')
    return number > 0;
  if (!strchr ("atrsbw", verb))
    return verb != 'i';
  for (; grader_stage->locks_in_use <= number; grader_stage->locks_in_use++)
    {
      struct lock *lock = &grader_stage->locks[grader_stage->locks_in_use];
      struct condition *condition = &grader_stage->conditions[grader_stage->locks_in_use];
      lock_init (lock);
      cond_init (condition);
    }
  holds = grader_stage->holders[number] == player;
  for (lock = number + 1; lock < grader_stage->locks_in_use; lock++)
    holds_later |= grader_stage->holders[lock] == player;
  return verb == 'a' ? !holds && !holds_later : verb == 't' ? !holds : holds && !(verb == 'w' && holds_later);
}

static void
grader_check_holder (struct grader_player *player, int lock, bool holds)
{
  if (holds && grader_stage->holders[lock])
    grader_fail ("two threads held lock ", lock, " at once\n");
  if (holds)
    grader_stage->holders[lock] = player;
  if (lock_held_by_current_thread (&grader_stage->locks[lock]) != holds)
    grader_fail ("lock_held_by_current_thread gave T", GRADER_ID (player), holds ? " false for its own lock\n" : " true for a lock that it does not hold\n");
}

static void
grader_mark_next_call (struct grader_player *player)
{
  grader_ticks.marked_thread = GRADER_ID (player);
  grader_ticks.places_left = grader_stage->place;
  grader_ticks.marked = GRADER_RUNNING;
}

static void grader_play (void *player);

static void
grader_start_player (int id)
{
  struct grader_player *child = &grader_stage->players[id];
  char name[] = { 'T', '0' + id / 100, '0' + id / 10 % 10, '0' + id % 10, 0 };
  char *shortest = name + (id < 10) + (id < 100);

  *shortest = 'T';
  child->is_started = true;
  grader_stage->living++;
  if (thread_create (shortest, child->priority, grader_play, child) == TID_ERROR)
    grader_fail ("there is no memory for another thread, though ", grader_stage->exited, " have exited\n");
}

/* Returns whether a try succeeded. */
static bool
grader_call (int id, char verb, int64_t number)
{
  struct lock *lock = &grader_stage->locks[(unsigned) number % GRADER_LOCKS];
  struct condition *condition = &grader_stage->conditions[(unsigned) number % GRADER_LOCKS];
  struct semaphore *semaphore = &grader_ticks.semaphores[(unsigned) number % GRADER_SEMAPHORES];

  switch (verb)
    {
    case 't': return lock_try_acquire (lock);
    case 'o': return sema_try_down (semaphore);
    case 'a': lock_acquire (lock); break;
    case 'r': lock_release (lock); break;
    case 'd': sema_down (semaphore); break;
    case 'u': sema_up (semaphore); break;
    case 'w': cond_wait (condition, lock); break;
    case 's': cond_signal (condition, lock); break;
    case 'b': cond_broadcast (condition, lock); break;
    case 'c': grader_start_player (number); break;
    case 'p': thread_set_priority (number); break;
    case 'n': thread_set_nice (number); break;
    case 'y': thread_yield (); break;
    case 'z': timer_sleep (number); break;
    case 'h': grader_ticks.ups_to_come[number]++; break;
    case 'k':
      while (number-- > 0)
        grader_make_tick (GRADER_COMPUTED_TICK, id);
    }
  return false;
}

static void
grader_take (struct grader_player *player, char verb, int64_t number)
{
  bool is_marked = player->is_marked, has_succeeded;
  int id = GRADER_ID (player);

  player->is_marked = verb == 'i';
  if (verb == 'g')
    verb = 'z', number = ((int) number + 100 - (int) timer_ticks () % 100) % 100;
  if (!grader_may_take (player, verb, number))
    return;
  grader_ticks.periods_without_progress = 0;
  grader_note_step (id, verb, number, verb == 'c' ? grader_stage->players[number].priority : 0);
  /* A tick inside the call can put the wake-up off by one. */
  if (verb == 'z' || verb == 'h')
    grader_expect_wake_up_after (verb == 'z' ? number + is_marked : 1);
  if (verb == 'r' || verb == 'w')
    grader_stage->holders[number] = 0;

  if (is_marked && verb != 'k' && verb != 'h')
    grader_mark_next_call (player);
  has_succeeded = grader_call (id, verb, number);
  if (is_marked)
    grader_ticks.marked = 0;

  if (verb == 't' || verb == 'o')
    grader_note_step (id, '=', has_succeeded, 0);
  if (strchr ("atrw", verb))
    grader_check_holder (player, number, verb == 't' ? has_succeeded : verb != 'r');
}

static void
grader_play (void *argument)
{
  struct grader_player *player = argument;
  struct grader_step *step = &player->current;
  bool is_marked;
  int lock;

  /* The marked call was an exit, and this thread has been given the same page. */
  if (grader_ticks.marked == GRADER_RUNNING)
    grader_ticks.marked = 0;
  while (*step = grader_next_step (player), step->verb != 'x' && (step->verb != 'z' || step->number < GRADER_FOR_EVER))
    grader_take (player, step->verb, step->number);
  is_marked = player->is_marked;
  player->is_marked = false;
  for (lock = 0; lock < grader_stage->locks_in_use; lock++)
    if (grader_stage->holders[lock] == player)
      grader_take (player, 'r', lock);
  grader_note_step (GRADER_ID (player), step->verb, step->number, 0);
  grader_stage->living--;
  grader_stage->exited++;
  if (step->verb == 'z')
    {
      timer_sleep (step->number);
      grader_fail ("a sleep of over ", GRADER_FOR_EVER, " ticks ended early\n");
    }
  if (step->number == 0)
    return;
  if (is_marked)
    grader_mark_next_call (player);
  thread_exit ();
}

/* Main's part. It returns once every thread has finished. */
static void
grader_supervise (void)
{
  struct grader_player *self = grader_stage->players, *other;
  struct grader_step step;
  int rescues;

  while ((step = grader_next_step (self)).verb != 'x')
    grader_take (self, step.verb, step.number);
  for (rescues = 0; rescues < GRADER_RESCUES; rescues++)
    {
      grader_take (self, 'd', GRADER_MAINS_SEMAPHORE);
      grader_ticks.stalled = 0;
      if (grader_stage->living == 0)
        return grader_note_step (0, 'x', 0, 0);
      for (other = self + 1; other < self + grader_stage->player_count; other++)
        if ((step = other->current).verb == 'd')
          grader_take (self, 'u', step.number);
        else if (step.verb == 'w')
          grader_take (self, 't', step.number), grader_take (self, 's', step.number), grader_take (self, 'r', step.number);
    }
  grader_give_up ();
}
