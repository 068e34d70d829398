#pragma once
#include <stdint.h>

static inline uint8_t inb (uint16_t port)
{
  uint8_t byte;
  __asm__ volatile ("inb %1, %0" : "=a" (byte) : "d" (port));
  return byte;
}

static inline void outb (uint16_t port, uint8_t byte)
{
  __asm__ volatile ("outb %0, %1" : : "a" (byte), "d" (port));
}

static inline void insw (uint16_t port, void *words, uintptr_t count)
{
  __asm__ volatile ("rep insw" : "+D" (words), "+c" (count) : "d" (port) : "memory");
}

static inline void outsw (uint16_t port, const void *words, uintptr_t count)
{
  __asm__ volatile ("rep outsw" : "+S" (words), "+c" (count) : "d" (port) : "memory");
}
