#include "job.h"

#include <sys/syscall.h>
#include <unistd.h>

#include "api/host.h"
#include "base/memory.h"
#include "launcher.h"

/* Set while MPI starts, to tell this process from the children that MPI may fork. */
static pid_t starting_process;

static int explain_failed_start(void)
{
  const Launcher launcher = launcher_find();
  const ProcessLimit process = memory_process_limit();
  starting_process = 0;
  if (launcher.rank == 0 || process.limit < INFINITY) {
    (void)fprintf(stderr, "alula: MPI or PETSc could not start; %s%s%s\n",
                  launcher.is_present ? launcher_remedy(launcher) : "see its message above",
                  process.limit < INFINITY ? ", or raise the limit on memory with " : "",
                  process.limit < INFINITY ? process.name : "");
  }
  return failure_exit_status(FAILURE_SYSTEM);
}

/* An MPI that cannot start ends the process with a status of its own, before any error handler can be set. Open MPI 4
 * does so under an srun that does not suit it. It calls _exit, so that is defined here, and exported. */
/* NOLINTNEXTLINE(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
__attribute__((visibility("default"))) void _exit(int status)
{
  if (status != 0 && starting_process == getpid()) status = explain_failed_start();
  for (;;) syscall(SYS_exit_group, status);
}

/* Other MPIs call exit. */
static void check_exit(int status, void *context)
{
  (void)context;
  if (status != 0 && starting_process == getpid()) _exit(status);
}

/* srun leaves a job's other ranks running when one exits. The alarm is in case MPI itself needs memory to abort. */
static void abort_job(const char *message)
{
  enum { PATIENCE_SECONDS = 10 };
  int size = 1, finalized = 0;
  MPI_Finalized(&finalized);
  if (!finalized) MPI_Comm_size(MPI_COMM_WORLD, &size);
  if (size == 1) return;
  (void)fprintf(stderr, "%s\n", message);
  alarm(PATIENCE_SECONDS);
  MPI_Abort(MPI_COMM_WORLD, failure_exit_status(FAILURE_SYSTEM));
}

PetscErrorCode job_start(int *petsc_word_count, char ***petsc_words)
{
  (void)on_exit(check_exit, NULL);
  starting_process = getpid();
  const PetscErrorCode code = PetscInitialize(petsc_word_count, petsc_words, NULL, NULL);
  starting_process = 0;
  if (code || failure_install_handler())
    return failure_raise(FAILURE_SYSTEM, "alula: PETSc could not start; check its options");
  memory_on_exhaustion(abort_job);
  host_is_own_program();
  return 0;
}

PetscErrorCode job_check_launcher(void)
{
  const Launcher launcher = launcher_find();
  int size;
  MPI_Comm_size(PETSC_COMM_WORLD, &size);
  if (size > 1) return 0;
  if (launcher.size > 1)
    return failure_raise(FAILURE_SYSTEM, "alula: was started as %d ranks that cannot see each other; %s", launcher.size,
                         launcher_remedy(launcher));
  if (launcher.rank > 0 && launcher.script_tasks == 0)
    return failure_raise(FAILURE_SYSTEM, "alula: was started as ranks that cannot see each other; %s",
                         launcher_remedy(launcher));
  if (launcher.script_tasks > 1)
    (void)fprintf(stderr, "alula: warning: this is one of srun's %d tasks, and runs by itself; to join them, %s\n",
                  launcher.script_tasks, launcher_remedy(launcher));
  return 0;
}

/* If the first rank has the same trouble, the launcher ends the job during the pause, so the message is printed once.
 */
int job_report_own_failure(PetscErrorCode code)
{
  enum { PAUSE_SECONDS = 5 };
  if (launcher_find().rank != 0) sleep(PAUSE_SECONDS);
  (void)fprintf(stderr, "%s\n", failure_message());
  return failure_exit_status(code);
}
