#include "nesting.h"

#include "base/memory.h"

Cuboid nesting_covered(const Grid *grid)
{
  Cuboid box;
  for (int axis = 0; axis < 3; axis++) {
    const int cells = grid->cells[axis], low = (int)(axis_low_growth(grid->sides[axis]) * cells / 2);
    box.low[axis] = low;
    box.high[axis] = axis_is_nested(grid->sides[axis]) ? low + cells / 2 : cells;
  }
  return box;
}

/* Weights on consecutive points along one axis. */
typedef struct {
  int first, count;
  double weight[3];
} Taps;

static Taps restriction_taps(bool is_nested, bool staggered, int covered_low, int coarse)
{
  if (!is_nested) return (Taps){coarse, 1, {1}};
  const int fine = 2 * (coarse - covered_low);
  return staggered ? (Taps){fine - 1, 3, {0.25, 0.5, 0.25}} : (Taps){fine, 2, {0.5, 0.5}};
}

/* Each point of the row is `step` further along the fine one. */
static void restrict_row(const Pencils *pencils, const Taps taps[3], const double *fine, ptrdiff_t step, int count,
                         double *restrict row)
{
  for (int k = 0; k < taps[2].count; k++)
    for (int j = 0; j < taps[1].count; j++) {
      const double *from = fine + pencils_offset(pencils, (int[]){taps[0].first, taps[1].first + j, taps[2].first + k});
      for (int n = 0; n < taps[0].count; n++) {
        const double weight = taps[0].weight[n] * taps[1].weight[j] * taps[2].weight[k];
        for (int i = 0; i < count; i++) row[i] += weight * from[step * i + n];
      }
    }
}

PetscErrorCode nesting_restrict(const VelocityFlow *flow, Staggering staggering, double *fine, double *coarse)
{
  const Grid *grid = &flow->base.grid;
  const Pencils *pencils = &flow->pencils;
  const Cuboid covered = nesting_covered(grid);
  Cuboid part = pencils_inner_points(pencils, staggering);

  PetscFunctionBeginUser;
  PetscCall(pencils_fill_ghosts(pencils, fine));
  for (int axis = 0; axis < 3; axis++)
    if (axis_is_nested(grid->sides[axis]))
      part = cuboid_with(part, axis, covered.low[axis] + (part.low[axis] + 1) / 2,
                         covered.low[axis] + part.high[axis] / 2);
  const CuboidArray restricted = {part, ALLOCATE(cuboid_size(part), double)};
  FOR_ROWS (at, part) {
    Taps taps[3];
    for (int axis = 0; axis < 3; axis++)
      taps[axis] = restriction_taps(axis_is_nested(grid->sides[axis]), is_staggered(staggering, axis),
                                    covered.low[axis], at[axis]);
    restrict_row(pencils, taps, fine, axis_is_nested(grid->sides[0]) ? 2 : 1, cuboid_length(part, 0),
                 cuboid_at(restricted, at));
  }
  const PetscErrorCode code = pencils_exchange(pencils, restricted, part, pencils_array(pencils, coarse), pencils->own);
  free(restricted.values);
  PetscFunctionReturn(code);
}

static Cuboid fine_side(const Pencils *pencils, const SidePatch *patch)
{
  return cuboid_layer(pencils_closure(pencils, patch->staggering), patch->axis,
                      patch->end * pencils->cells[patch->axis]);
}

/* Linear. At the centres the slope is the central one, or one-sided beside a closed side. */
static Taps interpolation_taps(const Grid *grid, Cuboid covered, Staggering staggering, int axis, int fine)
{
  if (!axis_is_nested(grid->sides[axis])) return (Taps){fine, 1, {1}};
  const int coarse = covered.low[axis] + fine / 2;
  if (is_staggered(staggering, axis)) return fine % 2 ? (Taps){coarse, 2, {0.5, 0.5}} : (Taps){coarse, 1, {1}};
  const double shift = fine % 2 ? 0.25 : -0.25;
  if (coarse == 0) return (Taps){coarse, 2, {1 - shift, shift}};
  if (coarse == grid->cells[axis] - 1) return (Taps){coarse - 1, 2, {-shift, 1 + shift}};
  return (Taps){coarse - 1, 3, {-shift / 2, 1, shift / 2}};
}

PetscErrorCode nesting_fetch_side(const VelocityFlow *flow, Staggering staggering, int axis, int end, double *coarse,
                                  SidePatch *patch)
{
  const Grid *grid = &flow->base.grid;
  const Pencils *pencils = &flow->pencils;
  *patch = (SidePatch){staggering, axis, .end = end};
  const Cuboid side = fine_side(pencils, patch), covered = nesting_covered(grid);
  Cuboid wanted = {0};
  for (int a = 0; a < 3 && !cuboid_is_empty(side); a++) {
    const Taps last = interpolation_taps(grid, covered, staggering, a, side.high[a] - 1);
    wanted = cuboid_with(wanted, a, interpolation_taps(grid, covered, staggering, a, side.low[a]).first,
                         last.first + last.count);
  }
  patch->coarse = (CuboidArray){wanted, ALLOCATE(cuboid_size(wanted), double)};
  return pencils_exchange(pencils, pencils_array(pencils, coarse), pencils_points(pencils, staggering), patch->coarse,
                          wanted);
}

void nesting_fill_side(const VelocityFlow *flow, SidePatch *patch, double *fine)
{
  const Grid *grid = &flow->base.grid;
  const Cuboid side = fine_side(&flow->pencils, patch), covered = nesting_covered(grid);
  const int a = patch->axis == 0 ? 1 : 0, b = 3 - patch->axis - a;
  const ptrdiff_t along_a = cuboid_stride(patch->coarse.box, a), along_b = cuboid_stride(patch->coarse.box, b);
  if (!patch->coarse.values) {
    FOR_POINTS (at, side) fine[pencils_offset(&flow->pencils, at)] = 0;
    return;
  }
  Taps *first = ALLOCATE(cuboid_length(side, a), Taps);
  for (int n = 0; n < cuboid_length(side, a); n++)
    first[n] = interpolation_taps(grid, covered, patch->staggering, a, side.low[a] + n);
  const Cuboid starts = cuboid_layer(side, a, side.low[a]);
  FOR_POINTS (at, starts) {
    const Taps second = interpolation_taps(grid, covered, patch->staggering, b, at[b]);
    const double *lines = patch->coarse.values + (second.first - patch->coarse.box.low[b]) * along_b;
    double *row = fine + pencils_offset(&flow->pencils, at);
    for (int n = 0; n < cuboid_length(side, a); n++) {
      double sum = 0;
      for (int j = 0; j < second.count; j++)
        for (int i = 0; i < first[n].count; i++)
          sum += first[n].weight[i] * second.weight[j] *
                 lines[(first[n].first + i - patch->coarse.box.low[a]) * along_a + j * along_b];
      row[n * flow->pencils.stride[a]] = sum;
    }
  }
  free(first);
  free(patch->coarse.values);
  patch->coarse.values = NULL;
}
