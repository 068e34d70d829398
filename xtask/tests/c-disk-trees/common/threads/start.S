/* Maps the first 2 MiB at 0 and at BASE, calls kernel_main on a thread's page, and takes interrupts. */
#include "threads/loader.h"
#define AT(label) (0x20000 + label - start)
#ifdef __x86_64__
#define ENTRY 8
#else
#define ENTRY 4
#endif

        .code32
        .globl start, intr_stubs
start:  xor %eax, %eax
        mov $0xe000, %edi
        mov $0x6000 / 4, %ecx
        rep stosl
        mov $0x13000, %edi
        mov $3, %eax
1:      mov %eax, (%edi)
        add $ENTRY, %edi
        add $0x1000, %eax
        cmp $0x200000, %eax
        jb 1b
#ifdef __x86_64__
        movl $0x11003, 0x10000
        movl $0x11003, 0x10000 + 8 * (BASE >> 39)
        movl $0x12003, 0x11000
        movl $0x13003, 0x12000
        movl $0x13003, 0x12000 + 8 * (BASE >> 21 & 511)
        mov $0x20, %eax
        mov %eax, %cr4
        mov $0xc0000080, %ecx
        rdmsr
        or $0x100, %eax
        wrmsr
#else
        movl $0x13003, 0x10000
        movl $0x13003, 0x10000 + 4 * (BASE >> 22)
#endif
        mov $0x10000, %eax
        mov %eax, %cr3
        mov %cr0, %eax
        or $0x80000000, %eax
        mov %eax, %cr0
        xor %ebp, %ebp
        ljmp $8, $AT(paged)

#ifdef __x86_64__
        .code64
paged:  movabs $BASE + 0xeff0, %rsp
        movabs $kernel_main, %rax
        call *%rax
#else
paged:  mov $BASE + 0xeff0, %esp
        mov $kernel_main, %eax
        call *%eax
#endif

        .balign 8
intr_stubs:
        .irp vector, 0x20, 0x2e, 0x2f
        .balign 8
        push $\vector
        jmp intr_entry
        .endr

intr_entry:
#ifdef __x86_64__
        .irp name, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11, rbp
        push %\name
        .endr
        mov %rsp, %rdi
        call intr_handler
        .irp name, rbp, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax
        pop %\name
        .endr
        add $8, %rsp
        iretq
#else
        pusha
        push %esp
        call intr_handler
        pop %eax
        popa
        add $4, %esp
        iret
#endif
