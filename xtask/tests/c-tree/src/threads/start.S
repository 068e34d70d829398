/* Maps the first 4 MiB at 0 and at 3 GiB, and calls kernel_main on the page of a thread record. */
#define BASE 0xc0000000

        .code16
        .globl start
start:  cli
        lgdtl %cs:pointer - start
        mov %cr0, %eax
        or $1, %eax
        mov %eax, %cr0
        ljmpl $8, $flat - BASE

        .code32
flat:   mov $16, %eax
        mov %eax, %ds
        mov %eax, %es
        mov %eax, %ss
        movl $0x83, 0x10000
        movl $0x83, 0x10000 + (BASE >> 20)
        mov $0x10000, %eax
        mov %eax, %cr3
        mov $0x10, %eax
        mov %eax, %cr4
        mov %cr0, %eax
        or $0x80000000, %eax
        mov %eax, %cr0
        mov $BASE + 0xf000, %esp
        mov $kernel_main, %eax
        call *%eax

segments: .quad 0, 0x00cf9b000000ffff, 0x00cf93000000ffff
pointer: .word 23
        .long segments - BASE
