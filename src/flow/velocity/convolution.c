#include "convolution.h"

#include <string.h>

#include "base/memory.h"
#include "face_stencils.h"

/* The cells that the box needs beyond the markers' extent, and how many of them lie below the lowest. */
enum { MARGIN = 7, LOW_MARGIN = 3 };

/* Beyond this many cells the Green's function is within 1e-7 of its expansion. */
enum { NEAR = 16 };

typedef struct {
  GreenTable base;
  double volume;     /* of a cell */
  double *forces[3]; /* on the box */
  Cuboid box;
  CuboidArray padded;   /* twice as long along each axis */
  CuboidArray spectrum; /* one octant, since it is even */
  LineTransform *transforms[3];
} Convolution;

/* Martinsson & Rodin 2002. */
static double far_green(const int at[3])
{
  double squares = 0, fourths = 0;
  for (int axis = 0; axis < 3; axis++) {
    squares += pow(at[axis], 2);
    fourths += pow(at[axis], 4);
  }
  return (1 + (5 * fourths / (squares * squares) - 3) / (8 * squares)) / (4 * M_PI * sqrt(squares));
}

/* The solution of −L G = δ in one octant, by over-relaxation inside the expansion's values. The caller frees it. */
static CuboidArray near_green(void)
{
  enum { SWEEPS = 12 * NEAR };
  const Cuboid whole = {.high = {NEAR + 1, NEAR + 1, NEAR + 1}}, inner = {.high = {NEAR, NEAR, NEAR}};
  const CuboidArray green = {whole, ALLOCATE(cuboid_size(whole), double)};
  const double relaxation = 2 / (1 + sin(M_PI / (2 * NEAR)));
  FOR_POINTS (at, whole) *cuboid_at(green, at) = at[0] + at[1] + at[2] > 0 ? far_green(at) : 0;
  for (int sweep = 0; sweep < SWEEPS; sweep++)
    FOR_POINTS (at, inner) {
      double *own = cuboid_at(green, at), sum = own == green.values;
      for (int axis = 0; axis < 3; axis++) {
        const ptrdiff_t stride = cuboid_stride(whole, axis);
        sum += own[stride] + own[at[axis] > 0 ? -stride : stride];
      }
      *own += relaxation * (sum / 6 - *own);
    }
  return green;
}

static int folded(int index, int length)
{
  return 2 * index > length ? length - index : index;
}

static void find_spectrum(Convolution *table)
{
  const Cuboid padded = table->padded.box;
  const CuboidArray near = near_green();
  FOR_POINTS (at, padded) {
    const int offset[3] = {folded(at[0], padded.high[0]), folded(at[1], padded.high[1]), folded(at[2], padded.high[2])};
    const bool is_near = offset[0] < NEAR && offset[1] < NEAR && offset[2] < NEAR;
    *cuboid_at(table->padded, at) = is_near ? *cuboid_at(near, offset) : far_green(offset);
  }
  free(near.values);
  for (int axis = 0; axis < 3; axis++)
    line_transform_apply(table->transforms[axis], table->padded, padded, axis, false);
  FOR_POINTS (at, table->spectrum.box)
    *cuboid_at(table->spectrum, at) = *cuboid_at(table->padded, at) / (double)cuboid_size(padded);
}

/* Lines that hold only the padding, or that nothing will read, are left out. */
static void convolve(const Convolution *table)
{
  const Cuboid padded = table->padded.box;
  const Cuboid parts[2] = {cuboid_with(table->box, 0, 0, padded.high[0]),
                           cuboid_with(padded, 2, 0, table->box.high[2])};
  for (int axis = 0; axis < 2; axis++)
    line_transform_apply(table->transforms[axis], table->padded, parts[axis], axis, false);
  for (int j = 0; j < padded.high[1]; j++) {
    const Cuboid sheet = cuboid_layer(padded, 1, j);
    line_transform_apply(table->transforms[2], table->padded, sheet, 2, false);
    FOR_ROWS (at, sheet) {
      double *row = cuboid_at(table->padded, at);
      const double *green =
          cuboid_at(table->spectrum, (int[]){0, folded(j, padded.high[1]), folded(at[2], padded.high[2])});
      for (int i = 0; i < padded.high[0]; i++) row[i] *= green[folded(i, padded.high[0])];
    }
    line_transform_apply(table->transforms[2], table->padded, sheet, 2, true);
  }
  for (int axis = 1; axis >= 0; axis--)
    line_transform_apply(table->transforms[axis], table->padded, parts[axis], axis, true);
}

static PointTaps taps_on_box(const Convolution *table, const int corner[3], const FaceStencils *stencils, int marker)
{
  PointTaps taps;
  for (int staggered = 0; staggered < 2; staggered++)
    for (int axis = 0; axis < 3; axis++)
      for (int n = 0; n < KERNEL_WIDTH; n++) {
        const AxisWeights *weights = &stencils->weights[marker][staggered][axis];
        taps.along[staggered][axis].offset[n] = (weights->first + n - corner[axis]) * cuboid_stride(table->box, axis);
        taps.along[staggered][axis].weight[n] = weights->weight[n];
      }
  return taps;
}

/* F ← F + ∇(G ∗ ∇·F). No marker reaches the box's first or last faces. */
static void project(const Convolution *table)
{
  const Cuboid box = table->box, cells = {.high = {box.high[0] - 1, box.high[1] - 1, box.high[2] - 1}},
               faces = {{1, 1, 1}, {box.high[0], box.high[1], box.high[2]}};
  memset(table->padded.values, 0, cuboid_size(table->padded.box) * sizeof(double));
  for (int c = 0; c < 3; c++)
    FOR_ROWS (at, cells) {
      double *restrict divergence = cuboid_at(table->padded, at);
      const double *force = table->forces[c] + cuboid_offset(box, at), *next = force + cuboid_stride(box, c);
      for (int i = 0; i < cells.high[0]; i++) divergence[i] += next[i] - force[i];
    }
  convolve(table);
  for (int c = 0; c < 3; c++)
    FOR_ROWS (at, faces) {
      double *restrict force = table->forces[c] + cuboid_offset(box, at);
      const double *potential = cuboid_at(table->padded, at), *behind = potential - cuboid_stride(table->padded.box, c);
      for (int i = 0; i < box.high[0] - 1; i++) force[i] += potential[i] - behind[i];
    }
}

/* The Green's function is found on first use, since a flow with closed sides never needs it. */
static void prepare(Convolution *table)
{
  Cuboid padded = {0}, octant = {0};
  for (int axis = 0; axis < 3; axis++) {
    padded.high[axis] = 2 * table->box.high[axis];
    octant.high[axis] = table->box.high[axis] + 1;
    table->transforms[axis] = line_transform_create(LINE_HARTLEY, padded.high[axis]);
    table->forces[axis] = ALLOCATE(cuboid_size(table->box), double);
  }
  table->padded = (CuboidArray){padded, ALLOCATE(cuboid_size(padded), double)};
  table->spectrum = (CuboidArray){octant, ALLOCATE(cuboid_size(octant), double)};
  find_spectrum(table);
}

static void apply(GreenTable *base, const MarkerStencils *markers, const double *impulses, double *velocities)
{
  Convolution *table = (Convolution *)base;
  const Vector lowest = bounds_of_points(markers->position, 3, markers->count).low;
  int corner[3];
  if (!table->padded.values) prepare(table);
  for (int axis = 0; axis < 3; axis++) {
    corner[axis] = (int)floor(vector_component(lowest, axis)) - LOW_MARGIN;
    memset(table->forces[axis], 0, cuboid_size(table->box) * sizeof(double));
  }
  for (int m = 0; m < markers->count; m++) {
    const PointTaps taps = taps_on_box(table, corner, (const FaceStencils *)markers, m);
    for (int c = 0; c < 3; c++) point_taps_spread(&taps, c, impulses[3 * m + c] / table->volume, table->forces[c]);
  }
  project(table);
  for (int m = 0; m < markers->count; m++) {
    const PointTaps taps = taps_on_box(table, corner, (const FaceStencils *)markers, m);
    for (int c = 0; c < 3; c++) velocities[3 * m + c] = point_taps_read(&taps, c, table->forces[c]);
  }
}

static bool is_current(const GreenTable *table PETSC_UNUSED)
{
  return true;
}

static bool covers(const GreenTable *table, Vector extent)
{
  for (int axis = 0; axis < 3; axis++)
    if (vector_component(extent, axis) > table->asked.cells[axis]) return false;
  return true;
}

static void destroy(GreenTable *base)
{
  Convolution *table = (Convolution *)base;
  for (int axis = 0; axis < 3; axis++) {
    free(table->forces[axis]);
    line_transform_destroy(table->transforms[axis]);
  }
  free(table->padded.values);
  free(table->spectrum.values);
  free(table);
}

static bool is_smooth(int length)
{
  for (int factor = 2; factor <= 5; factor++)
    while (length % factor == 0) length /= factor;
  return length == 1;
}

TableReach convolution_choose_reach(const Flow *flow PETSC_UNUSED, Vector extent, bool may_grow)
{
  const double spare = may_grow ? 0.05 * vector_length(extent) : 0;
  TableReach reach;
  for (int axis = 0; axis < 3; axis++) {
    reach.cells[axis] = (int)ceil(vector_component(extent, axis) + spare);
    while (!is_smooth(reach.cells[axis] + MARGIN)) reach.cells[axis]++;
  }
  return reach;
}

PetscErrorCode convolution_create(Flow *flow, const CouplingSpec *options PETSC_UNUSED, TableReach reach,
                                  GreenTable **created, CacheOutcome *outcome)
{
  Convolution *table = ALLOCATE(1, Convolution);
  *table = (Convolution){
      .base = {.asked = reach, .is_current = is_current, .covers = covers, .apply = apply, .destroy = destroy},
      .volume = pow(flow->grid.spacing, 3)};
  for (int axis = 0; axis < 3; axis++) table->box.high[axis] = reach.cells[axis] + MARGIN;
  *created = &table->base;
  *outcome = CACHE_NONE;
  return 0;
}
