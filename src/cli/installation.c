#include "installation.h"

#include <errno.h>
#include <libgen.h>

#include "base/memory.h"
#include "output/files.h"

static char *resolve(const char *directory, const char *data, const char *name)
{
  char *path = string_format("%s/%s/%s", directory, data, name);
  char *resolved = realpath(path, NULL);
  free(path);
  return resolved;
}

PetscErrorCode installation_find(const char *name, char **path)
{
  char program[PATH_MAX];
  if (!realpath("/proc/self/exe", program)) return file_failure("/proc/self/exe", "find the program", errno);
  const char *directory = dirname(program);

  *path = resolve(directory, "alula-data", name);
  if (!*path) *path = resolve(directory, ALULA_DATA_FROM_PROGRAM, name);
  if (*path) return 0;
  return failure_raise(FAILURE_SYSTEM,
                       "%s/%s/%s: is missing; install Alula with `cmake --install`, or link to the program rather "
                       "than copy it",
                       directory, ALULA_DATA_FROM_PROGRAM, name);
}

int report_serial_failure(PetscErrorCode code)
{
  if (code) fprintf(stderr, "%s\n", failure_message());
  return failure_exit_status(code);
}
