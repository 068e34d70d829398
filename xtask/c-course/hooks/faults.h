/* Goes in front of userprog/exception.c. A fault whose handler never returns has killed its
   process, and stays on record, since many kernels print nothing about it.
   Only kernels with user programs have this file, so it also types at the keyboard. */

#include "common.h"

static intr_handler_func *grader_handlers[32];

static void
grader_fault (struct intr_frame *frame)
{
  enum { RECORDS = sizeof grader_state.faults / sizeof *grader_state.faults, NAME_OFFSET = 8 };
  int record = 0, index;

  while (record < RECORDS - 1 && grader_state.faults[record].ip)
    record++;
  /* As with a return address, the instruction is the one just before. */
  grader_state.faults[record].ip = GRADER_IP (frame) + 1;
  for (index = 0; index < 16; index++)
    grader_state.faults[record].thread[index] = ((char *) GRADER_PAGE (frame))[NAME_OFFSET + index];
  grader_handlers[frame->vec_no] (frame);
  grader_state.faults[record].ip = 0;
}

/* devices/input.c has these, unless a course has taken them out. */
__attribute__ ((weak)) void input_putc (uint8_t);
__attribute__ ((weak)) _Bool input_full (void);

static void
grader_type (void)
{
  static int typed;

  while (grader_state.keys[typed] && !input_full ())
    input_putc (grader_state.keys[typed++]);
}

static void
grader_register (uint8_t vector, int privilege, enum intr_level level, intr_handler_func *handler, const char *name)
{
  if (grader_state.keys[0] && input_putc && input_full)
    grader_typist = grader_type;
  if (vector < 32 && grader_state.is_paced)
    {
      grader_handlers[vector] = handler;
      handler = grader_fault;
    }
  intr_register_int (vector, privilege, level, handler, name);
}

#define intr_register_int grader_register
