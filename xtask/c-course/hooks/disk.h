/* Goes in front of the tree's disk driver, and plays the IDE controller for it.

   QEMU's own controller answers when the host does, so no two runs are alike. This one's disks lie
   in memory that the kernel is not told of. The driver is unchanged: it still blocks until an
   interrupt comes, which a spare serial port on the disk's line sends after a fixed time. */

#include "common.h"
#include "devices/timer.h"

enum { GRADER_DATA, GRADER_ERROR, GRADER_COUNT, GRADER_LOW, GRADER_MIDDLE, GRADER_HIGH, GRADER_DEVICE,
       GRADER_STATUS, GRADER_CONTROL = 0x206 };
enum { GRADER_READY = 0x50, GRADER_WANTS_DATA = 0x58, GRADER_FAILED = 0x51 };

static struct grader_channel
  {
    uint8_t registers[8], is_muted, is_writing;
    uint32_t sector, sectors_left, position;
    uint16_t buffer[256];
  }
grader_channels[2];

#define GRADER_IS_SECOND(channel) ((channel) != grader_channels)
#define GRADER_IRQ_PORT(channel) (GRADER_IS_SECOND (channel) ? 0x3e8 : 0x2f8)
#define GRADER_INTERRUPTING(channel) (grader_state.interrupting_ports[GRADER_IS_SECOND (channel)])
#define GRADER_DISK(channel) \
  (GRADER_TABLE->disks[2 * GRADER_IS_SECOND (channel) + ((channel)->registers[GRADER_DEVICE] >> 4 & 1)])
#define GRADER_REGISTER(port) (((port) & ~0x80) - 0x170)

static struct grader_channel *
grader_channel_at (uint16_t port)
{
  unsigned offset = GRADER_REGISTER (port);
  if (offset > GRADER_STATUS && offset != GRADER_CONTROL)
    return 0;
  return GRADER_IS_PRELOADED ? &grader_channels[!(port & 0x80)] : 0;
}

/* The serial port hears its own byte, and interrupts when no other follows in four bytes' time. */
static void
grader_raise_interrupt (struct grader_channel *channel)
{
  uint16_t port = GRADER_IRQ_PORT (channel);

  if (channel->is_muted)
    return;
  outb (port + 3, 0x80);
  outb (port, grader_state.disk_delay + (grader_state.seed ? grader_random () % 8 : 0));
  outb (port + 3, 0);
  GRADER_INTERRUPTING (channel) = port;
  outb (port, 0);
}

static void
grader_clear_interrupt (struct grader_channel *channel)
{
  outb (GRADER_IRQ_PORT (channel) + 1, 1);
  outb (GRADER_IRQ_PORT (channel) + 2, 0xc7);
  GRADER_INTERRUPTING (channel) = 0;
}

static void
grader_reset (struct grader_channel *channel)
{
  static const uint8_t signature[8] = { 0, 1, 1, 1, 0, 0, 0, GRADER_READY };
  grader_copy_words (channel->registers, signature, 4);
}

static void
grader_move_sector (struct grader_channel *channel)
{
  grader_copy_sector (GRADER_DISK (channel).start + 512 * channel->sector++, channel->buffer, channel->is_writing);
}

static void
grader_command (struct grader_channel *channel, uint8_t command)
{
  enum { READ = 0x20, WRITE = 0x30, FLUSH = 0xe7, IDENTIFY = 0xec, BY_NUMBER = 0x40 };
  uint8_t *registers = channel->registers;
  uint32_t size = GRADER_DISK (channel).sectors;
  int index;

  /* The serial port loops back, at a divisor under 256, and interrupts for what it receives. */
  if (registers[GRADER_DATA] == 0)
    {
      outb (GRADER_IRQ_PORT (channel) + 4, 0x10);
      grader_clear_interrupt (channel);
      registers[GRADER_DATA] = 1;
    }
  channel->position = 0;
  channel->is_writing = (command & ~1) == WRITE;
  channel->sector = (registers[GRADER_DEVICE] & 15) << 24 | registers[GRADER_HIGH] << 16
    | registers[GRADER_MIDDLE] << 8 | registers[GRADER_LOW];
  channel->sectors_left = (uint8_t) (registers[GRADER_COUNT] - 1) + 1;
  registers[GRADER_STATUS] = GRADER_WANTS_DATA;
  if (command == IDENTIFY)
    {
      for (index = 0; index < 256; index++)
        channel->buffer[index] = 0;
      channel->buffer[60] = size;
      channel->buffer[61] = size >> 16;
      channel->sectors_left = 1;
    }
  else if (command == FLUSH)
    registers[GRADER_STATUS] = GRADER_READY;
  else if (((command & ~1) != READ && !channel->is_writing) || !(registers[GRADER_DEVICE] & BY_NUMBER))
    grader_stop (GRADER_NEEDS_HARDWARE);
  else if (channel->sector + channel->sectors_left > size)
    registers[GRADER_STATUS] = GRADER_FAILED;
  else if (channel->is_writing)
    return;
  else
    grader_move_sector (channel);
  grader_raise_interrupt (channel);
}

static uint8_t
grader_inb (uint16_t port)
{
  struct grader_channel *channel = grader_channel_at (port);

  if (!channel)
    return inb (port);
  if (GRADER_REGISTER (port) == GRADER_STATUS && GRADER_INTERRUPTING (channel))
    grader_clear_interrupt (channel);
  if (!GRADER_DISK (channel).sectors)
    return 0;
  if (!channel->registers[GRADER_STATUS])
    channel->registers[GRADER_STATUS] = GRADER_READY;
  return channel->registers[GRADER_REGISTER (port) == GRADER_CONTROL ? GRADER_STATUS : GRADER_REGISTER (port)];
}

static void
grader_outb (uint16_t port, uint8_t value)
{
  enum { MUTE = 2, RESET = 4 };
  struct grader_channel *channel = grader_channel_at (port);

  grader_state.disk_commands += GRADER_REGISTER (port) == GRADER_STATUS;
  if (!channel)
    outb (port, value);
  else if (GRADER_REGISTER (port) == GRADER_CONTROL)
    {
      channel->is_muted = value & MUTE;
      if (value & RESET)
        grader_reset (channel);
    }
  else if (GRADER_REGISTER (port) == GRADER_STATUS)
    grader_command (channel, value);
  else if (GRADER_REGISTER (port) > GRADER_ERROR)
    channel->registers[GRADER_REGISTER (port)] = value;
}

/* The driver's buffer may fault, as it would under a real `rep insw`. */
static void
grader_transfer (struct grader_channel *channel, uint16_t *words, uint32_t count)
{
  while (count > 0 && channel->registers[GRADER_STATUS] == GRADER_WANTS_DATA)
    {
      uint32_t part = count < 256 - channel->position ? count : 256 - channel->position;
      if (channel->is_writing)
        grader_copy_words (channel->buffer + channel->position, words, part);
      else
        grader_copy_words (words, channel->buffer + channel->position, part);
      words += part;
      count -= part;
      channel->position = (channel->position + part) % 256;
      if (channel->position > 0)
        return;
      if (--channel->sectors_left == 0)
        channel->registers[GRADER_STATUS] = GRADER_READY;
      if (channel->is_writing || channel->sectors_left > 0)
        {
          grader_move_sector (channel);
          grader_raise_interrupt (channel);
        }
    }
}

#define inb grader_inb
#define outb grader_outb
#define insw(port, words, count) \
  (grader_channel_at (port) ? grader_transfer (grader_channel_at (port), (void *) (words), count) : insw (port, words, count))
#define outsw(port, words, count) \
  (grader_channel_at (port) ? grader_transfer (grader_channel_at (port), (void *) (words), count) : outsw (port, words, count))
/* This controller resets at once. One tick still tries the kernel's sleep. */
#define timer_msleep(time) timer_msleep (GRADER_IS_PRELOADED && (time) > 10 ? 10 : (time))
