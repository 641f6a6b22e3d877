#include "launcher.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/memory.h"

/* An MPI's launcher may itself run under a batch system's, so the innermost come first. */
static const struct {
  const char *rank, *size;
} variables[] = {
    {"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"}, /* Open MPI */
    {"MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"},   /* MVAPICH's mpirun_rsh */
    {"PMI_RANK", "PMI_SIZE"},                         /* MPICH, Intel MPI, Flux, and srun --mpi=pmi2 */
    {"JSM_NAMESPACE_RANK", "JSM_NAMESPACE_SIZE"},     /* LSF's jsrun */
};

static int variable(const char *name, int otherwise)
{
  const char *text = getenv(name);
  return text && *text ? (int)strtol(text, NULL, 10) : otherwise;
}

Launcher launcher_find(void)
{
  const int tasks = variable("SLURM_STEP_NUM_TASKS", 0);
  const bool is_task = tasks > 0 && variable("SLURM_TASK_PID", getpid()) == getpid();
  for (size_t v = 0; v < LENGTH_OF(variables); v++) {
    const int size = variable(variables[v].size, 0);
    if (size > 0) return (Launcher){variable(variables[v].rank, 0), size, .is_present = true, .is_slurm = is_task};
  }
  if (is_task) return (Launcher){variable("SLURM_PROCID", 0), tasks, .is_present = true, .is_slurm = true};

  const int rank = variable("PMIX_RANK", variable("PALS_RANKID", -1));
  /* Each of a script's copies may be meant to do work of its own, so there each counts as a job by itself. */
  if (tasks > 0 && rank < 0) return (Launcher){0, 1, .is_present = true, .is_slurm = true, .script_tasks = tasks};
  if (rank >= 0) return (Launcher){rank, 0, .is_present = true, .is_slurm = tasks > 0, .script_tasks = tasks};
  return (Launcher){0, 1, .is_present = getenv("SLURM_STEP_ID") != NULL};
}

const char *launcher_remedy(Launcher launcher)
{
  return launcher.is_slurm
             ? "use the mpirun of the MPI that alula --version names, or give srun the --mpi that suits it "
               "(srun --mpi=list shows them)"
             : "use the mpirun of the MPI that alula --version names";
}
