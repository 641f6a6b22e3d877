#include "stiffness_filter.h"

#include "base/memory.h"
#include "numerics/sparse.h"
#include "parallel/ranks.h"

/* In cells: how thick a single curve acts. */
static const double CURVE_THICKNESS = 2;

struct StiffnessFilter {
  double leak; /* ω */
  KSP solver;
  Vec velocities, filtered;
};

/* The cells that hold markers, and the length of their border in cells. */
typedef struct {
  double area, perimeter;
} Region;

static int cell_along(double distance, double spacing, int cells)
{
  const double wrapped = fmod(floor(distance / spacing), cells);
  return isfinite(wrapped) ? ((int)wrapped + cells) % cells : 0;
}

static Region occupied_region(const Transfer *transfer)
{
  const PlanarGrid *grid = &transfer->grid;
  const long stride = grid->nx + 2;
  bool *occupied = ALLOCATE(stride * (grid->ny + 2), bool);
  Region region = {0, 0};
  for (int m = 0; m < transfer->count; m++) {
    const Vec2 place = vec2_sub(transfer->position[m], grid->origin);
    bool *cell = occupied + (1 + cell_along(place.y, grid->spacing, grid->ny)) * stride + 1 +
                 cell_along(place.x, grid->spacing, grid->nx);
    if (*cell) continue;
    *cell = true;
    region.area++;
    region.perimeter += 4 - 2 * (cell[-1] + cell[1] + cell[-stride] + cell[stride]);
  }
  free(occupied);
  return region;
}

/* A curve's cells are about one thick, and the kernel adds the rest. */
static double thickness_of(Region region)
{
  return 2 * region.area / region.perimeter + CURVE_THICKNESS - 1;
}

/* D, for a wave twice as long as the bodies are thick. The nodes share the fluid that they lie in, viscosity drags more
 * along, and pressure cancels about half of a force. */
static double mobility(Region region, int nodes, double spacing, double alpha)
{
  const double thickness = thickness_of(region), wavenumber = PETSC_PI / thickness;
  const double mass = thickness * region.perimeter / 2 * spacing * spacing / nodes;
  return 1 / (2 * mass * (1 + alpha * wavenumber * wavenumber));
}

PetscErrorCode stiffness_filter_create(const Transfer *transfer, int unknowns, const Triplets *tangent, double alpha,
                                       StiffnessFilter **created)
{
  Region region = occupied_region(transfer);
  const int nodes = unknowns / 2;
  Mat matrix;

  PetscFunctionBeginUser;
  *created = NULL;
  PetscCall(RANKS_AGREE(transfer->comm, COPY_OF(region)));
  if (nodes <= region.area || thickness_of(region) <= 1.5 * CURVE_THICKNESS) PetscFunctionReturn(0);
  StiffnessFilter *filter = *created = ALLOCATE(1, StiffnessFilter);
  filter->leak = CURVE_THICKNESS / thickness_of(region);
  PetscCall(sparse_assemble(tangent, unknowns, unknowns, &matrix));
  PetscCall(MatScale(matrix, mobility(region, nodes, transfer->grid.spacing, alpha)));
  PetscCall(MatSetOption(matrix, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  PetscCall(MatShift(matrix, 1));
  PetscCall(sparse_create_solver(matrix, MATSOLVERPETSC, "implicit_filter_", &filter->solver));
  PetscCall(MatDestroy(&matrix));
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, unknowns, NULL, &filter->velocities));
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, unknowns, &filter->filtered));
  PetscFunctionReturn(0);
}

PetscErrorCode stiffness_filter_destroy(StiffnessFilter **destroyed)
{
  StiffnessFilter *filter = *destroyed;

  PetscFunctionBeginUser;
  if (!filter) PetscFunctionReturn(0);
  PetscCall(KSPDestroy(&filter->solver));
  PetscCall(VecDestroy(&filter->velocities));
  PetscCall(VecDestroy(&filter->filtered));
  free(filter);
  *destroyed = NULL;
  PetscFunctionReturn(0);
}

PetscErrorCode stiffness_filter_apply(StiffnessFilter *filter, double *velocities)
{
  PetscFunctionBeginUser;
  PetscCall(VecPlaceArray(filter->velocities, velocities));
  PetscCall(KSPSolve(filter->solver, filter->velocities, filter->filtered));
  PetscCall(VecAXPBY(filter->velocities, 1 - filter->leak, filter->leak, filter->filtered));
  PetscCall(VecResetArray(filter->velocities));
  PetscFunctionReturn(0);
}
