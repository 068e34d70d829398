/* What the hooks share. Each is compiled in front of one of the tree's own files. */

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

/* The layout agrees with emulator/preloaded.rs. With a real BIOS there is no such table. */
struct grader_table
  {
    uint32_t magic, memory_kib;
    struct { uint32_t start, sectors; } disks[4];
  };
#define GRADER_TABLE ((struct grader_table *) GRADER_VIRTUAL (0x3000))
#define GRADER_IS_PRELOADED (GRADER_TABLE->magic == 0x4b5a4441)

/* The layout agrees with hooks.rs. */
struct grader_state
  {
    /* The grader finds this mark in the kernel's image, and fills in the fields after it. */
    char mark[16];
    uint32_t is_paced, may_shorten, seed, budget_seconds;
    uint64_t console_count_address;
    uint32_t disk_delay;

    /* It reads these from memory. */
    uint32_t ticks;
    uint64_t stopped_ip, stopped_sp, stopped_bp;
    struct { char thread[16]; uint64_t ip; } faults[8];

    uint32_t disk_commands;
    /* For each disk channel, the serial port that is about to interrupt for it, or 0. */
    uint16_t ringing_bells[2];
  };
extern struct grader_state grader_state;

uint32_t grader_random (void);
/* The page-table entry for an address, or null unless it is in a present page of 4 KiB. */
uintptr_t *grader_page_entry (uintptr_t address);
/* Now and then has the running thread's time slice end as soon as interrupts are at `level`. */
enum intr_level grader_before_setting (enum intr_level level);
/* Sends the grader a line, and halts for good. */
void grader_stop (const char *line);
