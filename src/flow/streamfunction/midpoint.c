/* A packed flow holds each level's ψ, halved for each level so that it weighs as its velocity does. The first rank adds
 * each level's edges, and the mean flow. */
#include "midpoint.h"
#include "base/memory.h"
#include "fluid_state.h"

struct Midpoint {
  Fluid *fluid;
  Slab start_terms; /* (1 − αL) w on the finest level */
  Vec2 start_mean_flow;
  ptrdiff_t level_size, edges_size; /* of one level */
};

Midpoint *midpoint_create(Fluid *fluid)
{
  Midpoint *midpoint = ALLOCATE(1, Midpoint);
  midpoint->fluid = fluid;
  midpoint->start_terms = fluid_share(fluid);
  midpoint->level_size = (ptrdiff_t)midpoint->start_terms.row_count * midpoint->start_terms.columns;
  midpoint->edges_size = fluid->flow.level[0].edges.count;
  midpoint->start_terms.values = ALLOCATE(midpoint->level_size, double);
  return midpoint;
}

void midpoint_destroy(Midpoint *midpoint)
{
  if (midpoint) free(midpoint->start_terms.values);
  free(midpoint);
}

static bool holds_shared(const Midpoint *midpoint)
{
  return midpoint->fluid->solver.slabs.rank == 0;
}

static ptrdiff_t edges_offset(const Midpoint *midpoint, int level)
{
  return midpoint->fluid->grid.levels * midpoint->level_size + level * midpoint->edges_size;
}

static ptrdiff_t mean_flow_offset(const Midpoint *midpoint)
{
  return edges_offset(midpoint, midpoint->fluid->grid.levels);
}

ptrdiff_t midpoint_packed_size(const Midpoint *midpoint)
{
  return holds_shared(midpoint) ? mean_flow_offset(midpoint) + 2 : edges_offset(midpoint, 0);
}

/* ψ is a speed times the size of the eddies, which is taken to be a sixteenth of the box. */
double midpoint_packed_unit(const Midpoint *midpoint)
{
  const PlanarGrid *grid = &midpoint->fluid->grid;
  return grid->spacing * PetscMax(grid->nx, grid->ny) / 16 * sqrt((double)grid->nx * grid->ny);
}

static Slab packed_level(const Midpoint *midpoint, const double *packed, int level)
{
  Slab slab = fluid_share(midpoint->fluid);
  slab.values = (double *)packed + level * midpoint->level_size;
  return slab;
}

Slab midpoint_packed_psi(const Midpoint *midpoint, const double *packed)
{
  return packed_level(midpoint, packed, 0);
}

static double *slab_row(Slab slab, int j)
{
  return slab.values + (ptrdiff_t)(j - slab.first_row) * slab.columns;
}

static void pack_level(const Midpoint *midpoint, int level, Slab slab)
{
  const Fluid *fluid = midpoint->fluid;
  const Vec2 mean = fluid->flow.mean_flow;
  const double scale = ldexp(1, -level);
  for (int j = slab.first_row; j < slab.first_row + slab.row_count; j++) {
    const double *psi = field_row(&fluid->solver.slabs, &fluid->flow.level[level].psi, j);
    double *row = slab_row(slab, j);
    for (int i = 0; i < slab.columns; i++) row[i] = scale * (psi[i] - (mean.x * j - mean.y * i));
  }
}

static void unpack_level(Midpoint *midpoint, int level, Slab slab)
{
  Fluid *fluid = midpoint->fluid;
  const Vec2 mean = fluid->flow.mean_flow;
  const double scale = ldexp(1, level);
  for (int j = slab.first_row; j < slab.first_row + slab.row_count; j++) {
    double *psi = field_row(&fluid->solver.slabs, &fluid->flow.level[level].psi, j);
    const double *row = slab_row(slab, j);
    for (int i = 0; i < slab.columns; i++) psi[i] = scale * row[i] + (mean.x * j - mean.y * i);
  }
}

PetscErrorCode midpoint_pack(const Midpoint *midpoint, double *packed)
{
  Fluid *fluid = midpoint->fluid;

  PetscFunctionBeginUser;
  for (int level = 0; level < fluid->grid.levels; level++) {
    Edges *edges = &fluid->flow.level[level].edges;
    pack_level(midpoint, level, packed_level(midpoint, packed, level));
    PetscCall(edges_join(&fluid->solver.slabs, edges));
    for (int n = 0; holds_shared(midpoint) && n < edges->count; n++)
      packed[edges_offset(midpoint, level) + n] = ldexp(1, -level) * edges->values[n];
  }
  const Vec2 mean_flow = vec2_scale(midpoint_packed_unit(midpoint), fluid_mean_flow(fluid));
  if (holds_shared(midpoint)) memcpy(packed + mean_flow_offset(midpoint), &mean_flow, sizeof mean_flow);
  PetscFunctionReturn(0);
}

PetscErrorCode midpoint_packed_mean_flow(const Midpoint *midpoint, const double *packed, Vec2 *mean_flow)
{
  PetscFunctionBeginUser;
  *mean_flow = (Vec2){0, 0};
  if (midpoint->fluid->grid.boundary != BOUNDARY_PERIODIC) PetscFunctionReturn(0);
  if (holds_shared(midpoint)) memcpy(mean_flow, packed + mean_flow_offset(midpoint), sizeof *mean_flow);
  PetscCallMPI(MPI_Bcast(mean_flow, 2, MPI_DOUBLE, 0, midpoint->fluid->solver.slabs.comm));
  *mean_flow = vec2_scale(1 / midpoint_packed_unit(midpoint), *mean_flow);
  PetscFunctionReturn(0);
}

static PetscErrorCode unpack(Midpoint *midpoint, const double *packed)
{
  Fluid *fluid = midpoint->fluid;
  Vec2 mean_flow;

  PetscFunctionBeginUser;
  PetscCall(midpoint_packed_mean_flow(midpoint, packed, &mean_flow));
  fluid->flow.mean_flow = vec2_scale(fluid->grid.spacing, slabs_orient(&fluid->solver.slabs, mean_flow));
  for (int level = 0; level < fluid->grid.levels; level++) {
    const Edges *edges = &fluid->flow.level[level].edges;
    for (int n = 0; holds_shared(midpoint) && n < edges->count; n++)
      edges->values[n] = ldexp(1, level) * packed[edges_offset(midpoint, level) + n];
    PetscCallMPI(MPI_Bcast(edges->values, edges->count, MPI_DOUBLE, 0, fluid->solver.slabs.comm));
    unpack_level(midpoint, level, packed_level(midpoint, packed, level));
    PetscCall(hierarchy_fill_halo(&fluid->flow, level));
  }
  PetscFunctionReturn(0);
}

/* The edges hold α times the vorticity. Flows can be combined only if their α is the same. */
static void rescale_edges(Fluid *fluid)
{
  const double alpha = fluid_diffusion_number(fluid), ratio = alpha / fluid->edge_alpha;
  for (int level = 0; level < fluid->grid.levels; level++) {
    const Edges *edges = &fluid->flow.level[level].edges;
    for (EdgeSide side = 0; side < EDGE_COUNT; side++)
      for (int n = 0; n < edges->length[side]; n++) edges->line[PART_Z][side][n] *= ratio;
  }
  fluid->edge_alpha = alpha;
}

PetscErrorCode midpoint_begin(Midpoint *midpoint)
{
  Fluid *fluid = midpoint->fluid;
  const Slab terms = midpoint->start_terms;

  PetscFunctionBeginUser;
  fluid->seconds -= MPI_Wtime();
  rescale_edges(fluid);
  PetscCall(fluid_load_terms(fluid, (Vec2){0, 0}, TERMS_KEEP_START));
  for (int j = terms.first_row; j < terms.first_row + terms.row_count; j++)
    PetscCall(PetscArraycpy(slab_row(terms, j), field_row(&fluid->solver.slabs, fluid->advection, j), terms.columns));
  midpoint->start_mean_flow = fluid->flow.mean_flow;
  fluid->seconds += MPI_Wtime();
  PetscFunctionReturn(0);
}

PetscErrorCode midpoint_predict(Midpoint *midpoint, const double *middle, Vec2 stream, SpreadImpulses impulses)
{
  Fluid *fluid = midpoint->fluid;
  const PlanarGrid *grid = &fluid->grid;
  const Slab terms = midpoint->start_terms;

  PetscFunctionBeginUser;
  fluid->seconds -= MPI_Wtime();
  PetscCall(unpack(midpoint, middle));
  for (int j = terms.first_row; j < terms.first_row + terms.row_count; j++) {
    double *kept = field_row(&fluid->solver.slabs, fluid->advection, j);
    const double *start = slab_row(terms, j), *added = slab_row(impulses.circulation, j);
    for (int i = 0; i < terms.columns; i++) kept[i] = start[i] + added[i];
  }
  PetscCall(fluid_load_terms(fluid, stream, TERMS_MIDPOINT));
  if (grid->boundary == BOUNDARY_PERIODIC)
    fluid->flow.mean_flow = vec2_add_scaled(midpoint->start_mean_flow, 1 / (grid->spacing * grid->nx * grid->ny),
                                            slabs_orient(&fluid->solver.slabs, impulses.total));
  fluid->predicting = true;
  fluid->predicted = (Rows){0, 0};
  fluid->seconds += MPI_Wtime();
  PetscFunctionReturn(0);
}
