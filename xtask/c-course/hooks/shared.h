/* Defines most of what common.h declares. Only clock.h includes it. */

#include "common.h"

struct grader_state grader_state = { .mark = "Adzuki settings" };
void (*grader_timer_owner) (struct intr_frame *, intr_handler_func *);
void (*grader_typist) (void);

uint32_t
grader_random (void)
{
  grader_state.seed ^= grader_state.seed << 13;
  grader_state.seed ^= grader_state.seed >> 17;
  return grader_state.seed ^= grader_state.seed << 5;
}

uintptr_t *
grader_page_entry (uintptr_t address)
{
  enum { PRESENT = 1, LARGE = 0x80 };
  uintptr_t table, *entry;
  int shift;

  __asm__ volatile ("mov %%cr3, %0" : "=r" (table));
  for (shift = GRADER_TOP_SHIFT;; shift -= GRADER_LEVEL_BITS)
    {
      entry = GRADER_VIRTUAL ((uint32_t) GRADER_PAGE (table));
      entry += (address >> shift) & ((1 << GRADER_LEVEL_BITS) - 1);
      table = *entry;
      if (!(table & PRESENT) || (shift > 12 && (table & LARGE)))
        return 0;
      if (shift == 12)
        return entry;
    }
}

/* Borrows the mapping of the kernel's second page, which nothing uses. */
void
grader_copy_sector (uint32_t physical, void *buffer, int is_writing)
{
  char *window = GRADER_VIRTUAL (0x1000);
  enum intr_level level = intr_disable ();
  volatile uintptr_t *entry = grader_page_entry ((uintptr_t) window);
  uintptr_t saved;

  if (!entry)
    grader_stop (GRADER_NEEDS_HARDWARE);
  saved = *entry;
  *entry = GRADER_PAGE (physical) | 0x63;
  __asm__ volatile ("invlpg (%0)" : : "r" (window) : "memory");
  if (is_writing)
    grader_copy_words (window + physical % 0x1000, buffer, 256);
  else
    grader_copy_words (buffer, window + physical % 0x1000, 256);
  *entry = saved;
  __asm__ volatile ("invlpg (%0)" : : "r" (window) : "memory");
  intr_set_level (level);
}

void
grader_write (const char *text)
{
  for (; *text; text++)
    {
      while (!(inb (0x3fd) & 0x20))
        continue;
      outb (0x3f8, *text);
    }
}

void
grader_stop (const char *line)
{
  __asm__ volatile ("cli");
  grader_write (line);
  for (;;)
    __asm__ volatile ("hlt" : : : "memory");
}

void
grader_run_out_of_time (struct intr_frame *frame)
{
  uintptr_t address;

  __asm__ volatile ("mov %%cr2, %0" : "=r" (address));
  grader_state.last_fault_address = address;
  grader_state.stopped_ip = GRADER_IP (frame);
  grader_state.stopped_sp = (uintptr_t) frame;
  grader_state.stopped_bp = GRADER_BP (frame);
  grader_stop ("\nAdzuki: out of time\n");
}
