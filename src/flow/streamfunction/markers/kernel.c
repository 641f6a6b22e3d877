#include "kernel.h"

/* A position in units in which the component's faces are at whole numbers. */
static Vec2 among_faces(Vec2 position, int component)
{
  return vec2_sub(position, component == AXIS_X ? (Vec2){0, 0.5} : (Vec2){0.5, 0});
}

static void find_cumulants(KernelWeights *marker, int component, int axis)
{
  const AxisWeights *weights = &marker->along[component][axis];
  double mean = 0, variance = 0, skew = 0;
  for (int n = 0; n < KERNEL_WIDTH; n++) mean += weights->weight[n] * n;
  for (int n = 0; n < KERNEL_WIDTH; n++) {
    variance += weights->weight[n] * (n - mean) * (n - mean);
    skew += weights->weight[n] * (n - mean) * (n - mean) * (n - mean);
  }
  marker->cumulant[MEAN][axis][component] = weights->first + mean;
  marker->cumulant[VARIANCE][axis][component] = variance;
  marker->cumulant[SKEW][axis][component] = skew;
}

KernelWeights kernel_weights(Kernel kernel, Vec2 position)
{
  KernelWeights marker;
  for (int component = 0; component < AXIS_COUNT; component++) {
    const Vec2 point = among_faces(position, component);
    marker.along[component][AXIS_X] = kernel_along_axis(kernel, point.x, component == AXIS_X ? 0 : 0.5);
    marker.along[component][AXIS_Y] = kernel_along_axis(kernel, point.y, component == AXIS_Y ? 0 : 0.5);
    for (int axis = 0; axis < AXIS_COUNT; axis++) find_cumulants(&marker, component, axis);
  }
  return marker;
}

/* Wu, Du & Shu: weights √((R − d)/(R·d)) within R = 2.5 cells. */
static FacePatch inverse_distance_patch(Vec2 point)
{
  const double radius = PATCH_SIZE / 2.0, nearest = 1e-12;
  FacePatch patch = {.i = (int)ceil(point.x - radius), .j = (int)ceil(point.y - radius)};
  double sum = 0;
  for (int j = 0; j < PATCH_SIZE; j++)
    for (int i = 0; i < PATCH_SIZE; i++) {
      const double distance = fmax(vec2_distance(point, (Vec2){patch.i + i, patch.j + j}), nearest);
      sum += patch.weight[j][i] = sqrt(fmax(radius - distance, 0) / (radius * distance));
    }
  for (int j = 0; j < PATCH_SIZE; j++)
    for (int i = 0; i < PATCH_SIZE; i++) patch.weight[j][i] /= sum;
  return patch;
}

void kernel_fill_patch(Kernel kernel, Vec2 position, const KernelWeights *marker, int component, FacePatch *patch)
{
  if (kernel.kind == KERNEL_IDW) {
    *patch = inverse_distance_patch(among_faces(position, component));
    return;
  }
  const AxisWeights x = marker->along[component][AXIS_X], y = marker->along[component][AXIS_Y];
  patch->i = x.first;
  patch->j = y.first;
  for (int j = 0; j < PATCH_SIZE; j++)
    for (int i = 0; i < PATCH_SIZE; i++)
      patch->weight[j][i] = i < KERNEL_WIDTH && j < KERNEL_WIDTH ? y.weight[j] * x.weight[i] : 0;
}

FacePatch kernel_patch(Kernel kernel, Vec2 position, const KernelWeights *marker, int component)
{
  FacePatch patch;
  kernel_fill_patch(kernel, position, marker, component, &patch);
  return patch;
}

/* The weights of one component, summed over each line of faces across an axis. */
static void sum_lines(Kernel kernel, Vec2 position, const KernelWeights *marker, int component, int axis,
                      double sums[PATCH_SIZE])
{
  for (int line = 0; line < PATCH_SIZE; line++)
    sums[line] = line < KERNEL_WIDTH ? marker->along[component][axis].weight[line] : 0;
  if (kernel.kind != KERNEL_IDW) return;
  const FacePatch patch = kernel_patch(kernel, position, marker, component);
  for (int line = 0; line < PATCH_SIZE; line++) {
    sums[line] = 0;
    for (int n = 0; n < PATCH_SIZE; n++) sums[line] += axis == AXIS_X ? patch.weight[n][line] : patch.weight[line][n];
  }
}

double kernel_kink_length(Kernel kernel, Vec2 position, const KernelWeights *marker, Vec2 normal)
{
  const double shares[AXIS_COUNT] = {normal.x * normal.x, normal.y * normal.y};
  const double obliqueness = 1 - shares[AXIS_X] * shares[AXIS_X] - shares[AXIS_Y] * shares[AXIS_Y];
  double length = 0;
  for (int axis = 0; axis < AXIS_COUNT; axis++) {
    double weights[PATCH_SIZE];
    sum_lines(kernel, position, marker, 1 - axis, axis, weights);
    length = kernel_add_kink(length, weights, PATCH_SIZE, shares[axis], obliqueness);
  }
  return length;
}

/* Move a stencil inside the closed sides across one axis. The weights beyond a side go to their mirror images. */
static void fold(const PlanarGrid *grid, int axis, Parity parity, Stencil *stencil)
{
  const int cells = planar_cells(grid, axis), first = axis == AXIS_X ? stencil->i : stencil->j;
  const bool is_high = first + PATCH_SIZE >= cells;
  if ((first > 0 && !is_high) || !sides_is_closed(grid->sides, side_at_end(axis, is_high))) return;
  const int edge = is_high ? cells : 0, moved = is_high ? cells - PATCH_SIZE : 0;
  const Stencil whole = *stencil;
  *stencil = (Stencil){.i = axis == AXIS_X ? moved : whole.i, .j = axis == AXIS_X ? whole.j : moved};
  for (int n = 0; n < STENCIL_SIZE; n++) {
    const int index = first + n, image = 2 * edge - index;
    const bool is_beyond = is_high ? index > edge : index < edge;
    const int to = (is_beyond ? image : index) - moved, on = edge - moved;
    for (int m = 0; m < STENCIL_SIZE; m++) {
      const double weight = axis == AXIS_X ? whole.weight[m][n] : whole.weight[n][m];
      *(axis == AXIS_X ? &stencil->weight[m][to] : &stencil->weight[to][m]) += is_beyond ? parity * weight : weight;
      const double on_side = parity == ODD ? 2 * is_beyond : index == edge;
      *(axis == AXIS_X ? &stencil->weight[m][on] : &stencil->weight[on][m]) += on_side * weight;
    }
  }
}

/* u(i, j) = (ψ(i, j + 1) − ψ(i, j))/h, and v(i, j) = −(ψ(i + 1, j) − ψ(i, j))/h. */
void kernel_stencil(const FacePatch *patch, int component, const PlanarGrid *grid, Parity parity, Stencil *stencil)
{
  const Vertex far_end = component == AXIS_X ? (Vertex){0, 1} : (Vertex){1, 0}; /* of a face */
  const double scale = (component == AXIS_X ? 1 : -1) / grid->spacing;
  *stencil = (Stencil){.i = patch->i, .j = patch->j};
  for (int j = 0; j < PATCH_SIZE; j++)
    for (int i = 0; i < PATCH_SIZE; i++) {
      stencil->weight[j + far_end.j][i + far_end.i] += scale * patch->weight[j][i];
      stencil->weight[j][i] -= scale * patch->weight[j][i];
    }
  for (int axis = 0; axis < AXIS_COUNT; axis++) fold(grid, axis, parity, stencil);
}

/* The same for a tensor product, whose difference along one axis is that of its weights. */
static void product_stencil(const AxisWeights along[AXIS_COUNT], int component, const PlanarGrid *grid, Parity parity,
                            Stencil *stencil)
{
  const double scale = (component == AXIS_X ? 1 : -1) / grid->spacing;
  double line[AXIS_COUNT][STENCIL_SIZE] = {{0}};
  for (int n = 0; n < KERNEL_WIDTH; n++) {
    line[component][n] = along[component].weight[n];
    line[1 - component][n + 1] = scale * along[1 - component].weight[n];
    line[1 - component][n] -= line[1 - component][n + 1];
  }
  stencil->i = along[AXIS_X].first;
  stencil->j = along[AXIS_Y].first;
  for (int j = 0; j < STENCIL_SIZE; j++)
    for (int i = 0; i < STENCIL_SIZE; i++) stencil->weight[j][i] = line[AXIS_Y][j] * line[AXIS_X][i];
  for (int axis = 0; axis < AXIS_COUNT; axis++) fold(grid, axis, parity, stencil);
}

void kernel_stencils(Kernel kernel, Vec2 position, const KernelWeights *marker, const PlanarGrid *grid, Parity parity,
                     Stencil stencils[AXIS_COUNT])
{
  for (int component = 0; component < AXIS_COUNT; component++) {
    if (kernel.kind != KERNEL_IDW) {
      product_stencil(marker->along[component], component, grid, parity, &stencils[component]);
      continue;
    }
    const FacePatch patch = kernel_patch(kernel, position, marker, component);
    kernel_stencil(&patch, component, grid, parity, &stencils[component]);
  }
}
