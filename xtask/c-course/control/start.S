/* The control's boot sector: reads the rest of it, enters protected mode and calls C. */

        .code16
        .globl start
start:  xor %ax, %ax
        mov %ax, %ds
        mov %ax, %ss
        mov $start, %sp
        mov $packet, %si
        mov $0x42, %ah
        mov $0x80, %dl
        int $0x13
        cli
        lgdtl pointer
        mov %cr0, %eax
        or $1, %eax
        mov %eax, %cr0
        ljmpl $8, $flat

        .code32
flat:   mov $16, %eax
        mov %eax, %ds
        mov %eax, %es
        mov %eax, %ss
        mov $start, %esp
        call control

/* Asks the BIOS for 32 sectors, from sector 1 to just after this one. */
packet: .word 16, 32, 0x7e00, 0
        .long 1, 0
segments: .long 0, 0, 0xffff, 0x00cf9b00, 0xffff, 0x00cf9300
pointer: .word 23
        .long segments

        .org 510
        .word 0xaa55
