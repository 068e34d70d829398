/* Goes in front of userprog/exception.c. A fault whose handler never returns has killed its
   process, and stays on record, since many kernels print nothing about it. */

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

static void
grader_register (uint8_t vector, int privilege, enum intr_level level, intr_handler_func *handler, const char *name)
{
  if (vector < 32 && grader_state.is_paced)
    {
      grader_handlers[vector] = handler;
      handler = grader_fault;
    }
  intr_register_int (vector, privilege, level, handler, name);
}

#define intr_register_int grader_register
