/* The alula command: find the command that is asked for, run it, and report a failure once. */
#include <signal.h>

#include "api/host.h"
#include "help.h"
#include "job.h"
#include "launcher.h"
#include "libraries.h"
#include "text/text.h"

static const Command *const commands[] = {
    &command_run, &command_check, &command_sweep, &command_precompute, &command_plot, &command_new, NULL};

/* Without MPI, the first rank speaks for the job. The others end quietly with 0, since a launcher that saw them fail
 * might kill the first before it had spoken. */
static int report_without_mpi(PetscErrorCode code)
{
  if (!code || launcher_find().rank != 0) return 0;
  (void)fprintf(stderr, "%s\n", failure_message());
  return failure_exit_status(code);
}

static bool is_help(const char *word)
{
  return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "-help") == 0;
}

static bool can_stop_cleanly(const Command *command)
{
  for (const Flag *const *flag = command->flags; flag && *flag; flag++)
    if (*flag == &flag_walltime) return true;
  return false;
}

static int run_on_all_ranks(const Command *command, const Arguments *arguments)
{
  int rank, status = 0;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  const PetscErrorCode code = command->parallel(arguments, &status);
  if (code) status = failure_exit_status(code);
  (void)fflush(stdout);
  if (code && rank == 0) (void)fprintf(stderr, "%s\n", failure_message());
  (void)MPI_Allreduce(MPI_IN_PLACE, &status, 1, MPI_INT, MPI_MAX, PETSC_COMM_WORLD);
  return status;
}

static int run_parallel(const Command *command, Arguments *arguments)
{
  PetscErrorCode code = host_check_mpi();
  if (!code) code = libraries_claim_memory();
  if (code) return job_report_own_failure(code);
  host_hold_blas_to_one_thread();
  host_configure_mpi(!launcher_find().is_present);
  /* A closed pipe must not end a run, and a limit on file size is reported like a full disk. */
  (void)signal(SIGPIPE, SIG_IGN);
  (void)signal(SIGXFSZ, SIG_IGN);
  if (can_stop_cleanly(command)) stop_catch_signals();

  (void)PetscOptionsSetValue(NULL, "-no_signal_handler", NULL);
  if (arguments->petsc_word_count > 1) (void)PetscOptionsSetValue(NULL, "-options_left", NULL);
  code = job_start(&arguments->petsc_word_count, &arguments->petsc_words);
  if (code) return report_without_mpi(code);
  code = job_check_launcher();
  /* If the launcher does not tell the job's size, the first rank cannot know of a mismatch. */
  int (*report)(PetscErrorCode) = launcher_find().size > 0 ? report_without_mpi : job_report_own_failure;
  const int status = code ? report(code) : run_on_all_ranks(command, arguments);
  (void)PetscFinalize();
  return status;
}

static int run_command(const Command *command, int argc, char **argv)
{
  for (int i = 2; i < argc; i++)
    if (is_help(argv[i])) {
      if (launcher_find().rank == 0) help_print_command(command);
      return 0;
    }
  Arguments arguments;
  const PetscErrorCode code = arguments_parse(command, argc, argv, &arguments);
  int status = report_without_mpi(code);
  if (!code && command->parallel) status = run_parallel(command, &arguments);
  if (!code && command->serial && launcher_find().rank == 0) status = command->serial(&arguments);
  arguments_destroy(&arguments);
  return status;
}

int main(int argc, char **argv)
{
  const char *word = argc > 1 ? argv[1] : "";
  for (const Command *const *command = commands; *command; command++)
    if (strcmp(word, (*command)->name) == 0) return run_command(*command, argc, argv);
  if (launcher_find().rank != 0) return 0;

  if (strcmp(word, "--version") == 0) {
    libraries_print_versions();
    return report_without_mpi(host_check_mpi());
  }
  if (argc == 1 || is_help(word) || strcmp(word, "help") == 0) {
    help_print_overview(argc == 1 ? stderr : stdout, commands);
    return argc == 1 ? failure_exit_status(FAILURE_INPUT) : 0;
  }
  return report_without_mpi(failure_raise(
      FAILURE_INPUT, "alula: unknown command %s; simulate a case with alula run CASE, or see alula --help",
      text_excerpt(word).text));
}
