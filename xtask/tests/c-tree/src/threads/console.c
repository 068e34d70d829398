#include "threads/console.h"

void send (unsigned short port, unsigned char byte)
{
  __asm__ volatile ("outb %0, %1" : : "a" (byte), "d" (port));
}

void print (const char *text)
{
  for (; *text; text++)
    {
      unsigned char status = 0;
      send (0x3fb, 3);
      send (0x3f8, *text);
      lines_printed += *text == '\n';
      while (!(status & 0x40))
        __asm__ volatile ("inb %1, %0" : "=a" (status) : "d" ((unsigned short) 0x3fd));
    }
}
