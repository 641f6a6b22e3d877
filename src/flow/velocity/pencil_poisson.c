#include "pencil_poisson.h"

#include "base/memory.h"
#include "base/simd.h"

struct PencilPoisson {
  const Pencils *pencils;
  LineTransform *transforms[3];
  double *eigenvalues[3];
  bool is_tridiagonal;
  Cuboid along[3];   /* this rank's pencil along each axis */
  double *turned[3]; /* its values; NULL where it is the same as the one before */
  double *pivots;    /* the inverse ones, for one row along x at every z */
};

static Cuboid turn(const Pencils *pencils, Cuboid box, int to)
{
  const int cells = pencils->cells[to - 1], parts = pencils->parts[to], part = pencils->part[to];
  return cuboid_with(cuboid_with(box, to, 0, pencils->cells[to]), to - 1, part_start(cells, parts, part),
                     part_start(cells, parts, part + 1));
}

PencilPoisson *pencil_poisson_create(const Pencils *pencils, Staggering staggering)
{
  PencilPoisson *solver = ALLOCATE(1, PencilPoisson);
  solver->pencils = pencils;
  for (int axis = 0; axis < 3; axis++) {
    const LineKind closed = is_staggered(staggering, axis) ? LINE_SINE : LINE_COSINE,
                   kind = pencils->is_periodic[axis] ? LINE_HARTLEY : closed;
    solver->is_tridiagonal = kind == LINE_COSINE;
    solver->transforms[axis] = line_transform_create(kind, pencils->cells[axis]);
    solver->eigenvalues[axis] = ALLOCATE(pencils->cells[axis], double);
    for (int mode = 0; mode < pencils->cells[axis]; mode++)
      solver->eigenvalues[axis][mode] = line_transform_eigenvalue(solver->transforms[axis], mode);
    solver->along[axis] = axis == 0 ? pencils->own : turn(pencils, solver->along[axis - 1], axis);
    if (pencils->parts[axis] > 1) solver->turned[axis] = ALLOCATE(cuboid_size(solver->along[axis]), double);
  }
  solver->pivots = ALLOCATE((size_t)cuboid_length(solver->along[2], 0) * (size_t)pencils->cells[2], double);
  return solver;
}

void pencil_poisson_destroy(PencilPoisson *solver)
{
  if (!solver) return;
  for (int axis = 0; axis < 3; axis++) {
    line_transform_destroy(solver->transforms[axis]);
    free(solver->eigenvalues[axis]);
    free(solver->turned[axis]);
  }
  free(solver->pivots);
  free(solver);
}

/* The modes in one row along x, at every z. Times the squared cell along z, each has the eigenvalue
 * weight·eigenvalues[i] + shift from x and y, and the right side scale·f. */
typedef struct {
  double *values;
  ptrdiff_t stride;
  int count, planes;
  const double *eigenvalues;
  double weight, shift, scale;
} ModeRows;

/* The constant mode's last pivot is 0, and its value there is left at 0. */
VECTORIZED static void sweep_planes(ModeRows rows, double *restrict pivots)
{
  for (int k = 0; k < rows.planes; k++) {
    double *restrict row = rows.values + k * rows.stride, *restrict pivot = pivots + (ptrdiff_t)k * rows.count;
    const double diagonal = rows.shift + (k == 0 || k == rows.planes - 1 ? 1 : 2);
    if (k == 0) {
      for (int i = 0; i < rows.count; i++) {
        pivot[i] = 1 / (diagonal + rows.weight * rows.eigenvalues[i]);
        row[i] *= rows.scale * pivot[i];
      }
      continue;
    }
    const double *below = row - rows.stride, *last = pivot - rows.count;
    const int first = k == rows.planes - 1 && rows.shift == 0 && rows.count > 0 && rows.eigenvalues[0] == 0;
    if (first) row[0] = 0;
    for (int i = first; i < rows.count; i++) {
      pivot[i] = 1 / (diagonal + rows.weight * rows.eigenvalues[i] - last[i]);
      row[i] = (rows.scale * row[i] + below[i]) * pivot[i];
    }
  }
  for (int k = rows.planes - 2; k >= 0; k--) {
    double *restrict row = rows.values + k * rows.stride;
    const double *above = row + rows.stride, *pivot = pivots + (ptrdiff_t)k * rows.count;
    for (int i = 0; i < rows.count; i++) row[i] += pivot[i] * above[i];
  }
}

static void divide_modes(ModeRows rows, const double *along_z)
{
  for (int k = 0; k < rows.planes; k++)
    for (int i = 0; i < rows.count; i++) {
      const double eigenvalue = rows.weight * rows.eigenvalues[i] + rows.shift + along_z[k];
      rows.values[k * rows.stride + i] *= eigenvalue > 0 ? rows.scale / (rows.planes * eigenvalue) : 0;
    }
}

static void solve_along_z(const PencilPoisson *solver, const double cell[3], CuboidArray array)
{
  const Cuboid box = solver->along[2];
  const int *cells = solver->pencils->cells;
  const double square = cell[2] * cell[2];
  for (int j = box.low[1]; j < box.high[1] && !cuboid_is_empty(box); j++) {
    const Cuboid sheet = cuboid_layer(box, 1, j);
    const ModeRows rows = {cuboid_at(array, sheet.low),
                           cuboid_stride(array.box, 2),
                           cuboid_length(box, 0),
                           cells[2],
                           solver->eigenvalues[0] + box.low[0],
                           square / (cell[0] * cell[0]),
                           square / (cell[1] * cell[1]) * solver->eigenvalues[1][j],
                           square / cells[0] / cells[1]};
    if (solver->is_tridiagonal) {
      sweep_planes(rows, solver->pivots);
      continue;
    }
    line_transform_apply(solver->transforms[2], array, sheet, 2, false);
    divide_modes(rows, solver->eigenvalues[2]);
    line_transform_apply(solver->transforms[2], array, sheet, 2, true);
  }
}

/* Where the pencils need not turn, each plane is done while it is in the cache. */
static PetscErrorCode transform_planes(const PencilPoisson *solver, const CuboidArray arrays[3], bool is_backward)
{
  const int first = is_backward, second = !is_backward;
  const Cuboid *along = solver->along;

  PetscFunctionBeginUser;
  if (solver->turned[1]) {
    line_transform_apply(solver->transforms[first], arrays[first], along[first], first, is_backward);
    PetscCall(pencils_exchange(solver->pencils, arrays[first], along[first], arrays[second], along[second]));
    line_transform_apply(solver->transforms[second], arrays[second], along[second], second, is_backward);
    PetscFunctionReturn(0);
  }
  for (int k = along[0].low[2]; k < along[0].high[2]; k++) {
    line_transform_apply(solver->transforms[first], arrays[0], cuboid_layer(along[0], 2, k), first, is_backward);
    line_transform_apply(solver->transforms[second], arrays[0], cuboid_layer(along[0], 2, k), second, is_backward);
  }
  PetscFunctionReturn(0);
}

PetscErrorCode pencil_poisson_solve(PencilPoisson *solver, const double cell[3], double *values)
{
  const Pencils *pencils = solver->pencils;
  const Cuboid *along = solver->along;
  CuboidArray arrays[3] = {pencils_array(pencils, values)};

  PetscFunctionBeginUser;
  for (int axis = 1; axis < 3; axis++)
    arrays[axis] = solver->turned[axis] ? (CuboidArray){along[axis], solver->turned[axis]} : arrays[axis - 1];
  PetscCall(transform_planes(solver, arrays, false));
  if (solver->turned[2]) PetscCall(pencils_exchange(pencils, arrays[1], along[1], arrays[2], along[2]));
  solve_along_z(solver, cell, arrays[2]);
  if (solver->turned[2]) PetscCall(pencils_exchange(pencils, arrays[2], along[2], arrays[1], along[1]));
  PetscCall(transform_planes(solver, arrays, true));
  PetscCall(pencils_fill_ghosts(pencils, values));
  PetscFunctionReturn(0);
}
