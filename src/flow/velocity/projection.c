#include "projection.h"

#include "base/simd.h"
#include "nesting.h"
#include "parallel/ranks.h"

PetscErrorCode projection_restrict(VelocityFlow *flow)
{
  PetscFunctionBeginUser;
  for (VelocityLevel *fine = flow->levels; fine + 1 < flow->levels + flow->base.grid.levels; fine++)
    for (int c = 0; c < 3; c++)
      PetscCall(nesting_restrict(flow, at_faces(c), fine->increment[c], fine[1].increment[c]));
  PetscFunctionReturn(0);
}

VECTORIZED static void convergence_row(int count, ptrdiff_t first, const VelocityLevel *level,
                                       const ptrdiff_t stride[3], double *restrict source)
{
  const double *u = level->increment[0], *v = level->increment[1], *w = level->increment[2];
  const double x = 1 / level->cell[0], y = 1 / level->cell[1], z = 1 / level->cell[2];
  const ptrdiff_t sy = stride[1], sz = stride[2];
  for (ptrdiff_t n = first; n < first + count; n++)
    source[n] = x * (u[n] - u[n + 1]) + y * (v[n] - v[n + sy]) + z * (w[n] - w[n + sz]);
}

VECTORIZED static void gradient_row(int count, const double *restrict potential, ptrdiff_t behind, double factor,
                                    double *restrict increment)
{
  for (int i = 0; i < count; i++) increment[i] -= factor * (potential[i] - potential[i - behind]);
}

static PetscErrorCode take_sides(VelocityFlow *flow, int level)
{
  PetscFunctionBeginUser;
  for (int side = 0; side < 6; side++) {
    const int axis = side / 2, end = side % 2;
    SidePatch patch = {at_faces(axis), axis, .end = end};
    if (flow->base.grid.sides[axis][end] != SIDE_UNBOUNDED) continue;
    if (level + 1 < flow->base.grid.levels)
      PetscCall(nesting_fetch_side(flow, at_faces(axis), axis, end, flow->levels[level + 1].increment[axis], &patch));
    nesting_fill_side(flow, &patch, flow->levels[level].increment[axis]);
  }
  PetscFunctionReturn(0);
}

PetscErrorCode projection_project(VelocityFlow *flow, int index)
{
  const Pencils *pencils = &flow->pencils;
  const VelocityLevel *level = &flow->levels[index];
  double *potential = flow->work[0];

  PetscFunctionBeginUser;
  PetscCall(take_sides(flow, index));
  for (int c = 0; c < 3; c++) PetscCall(pencils_fill_ghosts(pencils, level->increment[c]));
  FOR_ROWS (at, pencils->own)
    convergence_row(pencils->cells[0], pencils_offset(pencils, at), level, pencils->stride, potential);
  PetscCall(pencil_poisson_solve(flow->poisson, level->cell, potential));
  for (int c = 0; c < 3; c++) {
    const Cuboid faces = pencils_inner_points(pencils, at_faces(c));
    FOR_ROWS (at, faces) {
      const ptrdiff_t n = pencils_offset(pencils, at);
      gradient_row(cuboid_length(faces, 0), potential + n, pencils->stride[c], 1 / level->cell[c],
                   level->increment[c] + n);
    }
  }
  PetscFunctionReturn(0);
}

/* A grid whose mean is held has one level. */
PetscErrorCode projection_hold_mean(VelocityFlow *flow, const Driving *driving, Vector *added)
{
  const Pencils *pencils = &flow->pencils;
  const VelocityLevel *level = flow->levels;
  const Vector wanted = driving ? vector_sub(driving->mean_velocity, driving->far_field.stream) : (Vector){0};
  double sums[3] = {0};

  PetscFunctionBeginUser;
  *added = (Vector){0};
  if (!flow->drivers.holds_mean) PetscFunctionReturn(0);
  for (int c = 0; c < 3; c++)
    FOR_POINTS (at, pencils->own) {
      const ptrdiff_t n = pencils_offset(pencils, at);
      sums[c] += level->increment[c][n] + (driving ? level->velocity[c][n] : 0);
    }
  PetscCall(ranks_sum(pencils->comm, sums, 3));
  PetscCall(ranks_agree(pencils->comm, sums, 3));
  for (int c = 0; c < 3; c++) {
    if (!pencils->is_periodic[c]) continue;
    const double missing =
        vector_component(wanted, c) - sums[c] / pencils->cells[0] / pencils->cells[1] / pencils->cells[2];
    FOR_POINTS (at, pencils->own) level->increment[c][pencils_offset(pencils, at)] += missing;
    *added = vector_with(*added, c, missing);
  }
  PetscFunctionReturn(0);
}

PetscErrorCode projection_accept(VelocityFlow *flow, int index)
{
  const Pencils *pencils = &flow->pencils;
  const VelocityLevel *level = &flow->levels[index];

  PetscFunctionBeginUser;
  for (int c = 0; c < 3; c++) {
    const Cuboid faces = pencils_distinct_points(pencils, at_faces(c));
    const int count = cuboid_length(faces, 0);
    FOR_ROWS (at, faces) {
      double *restrict velocity = level->velocity[c] + pencils_offset(pencils, at);
      const double *increment = level->increment[c] + pencils_offset(pencils, at);
      for (int i = 0; i < count; i++) velocity[i] += increment[i];
    }
    PetscCall(pencils_fill_ghosts(pencils, level->velocity[c]));
  }
  PetscFunctionReturn(0);
}
