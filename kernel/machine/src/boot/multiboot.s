# The Multiboot header, and the entry point. The loader arrives in 32-bit protected mode with
# interrupts and paging off, and its information record in EBX.

.pushsection .multiboot, "ax"
.balign 4
.long 0x1badb002                # magic
.long 2                         # flags: report the memory size
.long -(0x1badb002 + 2)         # checksum

.global _start
_start:
    mov %cr4, %eax              # allow pages of 4 MiB
    or $0x10, %eax
    mov %eax, %cr4
    mov ${directory} - {kernel_base}, %eax
    mov %eax, %cr3
    mov %cr0, %eax              # turn on paging and write protection, and trap floating point
    or $0x80010004, %eax
    mov %eax, %cr0
    mov $1f, %eax               # go on at the address that this code is linked for
    jmp *%eax

1:  add ${kernel_base}, %ebx
    cld
    mov $__bss_start, %edi
    mov $__bss_end, %ecx
    sub %edi, %ecx
    shr $2, %ecx
    inc %ecx
    xor %eax, %eax
    rep stosl

    mov ${stack_top} - 12, %esp
    xor %ebp, %ebp              # a zero frame and return address end backtraces
    push %ebx
    push %ebp
    jmp {start}
.popsection
