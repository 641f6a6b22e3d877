/* alula precompute: fill the cache with the B′ that a case starts with. */
#include "commands.h"
#include "run/estimate.h"
#include "simulation/simulation.h"

static PetscErrorCode start_simulation(MPI_Comm comm, const Case *spec, SimulationCosts *costs)
{
  Simulation *simulation = NULL;

  PetscFunctionBeginUser;
  PetscErrorCode code = simulation_create(comm, spec, &simulation);
  if (!code) code = run_start_simulation(comm, spec, simulation);
  if (!code) *costs = simulation_costs(simulation);
  PetscCall(simulation_destroy(&simulation));
  PetscFunctionReturn(code);
}

static PetscErrorCode report(const Case *spec, SimulationCosts costs, bool writable)
{
  if (costs.cache == CACHE_HIT) return PetscPrintf(PETSC_COMM_WORLD, "B' is already in %s\n", spec->coupling.cache);
  if (costs.cache == CACHE_NONE) return PetscPrintf(PETSC_COMM_WORLD, "This case needs no B'\n");
  return PetscPrintf(PETSC_COMM_WORLD, "B' was computed in %s, %s %s\n", describe_seconds(costs.precompute).text,
                     writable ? "for the cache in" : "but cannot be kept in", spec->coupling.cache);
}

static PetscErrorCode precompute_case(const Case *spec)
{
  SimulationCosts costs = {0};
  PetscErrorCode code = 0;
  bool writable = false;
  MPI_Comm working;

  PetscFunctionBeginUser;
  if (spec->grid.dimension == 3)
    PetscFunctionReturn(
        PetscPrintf(PETSC_COMM_WORLD, "In 3-D a run finds B' in moments, so there is nothing to keep\n"));
  if (!spec->coupling.cache)
    PetscFunctionReturn(failure_at(case_locate(spec, "coupling.cache"),
                                   "there is no cache to keep B' in; set coupling.cache to a directory"));
  PetscCall(cache_prepare(PETSC_COMM_WORLD, spec->coupling.cache, &writable));
  PetscCall(run_working_ranks(PETSC_COMM_WORLD, &spec->grid, &working));
  if (working != MPI_COMM_NULL) {
    code = start_simulation(working, spec, &costs);
    PetscCallMPI(MPI_Comm_free(&working));
  }
  PetscCall(failure_agree(PETSC_COMM_WORLD, code));
  PetscCall(report(spec, costs, writable));
  PetscFunctionReturn(0);
}

static PetscErrorCode precompute(const Arguments *arguments, int *status)
{
  Diagnostics warnings = {0};
  Case *spec = NULL;

  PetscFunctionBeginUser;
  (void)status;
  PetscErrorCode code = run_admit_case(PETSC_COMM_WORLD, arguments_case(arguments), &warnings, &spec);
  if (!code) code = precompute_case(spec);
  diagnostics_clear(&warnings);
  case_destroy(spec);
  PetscFunctionReturn(code);
}

const Command command_precompute = {
    .name = "precompute",
    .summary = "Compute a case's B' and keep it in the cache",
    .operands = "CASE",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = (const Flag *const[]){&flag_set, NULL},
    .details =
        "The cache is coupling.cache, else $ALULA_CACHE, else ~/.cache/alula. Runs fill it by themselves, so this\n"
        "is only a way to do it ahead of time.\n",
    .example = "alula precompute flap.yaml",
    .parallel = precompute,
};
