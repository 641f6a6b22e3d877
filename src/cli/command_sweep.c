/* alula sweep: one case, run with many values of some of its keys. */
#include "commands.h"
#include "run/sweep/sweep.h"

static const Flag flag_vary = {
    .name = "--vary", .value = "KEY=V1,V2,...", .help = "run with each of these values", .repeats = true};
static const Flag flag_cases = {.name = "--cases",
                                .value = "FILE.csv",
                                .help = "run with each row of a table whose columns are keys",
                                .repeats = true};
static const Flag flag_ranks_per_case = {
    .name = "--ranks-per-case", .value = "N", .help = "ranks for each run; by default they are shared evenly"};
static const Flag flag_task = {.name = "--task", .value = "I", .help = "do only run I, as one task of a job array"};
static const Flag flag_gather = {.name = "--gather", .help = "only write sweep.csv, from the runs so far"};

/* The case need not be complete without the sweep's values, so its own faults are left for each run's check. */
static void add_table(SweepPlan *plan, const char *path, CaseRequest request, Diagnostics *found)
{
  Diagnostics ignored = {0};
  Case *base = case_read(request.path, request.settings, request.setting_count, &ignored);
  sweep_plan_add_table(plan, path, base, found);
  case_destroy(base);
  diagnostics_clear(&ignored);
}

static PetscErrorCode read_plan(const Arguments *arguments, SweepPlan *plan)
{
  Diagnostics found = {0};
  if (!arguments_have(arguments, &flag_vary) && !arguments_have(arguments, &flag_cases))
    return failure_raise(FAILURE_INPUT,
                         "alula: there is nothing to sweep; add --vary KEY=V1,V2,... or --cases FILE.csv");
  for (int i = 0; i < arguments->given_count; i++) {
    const GivenFlag given = arguments->given[i];
    if (given.flag == &flag_vary) sweep_plan_add_list(plan, given.value, &found);
    if (given.flag == &flag_cases) add_table(plan, given.value, arguments_case(arguments), &found);
  }
  sweep_plan_check(plan, arguments->settings, arguments->setting_count, &found);
  const PetscErrorCode code = failure_from_diagnostics(&found);
  diagnostics_clear(&found);
  return code;
}

static PetscErrorCode read_options(const Arguments *arguments, SweepOptions *options)
{
  PetscFunctionBeginUser;
  if (arguments_have(arguments, &flag_task) && arguments_have(arguments, &flag_gather))
    PetscCall(failure_raise(FAILURE_INPUT, "alula: --task and --gather exclude each other; gather after the tasks"));
  PetscCall(arguments_run_options(arguments, &options->run));
  PetscCall(arguments_integer(arguments, &flag_ranks_per_case, 1, &options->ranks_per_case));
  PetscCall(arguments_integer(arguments, &flag_task, 0, &options->task));
  PetscFunctionReturn(0);
}

static PetscErrorCode sweep(const Arguments *arguments, int *status)
{
  const CaseRequest base = arguments_case(arguments);
  SweepOptions options = {.task = SWEEP_ALL_RUNS};
  SweepPlan plan = {.run_count = 1};

  PetscFunctionBeginUser;
  PetscCall(read_options(arguments, &options));
  PetscErrorCode code = failure_agree(PETSC_COMM_WORLD, read_plan(arguments, &plan));
  if (!code)
    code = arguments_have(arguments, &flag_gather) ? sweep_gather(PETSC_COMM_WORLD, base, &plan, options, status)
                                                   : sweep_run(PETSC_COMM_WORLD, base, &plan, options, status);
  sweep_plan_destroy(&plan);
  PetscFunctionReturn(code);
}

const Command command_sweep = {
    .name = "sweep",
    .summary = "Run a case with many values of its keys, and tabulate the results",
    .operands = "CASE",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = (const Flag *const[]){&flag_vary, &flag_cases, &flag_ranks_per_case, &flag_task, &flag_gather,
                                   &flag_output, &flag_set, &flag_overwrite, &flag_resume, &flag_walltime, NULL},
    .details = "The runs are the product of all the lists and tables, numbered from 0 with the last changing fastest.\n"
               "Each goes to DIR/run-NNNN, and their statistics to DIR/sweep.csv. The exit status is 75 if a run is\n"
               "unfinished, and else the highest of the runs'.\n",
    .example = "mpirun -n 6 alula sweep flap.yaml --vary bodies.flap.motion.angle.stiffness=0,0.001,0.1",
    .parallel = sweep,
};
