#pragma once
#include <stdint.h>

#ifdef __x86_64__
struct intr_frame { struct { uint64_t rbp, others[9]; } R; uint64_t vec_no, rip, cs, flags, rsp, ss; };
#else
struct intr_frame { uint32_t edi, esi, ebp, others[5], vec_no, eip, cs, flags, esp, ss; };
#endif

enum intr_level { INTR_OFF, INTR_ON };
typedef void intr_handler_func (struct intr_frame *);

void intr_init (void);
void intr_register_ext (uint8_t vector, intr_handler_func *, const char *name);
/* Only for linting the hook that wraps it. */
void intr_register_int (uint8_t vector, int privilege, enum intr_level, intr_handler_func *, const char *name);
enum intr_level intr_disable (void);
void intr_enable (void);
void intr_set_level (enum intr_level);
int intr_context (void);
extern void (*after_handler) (void);

/* Halts until the flag is set, and clears it. Returns whether it had to wait. */
int thread_wait_for (volatile int *flag);
