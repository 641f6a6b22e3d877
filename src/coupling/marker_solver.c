#include "marker_solver.h"

#include "alula/memory.h"
#include "alula/ranks.h"

PetscErrorCode marker_solver_create(MPI_Comm comm, const Case *spec, Fluid *fluid, const Structure *bodies,
                                    MarkerSolver *solver)
{
  const int passes = spec->coupling.method == METHOD_EXPLICIT ? spec->coupling.passes : 0;

  PetscFunctionBeginUser;
  *solver = (MarkerSolver){.comm = comm, .spec = spec, .fluid = fluid};
  PetscCall(sites_create(comm, spec, bodies, &solver->sites));
  solver->age.position = ALLOCATE(sites_moving(&solver->sites), Vec2);
  PetscCall(bordered_create(comm, 2 * solver->sites.count, structure_unknown_count(bodies), passes, &solver->bordered));
  PetscFunctionReturn(0);
}

static PetscErrorCode discard(MarkerSolver *solver)
{
  PetscFunctionBeginUser;
  if (solver->response) PetscCall(solver->response->destroy(solver->response));
  solver->response = NULL;
  solver->age.solves = 0;
  solver->factor_is_current = false;
  tables_destroy(&solver->tables);
  PetscFunctionReturn(0);
}

PetscErrorCode marker_solver_destroy(MarkerSolver *solver)
{
  PetscFunctionBeginUser;
  PetscCall(discard(solver));
  PetscCall(bordered_destroy(&solver->bordered));
  sites_destroy(&solver->sites);
  free(solver->age.position);
  PetscFunctionReturn(0);
}

/* In cells. A given sub-domain is covered from the start. */
static Vec2 extent(const MarkerSolver *solver)
{
  const Case *spec = solver->spec;
  Box box = bounding_box(solver->sites.position, solver->sites.count);
  if (spec->coupling.has_subdomain && sites_moving(&solver->sites) > 0) {
    const Box given = spec->coupling.subdomain, level = grid_box(&spec->grid, 0);
    const Vec2 corners[2] = {{fmax(given.low.x, level.low.x), fmax(given.low.y, level.low.y)},
                             {fmin(given.high.x, level.high.x), fmin(given.high.y, level.high.y)}};
    for (int n = 0; n < 2; n++)
      box = box_include(box, vec2_scale(1 / spec->grid.spacing, vec2_sub(corners[n], level.low)));
  }
  return vec2_sub(box.high, box.low);
}

bool marker_solver_is_ready(const MarkerSolver *solver)
{
  if (solver->sites.count == 0) return true;
  if (!solver->response) return false;
  if (!solver->tables.storage) return true;
  if (solver->tables.alpha != fluid_diffusion_number(solver->fluid)) return false;
  return sites_moving(&solver->sites) == 0 || tables_cover(&solver->tables, extent(solver));
}

/* -coupling_unpreconditioned turns `exact` into the paper's baseline. */
static PetscErrorCode rebuild(MarkerSolver *solver, Reach reach)
{
  const CouplingSpec *coupling = &solver->spec->coupling;
  const Sites *sites = &solver->sites;
  PetscBool bare = PETSC_FALSE;

  PetscFunctionBeginUser;
  PetscCall(discard(solver));
  if (coupling->method == METHOD_EXACT) PetscCall(PetscOptionsHasName(NULL, NULL, "-coupling_unpreconditioned", &bare));
  if (coupling->method == METHOD_EXPLICIT || bare) {
    const Slab layout = fluid_layout(solver->fluid);
    solver->response = response_create_lumped(solver->comm, sites,
                                              (Rows){layout.first_row, layout.first_row + layout.row_count}, bare);
  } else {
    PetscCall(tables_create(solver->comm, solver->spec, fluid_diffusion_number(solver->fluid), reach, &solver->tables,
                            &solver->cache));
    PetscCall((coupling->drop_tolerance > 0 ? response_create_sparse : response_create_dense)(
        solver->comm, sites, &solver->tables, &solver->response));
  }
  if (coupling->method != METHOD_SUBDOMAIN)
    solver->response = response_create_flow(solver->fluid, sites, solver->response);
  PetscFunctionReturn(0);
}

PetscErrorCode marker_solver_precompute(MarkerSolver *solver)
{
  const bool may_grow = sites_moving(&solver->sites) > 0 && !solver->spec->coupling.has_subdomain;
  Reach reach = tables_choose_reach(&solver->spec->grid, extent(solver), may_grow);

  PetscFunctionBeginUser;
  PetscCall(RANKS_AGREE(solver->comm, COPY_OF(reach)));
  PetscCall(rebuild(solver, reach));
  PetscFunctionReturn(0);
}

static PetscErrorCode assemble(MarkerSolver *solver)
{
  return solver->response->assemble ? solver->response->assemble(solver->response) : 0;
}

static PetscErrorCode factor(MarkerSolver *solver)
{
  const Sites *sites = &solver->sites;

  PetscFunctionBeginUser;
  PetscCall(solver->response->factor(solver->response));
  PetscCall(PetscArraycpy(solver->age.position, sites->position + sites->still, sites_moving(sites)));
  solver->age.solves = 1;
  solver->age.iterations = 0;
  solver->factor_is_current = true;
  PetscFunctionReturn(0);
}

PetscErrorCode marker_solver_update(MarkerSolver *solver)
{
  /* No old factor takes much fewer iterations than this. */
  enum { FEWEST_ITERATIONS = 10 };

  PetscFunctionBeginUser;
  if (sites_moving(&solver->sites) == 0 && solver->factor_is_current) PetscFunctionReturn(0);
  solver->factor_is_current = false;
  PetscCall(assemble(solver));
  if (solver->age.solves == 0 || solver->response->factor_cost < FEWEST_ITERATIONS) PetscCall(factor(solver));
  PetscFunctionReturn(0);
}

/* A factor is retired once a solve with it costs more than its average, its own making included. */
static void age_factor(MarkerSolver *solver, int iterations)
{
  FactorAge *age = &solver->age;
  age->iterations += iterations;
  age->solves = iterations * age->solves > solver->response->factor_cost + age->iterations ? 0 : age->solves + 1;
}

PetscErrorCode marker_solver_solve(MarkerSolver *solver, BorderedProblem *problem)
{
  PetscFunctionBeginUser;
  problem->inverse_is_exact = solver->factor_is_current && solver->response->factor_is_exact;
  PetscCall(bordered_solve(&solver->bordered, solver->response, problem));
  if (solver->factor_is_current) PetscFunctionReturn(0);
  age_factor(solver, problem->iterations);
  if (problem->converged) PetscFunctionReturn(0);
  PetscCall(factor(solver));
  problem->inverse_is_exact = solver->response->factor_is_exact;
  PetscCall(bordered_solve(&solver->bordered, solver->response, problem));
  PetscFunctionReturn(0);
}

PetscErrorCode marker_solver_archive(MarkerSolver *solver, Archive *archive)
{
  const Reach reach = solver->tables.asked;
  double numbers[] = {reach.x, reach.y, solver->age.solves, solver->age.iterations};

  PetscFunctionBeginUser;
  PetscCall(archive->numbers(archive, "marker_solver", numbers, LENGTH_OF(numbers)));
  PetscCall(archive->numbers(archive, "factored_sites", (double *)solver->age.position,
                             2 * (size_t)sites_moving(&solver->sites)));
  if (!archive->loading || solver->sites.count == 0) PetscFunctionReturn(0);
  PetscCall(rebuild(solver, (Reach){(int)numbers[0], (int)numbers[1]}));
  if (numbers[2] == 0) PetscFunctionReturn(0);
  sites_place(&solver->sites, solver->age.position);
  PetscCall(assemble(solver));
  PetscCall(factor(solver));
  solver->age.solves = numbers[2];
  solver->age.iterations = numbers[3];
  PetscFunctionReturn(0);
}
