/* Builds lines and sends them to the serial port. The kernel's printf would take a lock, might block,
   and needs much of a 4 KiB stack. */

#pragma once
#include "common.h"
#include "devices/serial.h"

struct grader_text
  {
    char *start;
    unsigned length, size;
  };

static void
grader_add_character (struct grader_text *text, char character)
{
  if (text->length + 1 < text->size)
    text->start[text->length++] = character;
  text->start[text->length] = 0;
}

static void
grader_add (struct grader_text *text, const char *more)
{
  while (*more)
    grader_add_character (text, *more++);
}

/* Callers have interrupts off, so one buffer serves them all. */
static const char *
grader_digits (int64_t number)
{
  static char digits[24];
  char *first = digits + sizeof digits - 1;
  uint64_t rest = number < 0 ? -(uint64_t) number : (uint64_t) number;

  for (; rest > UINT32_MAX; rest /= 10)
    *--first = '0' + rest % 10;
  do
    *--first = '0' + (uint32_t) rest % 10;
  while ((rest = (uint32_t) rest / 10));
  if (number < 0)
    *--first = '-';
  return first;
}

static void
grader_write_number (const char *before, int64_t number)
{
  grader_write (before);
  grader_write (grader_digits (number));
}

/* Sends what the kernel has queued, and sets the port's highest speed. */
static void
grader_take_serial_port (void)
{
  enum { DIVISOR = 0x3f8, LINE_CONTROL = 0x3fb, EIGHT_BITS = 3, SET_DIVISOR = 0x80, STATUS = 0x3fd, ALL_SENT = 0x40 };

  serial_flush ();
  while (!(inb (STATUS) & ALL_SENT))
    continue;
  outb (LINE_CONTROL, EIGHT_BITS | SET_DIVISOR);
  outb (DIVISOR, 1);
  outb (LINE_CONTROL, EIGHT_BITS);
}

/* Unlike intr_disable, these are no place for a tick and no event of a trace. */
enum { GRADER_INTERRUPT_FLAG = 0x200 };

static uintptr_t
grader_interrupts_off (void)
{
  uintptr_t flags;
  __asm__ volatile ("pushf; pop %0; cli" : "=r" (flags) : : "memory");
  return flags & GRADER_INTERRUPT_FLAG;
}

static void
grader_restore_interrupts (uintptr_t were_on)
{
  if (were_on)
    __asm__ volatile ("sti" : : : "memory");
}
