#include "threads/interrupt.h"
#include "threads/io.h"

extern char intr_stubs[];
static intr_handler_func *handlers[0x30];
static uintptr_t gates[0x30][2];
static int is_in_handler;
void (*after_handler) (void);

void intr_init (void)
{
  static const uint8_t settings[][2] = {
    { 0x20, 0x11 }, { 0x21, 0x20 }, { 0x21, 4 }, { 0x21, 1 }, { 0x21, 0xfa },
    { 0xa0, 0x11 }, { 0xa1, 0x28 }, { 0xa1, 2 }, { 0xa1, 1 }, { 0xa1, 0x3f },
  };
  struct __attribute__ ((packed)) { uint16_t limit; void *base; } table = { sizeof gates - 1, gates };
  for (unsigned index = 0; index < 10; index++)
    outb (settings[index][0], settings[index][1]);
  __asm__ volatile ("lidt %0" : : "m" (table));
}

void intr_register_ext (uint8_t vector, intr_handler_func *handler, const char *name)
{
  uint64_t stub = (uintptr_t) intr_stubs + (vector == 0x20 ? 0 : 8 * (vector - 0x2d));
  uint16_t *gate = (uint16_t *) gates[vector];
  handlers[vector] = handler;
  gate[0] = stub, gate[1] = 8, gate[2] = 0x8e00, gate[3] = stub >> 16;
  if (stub >> 32)
    gate[4] = stub >> 32;
}

enum intr_level intr_disable (void)
{
  uintptr_t flags;
  __asm__ volatile ("pushf; pop %0; cli" : "=r" (flags) : : "memory");
  return flags & 0x200 ? INTR_ON : INTR_OFF;
}

void intr_enable (void)
{
  __asm__ volatile ("sti" : : : "memory");
}

void intr_set_level (enum intr_level level)
{
  if (level == INTR_ON)
    intr_enable ();
}

int intr_context (void)
{
  return is_in_handler;
}

void intr_handler (struct intr_frame *frame)
{
  is_in_handler = 1;
  handlers[frame->vec_no] (frame);
  is_in_handler = 0;
  outb (0xa0, 0x20);
  outb (0x20, 0x20);
  if (after_handler)
    after_handler ();
}
