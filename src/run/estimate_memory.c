#include "estimate_memory.h"

#include <unistd.h>

#include "advice.h"
#include "base/memory.h"
#include "text/text.h"

/* Infinite if the file is absent, or says "max". */
static double read_limit(const char *mount, const char *group, const char *name)
{
  char *path = string_format("%s%s/%s", mount, group, name);
  FILE *file = fopen(path, "re");
  free(path);
  double limit = INFINITY;
  if (!file) return limit;
  char text[32];
  if (fgets(text, sizeof text, file)) {
    text[strcspn(text, "\n")] = '\0';
    (void)number_parse(text, &limit);
  }
  (void)fclose(file);
  return limit;
}

/* The least limit on a control group and those above it. `group` is used up. */
static double group_limit(const char *mount, char *group, const char *name)
{
  double limit = read_limit(mount, group, name);
  for (char *slash; (slash = strrchr(group, '/'));) {
    *slash = '\0';
    limit = fmin(limit, read_limit(mount, group, name));
  }
  return limit;
}

/* Slurm and containers set their limits here. Each line is ID:CONTROLLERS:GROUP, with no controllers in version 2. */
static double control_group_bytes(void)
{
  double limit = INFINITY;
  FILE *file = fopen("/proc/self/cgroup", "re");
  if (!file) return limit;
  for (char line[PETSC_MAX_PATH_LEN]; fgets(line, sizeof line, file);) {
    line[strcspn(line, "\n")] = '\0';
    char *group = strchr(line, '/');
    if (!group) continue;
    if (strncmp(line, "0::", 3) == 0)
      limit = fmin(limit, group_limit("/sys/fs/cgroup", group, "memory.max"));
    else if (strstr(line, ":memory:"))
      limit = fmin(limit, group_limit("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"));
  }
  (void)fclose(file);
  return limit;
}

static PetscErrorCode find_node_bytes(double *bytes)
{
  const char *given = getenv("ALULA_MEMORY_MEGABYTES");
  double megabytes = 0;
  if (!given || !*given)
    *bytes = fmin((double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE), control_group_bytes());
  else if (number_parse(given, &megabytes) && megabytes > 0)
    *bytes = 1e6 * megabytes;
  else
    return failure_raise(FAILURE_INPUT, "alula: ALULA_MEMORY_MEGABYTES is '%s'; give a plain positive number",
                         text_excerpt(given).text);
  return 0;
}

/* A ulimit is a hard edge, so a run must keep clear of it by the estimate's error, and by the buffers for output. */
static const double ESTIMATE_MARGIN = 1.15, OUTPUT_BYTES = 16e6;

static PetscErrorCode compare_with_limits(double rank_bytes, double node_bytes, const char *subject)
{
  const ProcessLimit process = memory_process_limit();
  const double mapped = process.used + ESTIMATE_MARGIN * (rank_bytes - ESTIMATE_PROGRAM_BYTES) + OUTPUT_BYTES;
  double node_has = 0;

  PetscFunctionBeginUser;
  PetscCall(find_node_bytes(&node_has));
  if (node_bytes > node_has)
    PetscCall(failure_raise(FAILURE_INPUT,
                            "%s needs about %s of memory on a node that has %s; coarsen grid.spacing, shrink the grid "
                            "or use more nodes (ALULA_MEMORY_MEGABYTES overrides what a node has)",
                            subject, describe_bytes(node_bytes).text, describe_bytes(node_has).text));
  if (mapped > process.limit)
    PetscCall(failure_raise(FAILURE_INPUT,
                            "%s needs about %s of memory in a process that is limited to %s; coarsen grid.spacing, "
                            "use more ranks or raise the limit with %s",
                            subject, describe_bytes(mapped).text, describe_bytes(process.limit).text, process.name));
  PetscFunctionReturn(0);
}

bool memory_is_exceeded(double rank_bytes)
{
  return compare_with_limits(rank_bytes, rank_bytes, "") != 0;
}

PetscErrorCode memory_require(MPI_Comm comm, double rank_bytes, const char *subject)
{
  MPI_Comm node;
  double node_bytes = 0;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
  PetscCallMPI(MPI_Allreduce(&rank_bytes, &node_bytes, 1, MPI_DOUBLE, MPI_SUM, node));
  PetscCallMPI(MPI_Comm_free(&node));
  PetscCall(failure_agree(comm, compare_with_limits(rank_bytes, node_bytes, subject)));
  PetscFunctionReturn(0);
}

PetscErrorCode estimate_require_memory(MPI_Comm comm, const Case *spec, const Estimate *estimate, int ranks)
{
  int rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  const bool works = rank < ranks && rank < estimate->most_ranks;
  /* More ranks share out the flow, but each holds all the markers. */
  const bool markers_rule = estimate->repeated_bytes - ESTIMATE_PROGRAM_BYTES > estimate->divided_bytes;
  char *subject =
      string_format("%s: the run%s", spec->path,
                    markers_rule ? ", whose markers take the most unless coupling.method is explicit," : "");
  const PetscErrorCode code = memory_require(comm, works ? estimate_rank_bytes(estimate, ranks) : 0, subject);
  free(subject);
  PetscFunctionReturn(code);
}

PetscErrorCode estimate_admit(MPI_Comm comm, const Case *spec, Diagnostics *warnings)
{
  const Estimate estimate = estimate_run(spec);
  int rank, size;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  PetscCall(estimate_require_memory(comm, spec, &estimate, size));
  if (rank == 0) estimate_advise(spec, &estimate, warnings);
  PetscFunctionReturn(0);
}
