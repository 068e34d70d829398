#include "devices/ide.h"
#include "threads/interrupt.h"
#include "threads/io.h"

static volatile int is_done;

static void on_interrupt (struct intr_frame *frame)
{
  inb (frame->vec_no == 0x2e ? 0x1f7 : 0x177);
  is_done = 1;
}

void ide_init (void)
{
  intr_register_ext (0x2e, on_interrupt, "ide0");
  intr_register_ext (0x2f, on_interrupt, "ide1");
}

int ide_access (int disk, uint32_t sector, void *buffer, int is_writing)
{
  uint16_t port = disk < 2 ? 0x1f0 : 0x170;
  int has_blocked;

  outb (port + 0x206, 0);
  outb (port + 6, 0xe0 | disk % 2 << 4);
  outb (port + 2, 1);
  for (int index = 0; index < 3; index++)
    outb (port + 3 + index, sector >> 8 * index);
  outb (port + 7, is_writing ? 0x30 : 0x20);
  if (is_writing)
    outsw (port, buffer, 256);
  has_blocked = thread_wait_for (&is_done);
  if (!is_writing)
    insw (port, buffer, 256);
  return has_blocked;
}
