/* Reads the kernel to 0x20000, through the BIOS or from the controller, and enters it in protected mode. */
#include "threads/loader.h"
#define AT(label) (0x7c00 + label - begin)
#define SECTORS 120

        .code16
begin:  xor %ax, %ax
        mov %ax, %ds
#ifdef LOADER_PARTS
        mov $AT(packet), %si
        mov $0x42, %ah
        mov $0x80, %dl
        int $0x13
#endif
        cli
        lgdtl AT(pointer)
        mov %cr0, %eax
        or $1, %eax
        mov %eax, %cr0
        ljmpl $0x18, $AT(flat)

        .code32
flat:   mov $16, %eax
        mov %eax, %ds
        mov %eax, %es
        mov %eax, %ss
#ifndef LOADER_PARTS
        mov $1, %ebx
        mov $0x20000, %edi
next:   mov $0x1f7, %edx
        .irp value, $0xe0, $0, $0, %bl, $1
        dec %edx
        mov \value, %al
        out %al, %dx
        .endr
        mov $0xf7, %dl
        mov $0x20, %al
        out %al, %dx
1:      in %dx, %al
        and $0x88, %al
        cmp $0x08, %al
        jne 1b
        mov $0xf0, %dl
        mov $256, %ecx
        rep insw
        inc %ebx
        cmp $SECTORS + 1, %ebx
        jne next
#endif
        mov $0x20000, %eax
        jmp *%eax

packet: .word 16, SECTORS, 0, 0x2000
        .quad 1
#ifdef __x86_64__
#define KERNEL_CODE 0x00af9b000000ffff
#else
#define KERNEL_CODE 0x00cf9b000000ffff
#endif
segments: .quad 0, KERNEL_CODE, 0x00cf93000000ffff, 0x00cf9b000000ffff
pointer: .word 31
        .long AT(segments)
        .org 512
