/* Goes in front of threads/thread.c. When no thread can run, the disk or the timer may as well interrupt
   at once. A real halt makes QEMU change threads, which is most of the cost of either. */

#ifdef __x86_64__
#define GRADER_CALL(function) "movabs $" function ", %rax; call *%rax"
#else
#define GRADER_CALL(function) "call " function
#endif

/* The idle thread's `sti; hlt` becomes this, in which 0xf4 is the real instruction. It has just
   returned from a call, so it keeps nothing in the registers that another may change. */
#ifdef GRADER_PROGRAMS
__asm__ (".macro hlt\n cli; " GRADER_CALL ("grader_idle") "\n.endm");
#else
__asm__ (".macro hlt\n cli; " GRADER_CALL ("grader_hurry") "; sti; .byte 0xf4\n.endm");
#endif
