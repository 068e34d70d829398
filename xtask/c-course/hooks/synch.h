/* Goes in front of threads/synch.c, and only for a seeded run. Most races open where a semaphore turns
   interrupts back on, and ticks at random would seldom end a time slice just there. */

#include "common.h"

#define intr_set_level(level) intr_set_level (grader_before_setting (level))
