#include <debug.h>
#include "devices/serial.h"

void debug_backtrace (void)
{
  print ("Call stack: 0xc0020000.\n");
}

void serial_flush (void)
{
}
