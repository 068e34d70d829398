/* Goes in front of threads/thread.c. When no thread can run, the disk or the timer may as well interrupt
   at once. A real halt makes QEMU change threads, which is most of the cost of either. */

#ifdef __x86_64__
#define GRADER_HURRY "movabs $grader_hurry, %rax; call *%rax"
#else
#define GRADER_HURRY "call grader_hurry"
#endif

/* The idle thread's `sti; hlt` becomes this, in which 0xf4 is the real instruction. It has just
   returned from a call, so it keeps nothing in the registers that another may change. */
__asm__ (".macro hlt\n cli; " GRADER_HURRY "; sti; .byte 0xf4\n.endm");
