/* Fetches the programs, which follow the kernel on its disk. They are too long for the command line,
   and too large for the loader. */

#include "../common.h"
#include "threads/palloc.h"

static void *
grader_allocate (unsigned bytes)
{
  return palloc_get_multiple (PAL_ASSERT | PAL_ZERO, bytes / 4096 + 1);
}

static void
grader_read_from_controller (uint32_t sector, void *buffer)
{
  enum { DATA = 0x1f0, COUNT = 0x1f2, LOW, MIDDLE, HIGH, DEVICE, STATUS, CONTROL = 0x3f6 };
  enum { MUTE = 2, FIRST_BY_NUMBER = 0xe0, READ = 0x20, BUSY = 0x80, HAS_DATA = 8 };

  outb (CONTROL, MUTE);
  outb (DEVICE, FIRST_BY_NUMBER);
  outb (COUNT, 1);
  outb (LOW, sector);
  outb (MIDDLE, sector >> 8);
  outb (HIGH, 0);
  outb (STATUS, READ);
  while ((inb (STATUS) & (BUSY | HAS_DATA)) != HAS_DATA)
    continue;
  insw (DATA, buffer, 256);
}

static const char *
grader_read_input (void)
{
  char *input = grader_allocate (512 * grader_state.input_sectors);
  uint32_t index;

  for (index = 0; index < grader_state.input_sectors; index++)
    if (GRADER_IS_PRELOADED)
      grader_copy_sector (GRADER_TABLE->disks[0].start + 512 * (grader_state.input_start + index), input + 512 * index, 0);
    else
      grader_read_from_controller (grader_state.input_start + index, input + 512 * index);
  return input;
}
