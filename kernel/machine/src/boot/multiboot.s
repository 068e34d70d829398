# The Multiboot header, and the entry point. The loader arrives in 32-bit protected mode with
# interrupts off and its information record in EBX.

.pushsection .multiboot, "ax"
.balign 4
.long 0x1badb002                # magic
.long 2                         # flags: report the memory size
.long -(0x1badb002 + 2)         # checksum

.global _start
_start:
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
