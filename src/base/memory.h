/* Allocation that never returns NULL: a process out of memory says so and exits with status 4, which ends the MPI job.
 * Everything from here is released with free(). */
#pragma once

#include <stdarg.h>
#include <stdlib.h>

/* Zeroed, and aligned to a cache line so that vector code rounds the same way on every run. */
void *allocate(size_t count, size_t size);
#define ALLOCATE(count, Type) ((Type *)allocate((size_t)(count), sizeof(Type)))

/* Like realloc: the new part is not zeroed, and the alignment is malloc's. */
void *reallocate(void *memory, size_t count, size_t size);

/* Give freed pages back to the system. glibc seldom reuses an aligned block for another of the same size, so a process
 * that frees fields and makes them again would hold both. */
void memory_release_freed(void);

/* Have `handler` called with the message instead, to end the job's other processes too or to jump out of the work. If
 * it returns, or is NULL, the process ends as above. */
void memory_on_exhaustion(void (*handler)(const char *message));

/* Of ulimit -v and ulimit -d, the one that leaves this process less room. They count the bytes that are mapped, which
 * for libraries is several times what they use. The limit is infinite if there is neither. */
typedef struct {
  double limit, used;
  const char *name; /* "ulimit -v" */
} ProcessLimit;

ProcessLimit memory_process_limit(void);

#define LENGTH_OF(array) (sizeof(array) / sizeof((array)[0]))

char *string_copy(const char *text);

/* printf into a new string. */
char *string_format(const char *format, ...) __attribute__((format(printf, 1, 2)));
char *string_vformat(const char *format, va_list arguments) __attribute__((format(printf, 1, 0)));
