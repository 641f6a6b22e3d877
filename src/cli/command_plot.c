/* `alula plot`: find a Python that can draw, and become it. Arguments are passed as words, never through a shell. */
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memory.h"
#include "commands.h"
#include "installation.h"
#include "output/files.h"

#define NEEDED "Python 3.9 with h5py 3.5 and Matplotlib 3.6, or newer"

static const Flag flag_movie = {.name = "--movie", .help = "animate the snapshots too"};
static const Flag flag_view = {
    .name = "--view", .value = "XMIN,XMAX,YMIN,YMAX", .help = "the part of the flow to draw, in the case's units"};
static const Flag flag_limits = {.name = "--limits",
                                 .value = "[FIELD=]LOW,HIGH",
                                 .help = "the range of a field's colours; by default the vorticity's",
                                 .repeats = true};
static const Flag flag_format = {
    .name = "--format", .value = "pdf|svg", .help = "write each figure in this format as well as PNG", .repeats = true};

/* Whether this interpreter starts and imports everything that the script needs. */
static bool can_plot(const char *python, const char *script)
{
  const char *words[] = {python, script, "--probe", NULL};
  posix_spawn_file_actions_t silence;
  posix_spawn_file_actions_init(&silence);
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
    posix_spawn_file_actions_addopen(&silence, stream, "/dev/null", O_RDWR, 0);

  pid_t child;
  int status = -1;
  if (posix_spawnp(&child, python, &silence, NULL, (char *const *)words, environ) == 0) waitpid(child, &status, 0);
  posix_spawn_file_actions_destroy(&silence);
  return status == 0;
}

/* The first python3 on PATH that can plot, or else that of the build's environment, or the system's. The caller frees
 * it. */
static char *search_path(const char *script)
{
  const char *path = getenv("PATH");
  char *directories = string_format("%s:%s:/usr/bin", path ? path : "", ALULA_PYTHON_DIRECTORY), *rest = directories,
       *found = NULL;
  for (const char *directory; !found && (directory = strsep(&rest, ":"));) {
    if (!*directory) continue;
    char *python = path_join(directory, "python3");
    if (can_plot(python, script))
      found = python;
    else
      free(python);
  }
  free(directories);
  return found;
}

static PetscErrorCode find_python(const char *script, char **python)
{
  const char *chosen = getenv("ALULA_PYTHON");
  if (chosen && *chosen) {
    *python = string_copy(chosen);
    if (can_plot(chosen, script)) return 0;
    return failure_raise(FAILURE_SYSTEM, "ALULA_PYTHON=%s: is not " NEEDED "; name another, or unset it", chosen);
  }
  *python = search_path(script);
  if (*python) return 0;
  return failure_raise(FAILURE_SYSTEM, "alula plot: no python3 on PATH is " NEEDED "; install them (Debian: "
                                       "python3-h5py python3-matplotlib), or set ALULA_PYTHON to one that is");
}

/* Returns only if it fails. The script checks the flags' values. */
static PetscErrorCode become_python(const char *script, const Arguments *arguments)
{
  char *python = NULL;
  PetscErrorCode code = find_python(script, &python);
  if (!code) {
    char **words = ALLOCATE(arguments->given_count + 5, char *), **next = words;
    *next++ = string_copy(python);
    *next++ = string_copy(script);
    for (const GivenFlag *given = arguments->given; given < arguments->given + arguments->given_count; given++)
      *next++ = given->value ? string_format("%s=%s", given->flag->name, given->value) : string_copy(given->flag->name);
    *next++ = string_copy("--");
    *next++ = string_copy(arguments->operands[0]);
    execvp(python, words);
    code = file_failure(python, "start", errno);
    while (next > words) free(*--next);
    free(words);
  }
  free(python);
  return code;
}

static int plot(const Arguments *arguments)
{
  char *script = NULL;
  PetscErrorCode code = installation_find("python/alula_plot.py", &script);
  if (!code) code = become_python(script, arguments);
  free(script);
  return report_serial_failure(code);
}

const Command command_plot = {
    .name = "plot",
    .summary = "Draw a run or a sweep, and write its report",
    .operands = "DIR",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = (const Flag *const[]){&flag_movie, &flag_view, &flag_limits, &flag_format, NULL},
    .details =
        "Writes DIR/report.html and DIR/plots/. The run may still be going, and no display is needed.\n"
        "FIELD is vorticity, pressure, speed, u, v, w, q_criterion, streamfunction or stress. Limits are in the\n"
        "units of the colour bar, and one number N stands for -N,N, or for 0,N in speed and stress.\n"
        "It uses the first python3 on PATH that has h5py and Matplotlib, or the one in $ALULA_PYTHON.\n",
    .example = "alula plot airfoil-flap.out --view -0.5,2,-0.8,0.5 --limits 20 --limits pressure=-2,1 --format pdf",
    .serial = plot,
};
