/* The state of incompressible flow on a hierarchy of grids, as a streamfunction ψ on the vertices; and storing it.
 * fluid.h advances it. Functions that return an error code are collective.
 *
 * The velocity is a uniform stream plus (∂ψ/∂y, −∂ψ/∂x). In a periodic box ψ also holds the mean flow, as a part that
 * is linear in x and y and that impulses drive. Whatever reads or adds to ψ therefore includes it. */
#pragma once

#include "elliptic/hierarchy.h"
#include "elliptic/spectral.h"
#include "grid/archive.h"
#include "grid/options.h"
#include "stencils.h"

typedef struct {
  PlanarGrid given, grid; /* the latter with the slabs' cell counts and sides */
  double viscosity;
  HierarchySolver solver;

  /* The state. Vorticity is not stored: inside a level it is Lψ, and on its edges it is the edges' z/α. */
  Hierarchy flow;
  Field *advection;  /* for each level, at the start of the last step */
  double edge_alpha; /* the α that the edges' z was found with */
  double last_dt;    /* 0 before the first step */

  double dt;
  bool predicting; /* between fluid_predict and fluid_correct */
  Rows predicted;  /* the rows of the finest level that hold s* */
  SpreadBuffer spread_buffer;

  Hierarchy response, pressure; /* made when first needed */
  Spectral *mirrored;           /* for the pressure between walls; likewise */
  double seconds;
  long solve_count;
} Fluid;

/* Fluid at rest. Destroy it even if this fails. */
PetscErrorCode fluid_create(MPI_Comm comm, const PlanarGrid *grid, double viscosity, PoissonKind poisson,
                            Fluid **created);
PetscErrorCode fluid_destroy(Fluid **destroyed);
PetscErrorCode fluid_archive(Fluid *fluid, Archive *archive);

/* How fast each wall slides along +x or +y at the end of the next step: bottom, top, left, right. They
 * start at rest. */
void fluid_set_walls(Fluid *fluid, const double speeds[4]);

/* What a periodic box's mean velocity has gained from impulses; zero with other boundaries. */
Vec2 fluid_mean_flow(const Fluid *fluid);

/* With no values: the vertices that this rank holds, which may be transposed; and its rows of a field that is read or
 * stored, which never are. Unless the former is transposed, they are the same. */
Slab fluid_share(const Fluid *fluid);
Slab fluid_layout(const Fluid *fluid);

/* Between a slab in fluid_layout and a field. */
PetscErrorCode fluid_copy_field(const Fluid *fluid, Slab slab, Field *field, bool into_field);

/* h²ω on an edge of a level. The edges hold z = α·h²·ω, and α falls by 4 with each level. */
static inline double edge_vorticity(const Fluid *fluid, int level, EdgeSide side, int index)
{
  return fluid->flow.level[level].edges.line[PART_Z][side][index] * ((double)(1L << 2 * level) / fluid->edge_alpha);
}

/* Set the walls' vorticity from the present flow and their speeds. */
PetscErrorCode fluid_find_wall_vorticity(Fluid *fluid);
