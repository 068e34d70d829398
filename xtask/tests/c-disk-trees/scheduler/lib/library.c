#include <string.h>
#include "devices/serial.h"
#include "threads/io.h"
#include "threads/loader.h"
#include "threads/palloc.h"

int strcmp (const char *one, const char *other)
{
  while (*one && *one == *other)
    one++, other++;
  return *one - *other;
}

char *strchr (const char *text, int character)
{
  while (*text && *text != character)
    text++;
  return *text ? (char *) text : 0;
}

void *memset (void *start, int value, size_t size)
{
  void *next = start;
  __asm__ volatile ("rep stosb" : "+D" (next), "+c" (size) : "a" (value) : "memory");
  return start;
}

/* The compiler calls these to divide 64-bit numbers. */
uint64_t __udivdi3 (uint64_t number, uint64_t divisor)
{
  uint64_t quotient = 0;
  for (int shift = 63; shift >= 0; shift--)
    if (number >> shift >= divisor)
      number -= divisor << shift, quotient |= 1ull << shift;
  return quotient;
}

uint64_t __umoddi3 (uint64_t number, uint64_t divisor)
{
  return number - __udivdi3 (number, divisor) * divisor;
}

int64_t __divdi3 (int64_t number, int64_t divisor)
{
  return number < 0 ? -__udivdi3 (-number, divisor) : __udivdi3 (number, divisor);
}

void serial_flush (void)
{
  while (!(inb (0x3fd) & 0x40))
    continue;
}

void serial_putc (uint8_t byte)
{
  outb (0x3fb, 3);
  outb (0x3f8, byte);
  serial_flush ();
}

void print (const char *text)
{
  while (*text)
    serial_putc (*text++);
}

/* The link is past a thread's record, which is still in use when its page is freed. */
enum { LINK = 64 };
static void **freed;

void *palloc_get_multiple (int flags, unsigned count)
{
  static unsigned used;
  void *start = (char *) BASE + 0x100000 + used * PAGE;

  if (count == 1 && freed)
    start = freed, freed = freed[LINK];
  else if ((used += count) > 256)
    return 0;
  return memset (start, 0, count * PAGE);
}

void palloc_free_page (void *page)
{
  ((void **) page)[LINK] = freed;
  freed = page;
}
