/* void switch_stacks (void **from, void *to) */
        .globl switch_stacks
switch_stacks:
#ifdef __x86_64__
        .irp name, rbx, rbp, r12, r13, r14, r15
        push %\name
        .endr
        mov %rsp, (%rdi)
        mov %rsi, %rsp
        .irp name, r15, r14, r13, r12, rbp, rbx
#else
        .irp name, ebx, ebp, esi, edi
        push %\name
        .endr
        mov 20(%esp), %eax
        mov %esp, (%eax)
        mov 24(%esp), %esp
        .irp name, edi, esi, ebp, ebx
#endif
        pop %\name
        .endr
        ret
