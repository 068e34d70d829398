/* `calls ENTRY ARGUMENT`: runs a script of system calls, which the grader has compiled and added to this file.

   xtask/judge/src/scripts/code.rs defines the instructions, and tests/user/src/interpreter.rs is this same
   program for Rust kernels. It uses nothing of the tree's but the numbers of its calls: NUMBERS has them in
   Stanford's order, and FORK is defined if `exec` replaces the caller, as KAIST's does. */

enum { ADD, MULTIPLY, JUMP_IF_WITHIN, LOAD, STORE, FILL, COMPARE, SET, SUM, COPY, NUMBERED, DEEPER,
       MACHINE_CODE, SURVEY, CALL_BY_NUMBER, FIRST_CALL = 32 };
enum { EXIT = 1, EXEC = 2, OPEN = 6, FILESIZE = 7, WRITE = 9, CLOSE = 12, READDIR = 17, ISDIR = 18 };
enum { ARGUMENT, ARGC, ARGV, STACK, VARIABLES = 64 };
/* The pattern that `fill` writes counts from 1 to this, again and again. */
enum { PERIOD = 251 };

struct instruction
  {
    /* `variables` has a bit for each operand that is the index of a variable. */
    unsigned char operation, target, variables, is_boolean;
    int report, operands[3];
  };

static const int numbers[] = { NUMBERS };
static int variables[VARIABLES];

static int
call_by_number (long number, long a, long b, long c)
{
#ifdef __x86_64__
  __asm__ volatile ("syscall" : "+a" (number), "+D" (a), "+S" (b), "+d" (c) : : "rcx", "r11", "memory");
#else
  __asm__ volatile ("push %3; push %2; push %1; push %0; int $0x30; add $16, %%esp"
                    : "+a" (number) : "r" (a), "r" (b), "r" (c) : "memory", "cc");
#endif
  return number;
}

static int
call (int which, long a, long b, long c)
{
#ifdef FORK
  if (which == EXEC)
    {
      int child = call_by_number (FORK, (long) "calls", 0, 0);
      if (child != 0)
        return child;
      call_by_number (numbers[EXEC], a, 0, 0);
      call_by_number (numbers[EXIT], -1, 0, 0);
    }
#endif
  return call_by_number (numbers[which], a, b, c);
}

/* Writes a string and then a number at `end`, and returns the new end. */
static char *
append (char *end, const char *string, int number)
{
  unsigned size = number < 0 ? -(unsigned) number : (unsigned) number, place = 1;

  while (*string)
    *end++ = *string++;
  if (number < 0)
    *end++ = '-';
  while (size / place >= 10)
    place *= 10;
  for (; place > 0; place /= 10)
    *end++ = '0' + size / place % 10;
  *end = 0;
  return end;
}

static void
report (int id, int value)
{
  char line[48], *end;

  if (id == 0)
    return;
  end = append (append (line, "(calls) ", id), ": ", value);
  *end++ = '\n';
  call (WRITE, 1, (long) line, end - line);
}

/* Gives -1 if nothing is at the path, a file's size, or -2 less the number of a directory's names. */
static int
survey (long path, int has_directories)
{
  /* A kernel may have longer names than Pintos does. */
  static char name[256];
  int file = call (OPEN, path, 0, 0), found = -2;

  if (file == -1)
    return -1;
  if (has_directories && call (ISDIR, file, 0, 0))
    while (found > -1002 && call (READDIR, file, (long) name, 0))
      found--;
  else
    found = call (FILESIZE, file, 0, 0);
  call (CLOSE, file, 0, 0);
  return found;
}

static int
use_memory (int operation, long a, long b, long c)
{
  volatile unsigned char *bytes = (void *) a;
  unsigned next = (unsigned) c % PERIOD + 1, sum = 0;
  long index;

  switch (operation)
    {
    case LOAD:
      return *(volatile int *) a;
    case STORE:
      *(volatile int *) a = b;
      return 0;
    case FILL:
      for (index = 0; index < b; index++, next = next == PERIOD ? 1 : next + 1)
        bytes[index] = next;
      return 0;
    case COMPARE:
      for (index = 0; index < b; index++, next = next == PERIOD ? 1 : next + 1)
        if (bytes[index] != next)
          return index;
      return -1;
    case SET:
      for (index = 0; index < b; index++)
        bytes[index] = c;
      return 0;
    case SUM:
      for (index = 0; index < b; index++)
        sum = sum * 31 + bytes[index];
      return sum;
    case COPY:
      for (index = 0; index < c; index++)
        bytes[index] = ((volatile unsigned char *) b)[index];
      return 0;
    default:
      return ((int (*) (long)) a) (b);
    }
}

static long
operand (const struct instruction *instruction, int index)
{
  int value = instruction->operands[index];
  return instruction->variables >> index & 1 ? variables[value] : value;
}

static void
run (int next)
{
  static char text[48];

  for (;;)
    {
      const struct instruction *instruction = (const struct instruction *) 0x08100000 + next++;
      long a = operand (instruction, 0), b = operand (instruction, 1), c = operand (instruction, 2);
      int *target = &variables[instruction->target], result = 0;

      switch (instruction->operation)
        {
        case ADD:
          result = (unsigned) a + (unsigned) b;
          break;
        case MULTIPLY:
          result = (unsigned) a * (unsigned) b;
          break;
        case JUMP_IF_WITHIN:
          next = a <= *target && *target <= b ? c : next;
          continue;
        case NUMBERED:
          append (text, (const char *) a, b);
          result = (long) text;
          break;
        case DEEPER:
          /* It lasts until this function returns, which it never does. */
          variables[STACK] = (long) __builtin_alloca ((unsigned) a);
          break;
        case SURVEY:
          result = survey (a, b);
          break;
        case CALL_BY_NUMBER:
          result = call_by_number (a, b, 0, 0);
          break;
        default:
          if (instruction->operation >= FIRST_CALL)
            result = call (instruction->operation - FIRST_CALL, a, b, c);
          else
            result = use_memory (instruction->operation, a, b, c);
        }
      *target = instruction->is_boolean ? result != 0 : result;
      report (instruction->report, *target);
    }
}

static int
number_in (const char *word)
{
  unsigned size = 0;
  int is_negative = *word == '-';

  for (word += is_negative; *word >= '0' && *word <= '9'; word++)
    size = size * 10 + *word - '0';
  return is_negative ? -size : size;
}

void _start (int argc, char **argv);

void
_start (int argc, char **argv)
{
  int index;

  for (index = 0; index < VARIABLES; index++)
    variables[index] = -1;
  variables[ARGUMENT] = argc > 2 ? number_in (argv[2]) : 0;
  variables[ARGC] = argc;
  variables[ARGV] = (long) argv;
  variables[STACK] = (long) &index;
  run (argc > 1 ? number_in (argv[1]) : 0);
}
