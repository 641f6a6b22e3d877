/* Setting, saving and restoring the fluid's state. */
#include "fluid_state.h"

#include "base/memory.h"
#include "transpose.h"

Slab fluid_share(const Fluid *fluid)
{
  const Slabs *slabs = &fluid->solver.slabs;
  const Rows held = slabs_held(slabs);
  return (Slab){slabs->ny + 1, slabs->nx + 1, held.first, rows_count(held), NULL, slabs->transposed};
}

Slab fluid_layout(const Fluid *fluid)
{
  const Slabs *slabs = &fluid->solver.slabs;
  if (!slabs->transposed) return fluid_share(fluid);
  const long rows = slabs->nx + 1, first = rows * slabs->rank / slabs->size,
             end = rows * (slabs->rank + 1) / slabs->size;
  return (Slab){(int)rows, slabs->ny + 1, (int)first, (int)(end - first), NULL, false};
}

static Slab with_values(Slab slab)
{
  slab.values = ALLOCATE((size_t)slab.row_count * (size_t)slab.columns, double);
  return slab;
}

/* Between a slab, whose rows are packed, and a field, whose rows are padded. */
static void copy_rows(const Slabs *slabs, Slab slab, Field *field, bool into_field)
{
  const size_t bytes = sizeof(double) * (size_t)slab.columns;
  for (int n = 0; n < slab.row_count; n++) {
    double *packed = slab.values + (ptrdiff_t)n * slab.columns, *padded = field_row(slabs, field, slab.first_row + n);
    memcpy(into_field ? padded : packed, into_field ? packed : padded, bytes);
  }
}

/* The same for a slab in fluid_layout. Collective. */
static PetscErrorCode copy_field(const Fluid *fluid, Slab slab, Field *field, bool into_field)
{
  const Slabs *slabs = &fluid->solver.slabs;
  const Slab share = slabs->transposed ? with_values(fluid_share(fluid)) : slab;

  PetscFunctionBeginUser;
  if (slabs->transposed && into_field) PetscCall(slab_transpose(slabs->comm, slab, share));
  copy_rows(slabs, share, field, into_field);
  if (slabs->transposed && !into_field) PetscCall(slab_transpose(slabs->comm, share, slab));
  if (slabs->transposed) free(share.values);
  PetscFunctionReturn(0);
}

/* The given vorticity waits in the ψ fields until they are solved for. */
static void given_row(void *context, int level, int j, double *row)
{
  const Fluid *fluid = context;
  const double h = planar_spacing(&fluid->grid, level);
  const double *vorticity = field_row(&fluid->solver.slabs, &fluid->flow.level[level].psi, j);
  for (int i = 0; i < fluid->grid.nx; i++) row[i] = h * h * vorticity[i];
}

/* With α = 0 the solver leaves z at zero, so take each level's edge vorticity from the next one's ψ. */
static PetscErrorCode find_edge_vorticity(Fluid *fluid, int level)
{
  const Slabs *slabs = &fluid->solver.slabs;
  const Rows rows = rows_common(ring_rows(slabs->ny), slabs->own);
  const double scale = ldexp(fluid->edge_alpha, -2 * (level + 1));
  double *z = fluid->vorticity_rows[0];

  for (int j = rows.first; j < rows.end; j++) {
    for (int i = 1; i < slabs->nx; i++) z[i] = scale * vertex_circulation(fluid, level + 1, i, j);
    ring_record(&fluid->solver.ring, PART_Z, j, z);
    ring_record(&fluid->solver.ring, PART_PSI, j, field_row(slabs, &fluid->flow.level[level + 1].psi, j));
  }
  return ring_interpolate(&fluid->solver.ring, &fluid->flow.level[level].edges);
}

PetscErrorCode fluid_find_wall_vorticity(Fluid *fluid)
{
  HierarchyLevel *box = fluid->flow.level;
  if (fluid->grid.boundary != BOUNDARY_WALLS) return 0;
  return walls_find_vorticity(&fluid->solver.slabs, &box->psi, fluid->flow.sliding, fluid->edge_alpha, &box->edges);
}

static PetscErrorCode read_vorticity(Fluid *fluid, SlabVorticity source, void *context, Slab slab)
{
  PetscFunctionBeginUser;
  for (int level = 0; level < fluid->grid.levels; level++) {
    PetscCall(source(context, &fluid->given, level, slab));
    PetscCall(copy_field(fluid, slab, &fluid->flow.level[level].psi, true));
  }
  PetscFunctionReturn(0);
}

PetscErrorCode fluid_set_vorticity(Fluid *fluid, SlabVorticity source, void *context)
{
  const Slab slab = with_values(fluid_layout(fluid));

  PetscFunctionBeginUser;
  const PetscErrorCode code = read_vorticity(fluid, source, context, slab);
  free(slab.values);
  PetscCall(code);
  PetscCall(hierarchy_set_source(&fluid->flow, given_row, fluid));
  PetscCall(hierarchy_solve(&fluid->flow, 0));
  for (int level = 0; level + 1 < fluid->grid.levels; level++) PetscCall(find_edge_vorticity(fluid, level));
  PetscCall(fluid_find_wall_vorticity(fluid));
  PetscFunctionReturn(0);
}

static PetscErrorCode archive_field(Fluid *fluid, Archive *archive, const char *name, Field *field, Slab slab)
{
  PetscFunctionBeginUser;
  if (!archive->loading) PetscCall(copy_field(fluid, slab, field, false));
  PetscCall(archive->block(archive, name, slab_as_block(slab)));
  if (archive->loading) PetscCall(copy_field(fluid, slab, field, true));
  PetscFunctionReturn(0);
}

static PetscErrorCode archive_edges(Fluid *fluid, Archive *archive, const char *name, Edges *edges)
{
  Edges stored = edges_create(fluid->given.nx, fluid->given.ny);
  edges_orient(&fluid->solver.slabs, edges, &stored);
  const PetscErrorCode code = archive->numbers(archive, name, stored.values, (size_t)stored.count);
  edges_orient(&fluid->solver.slabs, &stored, edges);
  edges_destroy(&stored);
  return code;
}

/* The mean flow and the walls' speeds. */
static PetscErrorCode archive_velocities(Fluid *fluid, Archive *archive)
{
  const Slabs *slabs = &fluid->solver.slabs;
  Vec2 mean_flow = slabs_orient(slabs, fluid->flow.mean_flow);
  PetscErrorCode code = archive->numbers(archive, "mean_flow", (double *)&mean_flow, 2);
  fluid->flow.mean_flow = slabs_orient(slabs, mean_flow);
  edges_orient_speeds(slabs, fluid->flow.sliding);
  if (!code) code = archive->numbers(archive, "sliding", fluid->flow.sliding, EDGE_COUNT);
  edges_orient_speeds(slabs, fluid->flow.sliding);
  return code;
}

static PetscErrorCode archive_level(Fluid *fluid, Archive *archive, int level, Slab slab)
{
  HierarchyLevel *flow = &fluid->flow.level[level];
  char name[64];

  PetscFunctionBeginUser;
  PetscCall(PetscSNPrintf(name, sizeof name, "streamfunction%d", level));
  PetscCall(archive_field(fluid, archive, name, &flow->psi, slab));
  PetscCall(PetscSNPrintf(name, sizeof name, "advection%d", level));
  PetscCall(archive_field(fluid, archive, name, &fluid->advection[level], slab));
  PetscCall(PetscSNPrintf(name, sizeof name, "edges%d", level));
  if (!archive->loading) PetscCall(edges_join(&fluid->solver.slabs, &flow->edges));
  PetscCall(archive_edges(fluid, archive, name, &flow->edges));
  if (archive->loading) PetscCall(hierarchy_fill_halo(&fluid->flow, level));
  PetscFunctionReturn(0);
}

/* In the case's own axes, so that a run may resume on slabs that lie the other way. */
PetscErrorCode fluid_archive(Fluid *fluid, Archive *archive)
{
  PetscErrorCode code = 0;

  PetscFunctionBeginUser;
  PetscCall(archive->numbers(archive, "edge_alpha", &fluid->edge_alpha, 1));
  PetscCall(archive->numbers(archive, "last_dt", &fluid->last_dt, 1));
  PetscCall(archive_velocities(fluid, archive));
  const Slab slab = with_values(fluid_layout(fluid));
  for (int level = 0; level < fluid->grid.levels && !code; level++) code = archive_level(fluid, archive, level, slab);
  free(slab.values);
  PetscFunctionReturn(code);
}
