/* What the hooks share. Each is compiled in front of one of the tree's own files. */

#pragma once
#include <stdint.h>
#include "threads/interrupt.h"
#include "threads/io.h"
#include "threads/loader.h"

#ifdef __x86_64__
#define GRADER_BASE LOADER_KERN_BASE
#define GRADER_IP(frame) ((frame)->rip)
#define GRADER_SP(frame) ((frame)->rsp)
#define GRADER_BP(frame) ((frame)->R.rbp)
enum { GRADER_TOP_SHIFT = 39, GRADER_LEVEL_BITS = 9 };
#else
#define GRADER_BASE LOADER_PHYS_BASE
#define GRADER_IP(frame) ((uintptr_t) (frame)->eip)
#define GRADER_SP(frame) ((uintptr_t) (frame)->esp)
#define GRADER_BP(frame) ((frame)->ebp)
enum { GRADER_TOP_SHIFT = 22, GRADER_LEVEL_BITS = 10 };
#endif

#define GRADER_PAGE(address) ((uintptr_t) (address) & ~(uintptr_t) 0xfff)
#define GRADER_VIRTUAL(physical) ((void *) (GRADER_BASE + (uintptr_t) (physical)))

/* The emulator crate writes this, in preloaded.rs. With a real BIOS there is no such table. */
struct grader_table
  {
    uint32_t magic, memory_kib;
    struct { uint32_t start, sectors; } disks[4];
  };
#define GRADER_TABLE ((struct grader_table *) GRADER_VIRTUAL (0x3000))
#define GRADER_IS_PRELOADED (GRADER_TABLE->magic == 0x4b5a4441)

/* src/hooks/state.rs has the same fields, and adds assertions of their offsets to this file. */
struct grader_state
  {
    /* The grader finds this mark in the kernel's image, and fills in the fields after it. */
    char mark[16];
    uint32_t is_paced, may_shorten, seed, budget_seconds;
    uint64_t console_count_address, next_thread_id_address;
    uint32_t disk_delay, is_traced, is_mlfqs;
    /* Where on the first disk the programs for programs.h are. */
    uint32_t input_start, input_sectors;
    /* What is typed at the keyboard, up to a zero. */
    char keys[256];

    /* It reads these from memory. */
    uint32_t ticks;
    uint64_t stopped_ip, stopped_sp, stopped_bp, last_fault_address;
    struct { char thread[16]; uint64_t ip; } faults[8];

    uint32_t disk_commands;
    /* For each disk channel, the serial port that is about to interrupt for it, or 0. */
    uint16_t interrupting_ports[2];
  };
extern struct grader_state grader_state;

uint32_t grader_random (void);
/* The page-table entry for an address, or null unless it is in a present page of 4 KiB. */
uintptr_t *grader_page_entry (uintptr_t address);
/* Now and then has the running thread's time slice end as soon as interrupts are at `level`. */
enum intr_level grader_before_setting (enum intr_level level);
/* Copies a sector from or to memory that the kernel is not told of. */
void grader_copy_sector (uint32_t physical, void *buffer, int is_writing);
/* Brings on the interrupt that the idle thread would wait for. */
void grader_hurry (void);
/* Sends text straight to the serial port. */
void grader_write (const char *text);
/* Sends the grader a line, and halts for good. */
void grader_stop (const char *line);
/* Stops a guest that has hung in the code that `frame` interrupted. */
void grader_run_out_of_time (struct intr_frame *frame);
/* Once it is set, this gets every interrupt of the timer, with the kernel's own handler. */
extern void (*grader_timer_owner) (struct intr_frame *, intr_handler_func *);
/* In a kernel with user programs, this types the next keys. It is called on each tick. */
extern void (*grader_typist) (void);

#define GRADER_NEEDS_HARDWARE "\nAdzuki: needs real hardware\n"

static inline void
grader_copy_words (void *to, const void *from, uintptr_t count)
{
  __asm__ volatile ("cld; rep movsw" : "+D" (to), "+S" (from), "+c" (count) : : "memory");
}
