/* Writes the events that `--trace` draws: what tests ask of the kernel, and which thread runs. */

#pragma once
#include "calls.h"
#include "text.h"

enum { GRADER_EVENT_LIMIT = 60000, GRADER_LANES = 256, GRADER_OBJECTS = 200, GRADER_NOT_READ = -1 };

static struct
  {
    bool is_on, is_writing;
    unsigned events, lane, lane_count, object_count, create_count;
    struct { tid_t id; int priority; } lanes[GRADER_LANES];
    struct { const void *address; const char *name; } objects[GRADER_OBJECTS];
    struct grader_start { thread_func *function; void *argument; int priority; } starts[GRADER_LANES];
  }
grader_trace;

#define GRADER_RUNNING ((struct thread *) GRADER_PAGE (__builtin_frame_address (0)))

/* Runs `statements` with interrupts off, and without tracing the calls that they make. */
#define GRADER_TRACING(statements) \
  if (grader_trace.is_on && !grader_trace.is_writing) \
    { \
      uintptr_t were_on = grader_interrupts_off (); \
      grader_trace.is_writing = true; \
      statements; \
      if (grader_trace.events > GRADER_EVENT_LIMIT || grader_trace.lane_count == GRADER_LANES) \
        grader_write ("[trace] output limit\n"), grader_trace.is_on = false; \
      grader_trace.is_writing = false; \
      grader_restore_interrupts (were_on); \
    }

/* Any of the parts may be left out. */
static void
grader_write_event (const char *event, const int64_t *number, bool has_tick, const char *words)
{
  grader_trace.events++;
  grader_write ("[trace] ");
  grader_write (event);
  if (number)
    grader_write_number (" ", *number);
  if (has_tick)
    grader_write_number (" ", timer_ticks ());
  grader_write (words ? " " : "\n");
  grader_write (words ? words : "");
}

static void
grader_write_switch (const struct thread *thread)
{
  int64_t lane = 0;

  while (lane < grader_trace.lane_count && grader_trace.lanes[lane].id != thread->tid)
    lane++;
  if (lane == grader_trace.lane_count)
    {
      grader_trace.lanes[lane].id = thread->tid;
      grader_trace.lanes[grader_trace.lane_count++].priority = GRADER_NOT_READ;
      grader_write_event ("new", &lane, false, thread->name);
      grader_write ("\n");
    }
  grader_write_event ("run", &lane, true, 0);
  grader_trace.lane = lane;
}

/* Every switch is soon followed by a call into interrupt.c, from which this is called. */
static void
grader_trace_switch (void)
{
  if (grader_trace.lanes[grader_trace.lane].id != GRADER_RUNNING->tid)
    GRADER_TRACING (grader_write_switch (GRADER_RUNNING));
}

static void
grader_write_priority (void)
{
  int64_t priority = thread_get_priority ();

  if (grader_trace.lanes[grader_trace.lane].priority != priority)
    grader_write_event ("priority", &priority, true, 0);
  grader_trace.lanes[grader_trace.lane].priority = priority;
}

void
grader_trace_priority (void)
{
  if (grader_trace.is_on && !intr_context ())
    GRADER_TRACING (grader_write_priority ());
}

static void
grader_trace_base (int64_t priority)
{
  GRADER_TRACING (grader_write_event ("base", &priority, false, 0);
                  grader_trace.lanes[grader_trace.lane].priority = GRADER_NOT_READ);
}

/* An object goes by the expression that initialised it. Those of a loop are told apart by numbers. */
void
grader_name_object (const void *address, const char *name)
{
  if (grader_trace.object_count < GRADER_OBJECTS)
    GRADER_TRACING (grader_trace.objects[grader_trace.object_count].address = address;
                    grader_trace.objects[grader_trace.object_count++].name = name + (*name == '&'));
}

static void
grader_write_object (const char *before, const void *address)
{
  int found = grader_trace.object_count, earlier = 0, namesakes = 0, index;

  while (--found >= 0 && grader_trace.objects[found].address != address)
    continue;
  if (address)
    grader_write (before);
  if (address && found < 0)
    grader_write_number ("object ", (uintptr_t) address & 0xffffff);
  else if (address)
    {
      for (index = 0; index < (int) grader_trace.object_count; index++)
        if (grader_trace.objects[index].name == grader_trace.objects[found].name)
          namesakes++, earlier += index < found;
      grader_write (grader_trace.objects[found].name);
      if (namesakes > 1)
        grader_write_number (" #", earlier);
    }
  grader_write ("\n");
}

void
grader_trace_call (const char *verb, const void *object)
{
  grader_trace_priority ();
  GRADER_TRACING (grader_write_event ("call", 0, true, verb); grader_write_object (" ", object));
}

void
grader_trace_call_with (const char *verb, int64_t number)
{
  grader_trace_priority ();
  GRADER_TRACING (grader_write_event ("call", 0, true, verb); grader_write_number (" ", number); grader_write ("\n"));
}

void
grader_trace_lock (const char *event, const struct lock *lock)
{
  GRADER_TRACING (grader_write_event (event, 0, false, ""); grader_write_object ("", lock));
}

void
grader_trace_exit (void)
{
  GRADER_TRACING (grader_write_event ("exit", 0, false, 0));
}

/* For lib/kernel/console.c. Printed lines must stay whole, and keep their places among the events. */
void
grader_console_putc (uint8_t character)
{
  static char buffer[400];
  static struct grader_text line = { buffer, 0, sizeof buffer };
  uintptr_t level = grader_interrupts_off ();

  if (grader_trace.events > 0)
    grader_add_character (&line, character);
  if (line.length > 0 && (character == '\n' || line.length + 1 == line.size))
    {
      GRADER_TRACING (grader_write_event ("at", 0, true, 0));
      grader_write (buffer);
      line.length = 0;
    }
  grader_restore_interrupts (level);
  if (grader_trace.events == 0)
    serial_putc (character);
}

static void
grader_start_trace (void)
{
  grader_trace.is_on = true;
  grader_trace_switch ();
  grader_trace_base (PRI_DEFAULT);
  grader_trace_priority ();
}

#undef thread_set_priority
#undef thread_create

void
grader_set_priority (int priority)
{
  grader_trace_call_with ("set priority", priority);
  grader_trace_base (priority);
  thread_set_priority (priority);
  grader_trace_priority ();
}

static void
grader_traced_thread (void *argument)
{
  struct grader_start *start = argument;

  grader_trace_base (start->priority);
  grader_trace_priority ();
  start->function (start->argument);
  grader_trace_exit ();
}

tid_t
grader_create (const char *name, int priority, thread_func *function, void *argument)
{
  struct grader_start *start = 0;
  tid_t id;

  grader_trace_priority ();
  if (grader_trace.create_count < GRADER_LANES)
    GRADER_TRACING (grader_write_event ("call", 0, true, "create "); grader_write (name); grader_write ("\n");
                    start = &grader_trace.starts[grader_trace.create_count++]);
  if (!start)
    return thread_create (name, priority, function, argument);
  *start = (struct grader_start) { function, argument, priority };
  id = thread_create (name, priority, grader_traced_thread, start);
  grader_trace_priority ();
  return id;
}

#define thread_set_priority grader_set_priority
#define thread_create grader_create
