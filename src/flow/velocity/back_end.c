#include "back_end.h"

#include "base/memory.h"
#include "boundary.h"
#include "centre_pressure.h"
#include "convolution.h"
#include "face_stencils.h"
#include "inner_spin.h"
#include "momentum.h"
#include "projection.h"
#include "start.h"
#include "survey.h"
#include "vertex_values.h"

static PetscErrorCode destroy(Flow *base)
{
  VelocityFlow *flow = velocity_flow_of(base);
  for (int level = 0; flow->levels && level < base->grid.levels; level++) {
    free(flow->levels[level].head);
    for (int c = 0; c < 3; c++) {
      free(flow->levels[level].velocity[c]);
      free(flow->levels[level].advection[c]);
      free(flow->levels[level].increment[c]);
    }
  }
  for (int n = 0; n < WORK_ARRAYS; n++) free(flow->work[n]);
  for (int side = 0; side < 6; side++) free(flow->is_covered[side / 2][side % 2]);
  pencil_poisson_destroy(flow->poisson);
  free(flow->levels);
  free(flow->last_positions);
  free(flow->last_impulses);
  free(flow);
  return 0;
}

/* As a field on the vertices, with zeros where the quantity has no point. */
static PetscErrorCode archive_array(VelocityFlow *flow, Archive *archive, int level, const char *quantity,
                                    Staggering staggering, double *values)
{
  const Pencils *pencils = &flow->pencils;
  const Cuboid own = pencils_distinct_points(pencils, staggering);
  Block block = vertex_values_layout(&flow->base);
  /* Not ALLOCATE: glibc does not reuse freed aligned blocks, so each array would take memory of its own. */
  block.values = reallocate(NULL, block_length(block), sizeof(double));
  memset(block.values, 0, block_length(block) * sizeof(double));
  const CuboidArray stored = {block_cuboid(block), block.values};
  char *name = string_format("level%d/%s", level, quantity);
  PetscErrorCode code =
      archive->loading ? 0 : pencils_exchange(pencils, pencils_array(pencils, values), own, stored, stored.box);
  if (!code) code = archive->block(archive, name, block);
  if (!code && archive->loading)
    code = pencils_exchange(pencils, stored, stored.box, pencils_array(pencils, values), own);
  if (!code && archive->loading) code = pencils_fill_ghosts(pencils, values);
  free(name);
  free(block.values);
  return code;
}

/* A flow that has blown up leaves values in the ghosts that even a weight of 0 would pass on. */
static void clear_fields(VelocityFlow *flow)
{
  for (const VelocityLevel *level = flow->levels; level < flow->levels + flow->base.grid.levels; level++) {
    pencils_clear(&flow->pencils, level->head);
    for (int c = 0; c < 3; c++) {
      pencils_clear(&flow->pencils, level->velocity[c]);
      pencils_clear(&flow->pencils, level->increment[c]);
    }
  }
  for (int n = 0; n < WORK_ARRAYS; n++) pencils_clear(&flow->pencils, flow->work[n]);
  flow->is_stepping = false;
}

static PetscErrorCode archive(Flow *base, Archive *to)
{
  static const char *const velocities[] = {"u", "v", "w"}, *const advections[] = {"advection_x", "advection_y",
                                                                                  "advection_z"};
  VelocityFlow *flow = velocity_flow_of(base);

  PetscFunctionBeginUser;
  if (to->loading) clear_fields(flow);
  PetscCall(to->numbers(to, "flow_last_dt", &flow->last_dt, 1));
  PetscCall(to->numbers(to, "flow_holding_force", (double *)&flow->holding_force, 3));
  PetscCall(to->numbers(to, "flow_last_positions", flow->last_positions, 3 * (size_t)flow->marker_count));
  PetscCall(to->numbers(to, "flow_last_impulses", flow->last_impulses, 3 * (size_t)flow->marker_count));
  for (int level = 0; level < base->grid.levels; level++) {
    PetscCall(archive_array(flow, to, level, "head", AT_CENTRES, flow->levels[level].head));
    for (int c = 0; c < 3; c++) {
      PetscCall(archive_array(flow, to, level, velocities[c], at_faces(c), flow->levels[level].velocity[c]));
      PetscCall(archive_array(flow, to, level, advections[c], at_faces(c), flow->levels[level].advection[c]));
    }
  }
  PetscFunctionReturn(0);
}

static void set_step(Flow *flow, double dt)
{
  flow->dt = dt;
}

static void drive(Flow *base, const Driving *driving)
{
  VelocityFlow *flow = velocity_flow_of(base);
  flow->before = flow->now;
  flow->now = *driving;
}

static Vector holding_force(const Flow *flow)
{
  return ((const VelocityFlow *)flow)->holding_force;
}

/* Restrict and project the increments, and add them to the flow: those of a step without the markers, which ends with
 * `driving`, or the markers' own if that is NULL. */
static PetscErrorCode advance(VelocityFlow *flow, const Driving *driving)
{
  const double rate = 1 / flow->base.dt, kept = driving ? 0 : 1;
  const size_t size = cuboid_size(flow->pencils.padded);
  Vector added;

  PetscFunctionBeginUser;
  PetscCall(projection_restrict(flow));
  PetscCall(boundary_set_increments(flow, driving, flow->base.dt));
  for (int level = flow->base.grid.levels - 1; level >= 0; level--) {
    double *restrict head = flow->levels[level].head;
    const double *potential = flow->work[0];
    PetscCall(projection_project(flow, level));
    for (size_t n = 0; n < size; n++) head[n] = kept * head[n] + rate * potential[n];
    PetscCall(projection_hold_mean(flow, driving, &added));
    flow->holding_force = vector_add_scaled(flow->holding_force, rate, added);
    PetscCall(projection_accept(flow, level));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode predict(Flow *base, Vector stream)
{
  VelocityFlow *flow = velocity_flow_of(base);

  PetscFunctionBeginUser;
  flow->seconds -= MPI_Wtime();
  flow->is_stepping = true;
  PetscCall(momentum_of_step(flow, stream));
  PetscCall(advance(flow, &flow->now));
  flow->seconds += MPI_Wtime();
  PetscFunctionReturn(0);
}

static PetscErrorCode interpolate(Flow *base, const MarkerStencils *markers, double *velocities)
{
  return face_stencils_read(markers, velocity_flow_of(base)->levels[0].velocity, velocities);
}

static void spread(VelocityFlow *flow, const MarkerStencils *markers, const double *impulses)
{
  for (int level = 0; level < flow->base.grid.levels; level++)
    for (int c = 0; c < 3; c++) pencils_clear(&flow->pencils, flow->levels[level].increment[c]);
  face_stencils_spread(markers, impulses, flow->levels[0].increment);
}

static PetscErrorCode correct(Flow *base, const MarkerStencils *markers, const double *impulses)
{
  VelocityFlow *flow = velocity_flow_of(base);

  PetscFunctionBeginUser;
  flow->is_stepping = false;
  flow->last_dt = base->dt;
  flow->solve_count++;
  if (markers->count == 0) PetscFunctionReturn(0);
  flow->seconds -= MPI_Wtime();
  PetscCall(PetscArraycpy(flow->last_positions, markers->position, 3 * markers->count));
  PetscCall(PetscArraycpy(flow->last_impulses, impulses, 3 * markers->count));
  spread(flow, markers, impulses);
  PetscCall(advance(flow, NULL));
  flow->seconds += MPI_Wtime();
  PetscFunctionReturn(0);
}

static PetscErrorCode respond(Flow *base, const MarkerStencils *markers, const double *impulses, double *velocities)
{
  VelocityFlow *flow = velocity_flow_of(base);
  Vector added;

  PetscFunctionBeginUser;
  flow->seconds -= MPI_Wtime();
  flow->solve_count++;
  spread(flow, markers, impulses);
  PetscCall(projection_restrict(flow));
  PetscCall(boundary_set_increments(flow, NULL, 0));
  for (int level = base->grid.levels - 1; level >= 0; level--) PetscCall(projection_project(flow, level));
  PetscCall(projection_hold_mean(flow, NULL, &added));
  PetscCall(face_stencils_read(markers, flow->levels[0].increment, velocities));
  flow->seconds += MPI_Wtime();
  PetscFunctionReturn(0);
}

static double seconds(const Flow *flow)
{
  return ((const VelocityFlow *)flow)->seconds;
}

static long solve_count(const Flow *flow)
{
  return ((const VelocityFlow *)flow)->solve_count;
}

static void allocate_fields(VelocityFlow *flow)
{
  const Grid *grid = &flow->base.grid;
  flow->levels = ALLOCATE(grid->levels, VelocityLevel);
  for (int index = 0; index < grid->levels; index++) {
    VelocityLevel *level = &flow->levels[index];
    vector_store(level->cell, 3, 0, grid_cell(grid, index));
    level->head = pencils_allocate(&flow->pencils);
    for (int c = 0; c < 3; c++) {
      level->velocity[c] = pencils_allocate(&flow->pencils);
      level->advection[c] = pencils_allocate(&flow->pencils);
      level->increment[c] = pencils_allocate(&flow->pencils);
    }
  }
  for (int n = 0; n < WORK_ARRAYS; n++) flow->work[n] = pencils_allocate(&flow->pencils);
}

/* It has no implicit step. */
PetscErrorCode velocity_create(MPI_Comm comm, const FlowOptions *options, Flow **created)
{
  VelocityFlow *flow = ALLOCATE(1, VelocityFlow);

  PetscFunctionBeginUser;
  flow->base = (Flow){.comm = comm,
                      .grid = options->grid,
                      .viscosity = options->viscosity,
                      .destroy = destroy,
                      .archive = archive,
                      .set_step = set_step,
                      .drive = drive,
                      .start = velocity_start,
                      .holding_force = holding_force,
                      .predict = predict,
                      .interpolate = interpolate,
                      .correct = correct,
                      .respond = respond,
                      .create_stencils = face_stencils_create,
                      .choose_reach = convolution_choose_reach,
                      .create_green_table = convolution_create,
                      .create_enclosed_fluid = inner_spin_create,
                      .speed = survey_speed,
                      .fastest_place = survey_fastest_place,
                      .has_grid_oscillations = survey_grid_oscillations,
                      .kinetic_energy = survey_kinetic_energy,
                      .solve_pressure = centre_pressure_solve,
                      .layout = vertex_values_layout,
                      .field = vertex_values_field,
                      .sample = vertex_values_sample,
                      .seconds = seconds,
                      .solve_count = solve_count};
  flow->kernel = (Kernel){options->kernel, options->interpolation};
  flow->drivers = options->drivers;
  *created = &flow->base;
  PetscCall(pencils_create(comm, &options->grid, &flow->pencils));
  flow->poisson = pencil_poisson_create(&flow->pencils, AT_CENTRES);
  allocate_fields(flow);
  boundary_find_covered(flow);
  PetscFunctionReturn(0);
}
