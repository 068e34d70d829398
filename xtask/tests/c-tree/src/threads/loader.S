/* Reads the kernel to 0x20000 and jumps to it, still in real mode. */
#include "threads/loader.h"
#define AT(label) (0x7c00 + label - begin)

        .code16
begin:  xor %ax, %ax
        mov %ax, %ds
#ifdef LOADER_PARTS
        mov 0x7c00 + LOADER_PARTS + 8, %eax
        mov %eax, AT(first)
        mov 0x7c00 + LOADER_PARTS + 12, %ax
        mov %ax, AT(count)
#endif
        mov $AT(packet), %si
        mov $0x42, %ah
        mov $0x80, %dl
        int $0x13
        ljmp $0x2000, $0

packet: .word 16
count:  .word 32, 0, 0x2000
first:  .quad 1
        .org 512
