#pragma once
#include <stdbool.h>
#include <stdint.h>

#define PRI_MIN 0
#define PRI_DEFAULT 31
#define PRI_MAX 63
#define TID_ERROR -1

typedef int tid_t;
typedef void thread_func (void *);
enum status { RUNNING, READY, BLOCKED, DYING };

struct thread
  {
    tid_t tid;
    enum status status;
    char name[16];
    void *stack;
    int priority, base, nice, recent_cpu, turn;
    /* Orders equal priorities. */
    unsigned since;
    int64_t due;
    const void *waits_for;
    struct lock *wanted;
    thread_func *function;
    void *argument;
    struct thread *next;
    unsigned magic;
  };

extern struct thread *all_threads, *running;
extern bool thread_mlfqs;
#define FOR_EACH_THREAD(name) for (struct thread *name = all_threads; name; name = name->next)

tid_t thread_create (const char *name, int priority, thread_func *, void *argument);
void thread_exit (void);
void thread_yield (void);
int thread_get_priority (void);
void thread_set_priority (int priority);
int thread_get_nice (void);
void thread_set_nice (int nice);
int thread_get_recent_cpu (void);
int thread_get_load_avg (void);

/* These need interrupts off. */
void thread_init (void);
void thread_tick (int ticks);
void thread_block (const void *object);
void thread_unblock (struct thread *);
/* The first of those that wait for an object, or with none of those that are ready. */
struct thread *thread_foremost (const void *object);
void thread_give_way (void);
