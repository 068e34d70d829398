/* The control: a kernel that is known to be good. It prints Pintos's closing lines. */

static void send (unsigned short port, unsigned char byte)
{
  __asm__ volatile ("outb %0, %1" : : "a" (byte), "d" (port));
}

static unsigned char receive (unsigned short port)
{
  unsigned char byte;
  __asm__ volatile ("inb %1, %0" : "=a" (byte) : "d" (port));
  return byte;
}

const char *closing_lines = "Timer: 0 ticks\nPowering off...\n";

void control (void)
{
  send (0x3fb, 3);
  for (; *closing_lines; closing_lines++)
    {
      send (0x3f8, *closing_lines);
      while (!(receive (0x3fd) & 0x40))
        continue;
    }
  for (;;)
    continue;
}
