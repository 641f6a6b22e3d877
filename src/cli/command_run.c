#include "alula/alula.h"
#include "base/memory.h"
#include "commands.h"

/* Through the library's public functions alone. The first failure is the one reported. */
static AlulaStatus run_to_its_end(const AlulaOptions *options, char **message)
{
  AlulaSimulation *simulation;
  AlulaStatus status = alula_create(options, &simulation);
  if (!status) status = alula_run(simulation);
  if (status && status != ALULA_STOPPED) *message = string_copy(alula_error_message());
  const AlulaStatus closing = alula_destroy(simulation);
  if (!closing || *message) return status;
  *message = string_copy(alula_error_message());
  return closing;
}

static PetscErrorCode run(const Arguments *arguments, int *status)
{
  const CaseRequest request = arguments_case(arguments);
  RunOptions flags;
  char *message = NULL;

  PetscFunctionBeginUser;
  PetscCall(arguments_run_options(arguments, &flags));
  char *default_directory = run_default_directory(request.path);
  const AlulaOptions options = {.size = sizeof options,
                                .case_path = request.path,
                                .settings = request.settings,
                                .setting_count = request.setting_count,
                                .output = flags.directory ? flags.directory : default_directory,
                                .overwrite = flags.overwrite,
                                .resume = flags.resume,
                                .verbose = true,
                                .walltime = flags.deadline};
  *status = (int)run_to_its_end(&options, &message);
  const PetscErrorCode code = message ? failure_raise(failure_of_exit_status(*status), "%s", message) : 0;
  free(message);
  free(default_directory);
  PetscFunctionReturn(code);
}

const Command command_run = {
    .name = "run",
    .summary = "Simulate a case",
    .operands = "CASE",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = (const Flag *const[]){&flag_output, &flag_set, &flag_overwrite, &flag_resume, &flag_walltime, NULL},
    .details = "It runs alone, or under mpirun or srun on any number of ranks. SIGTERM, SIGINT and SIGUSR1 stop it\n"
               "with a checkpoint. PETSc's options, such as -log_view, may come last.\n",
    .example = "mpirun -n 4 alula run airfoil-flap.yaml -o stiff --set bodies.flap.motion.angle.stiffness=0.1",
    .parallel = run,
};
