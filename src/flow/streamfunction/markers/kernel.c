#include "kernel.h"

/* Roma, Peskin & Berger 1999. */
static double roma3(double r)
{
  if (r <= 0.5) return (1 + sqrt(1 - 3 * r * r)) / 3;
  return r < 1.5 ? (5 - 3 * r - sqrt(1 - 3 * (1 - r) * (1 - r))) / 6 : 0;
}

/* Yang, Zhang, Li & He 2009: roma3 averaged over a cell. The term in t = 2r − 1, or 2r − 3 beyond r = 1, is odd in t.
 */
static double yang3_odd_term(double t)
{
  const double root3 = sqrt(3);
  return t * sqrt(4 - 3 * t * t) / 16 + root3 / 12 * asin(root3 / 2 * t);
}

static double yang3_with(double r, double odd)
{
  const double constant = sqrt(3) * M_PI / 108;
  return r <= 1 ? 17.0 / 48 + constant + r * (1 - r) / 4 - odd : 55.0 / 48 - constant + r * (3 * r - 13) / 12 + odd / 3;
}

static double yang3(double r)
{
  return yang3_with(r, yang3_odd_term(r <= 1 ? 2 * r - 1 : 2 * r - 3));
}

/* At the four faces round a marker, t is the same but for its sign. */
static AxisWeights yang3_weights(double coordinate)
{
  const double below = floor(coordinate), f = coordinate - below, odd = yang3_odd_term(2 * f - 1);
  return (AxisWeights){(int)below - 1,
                       {yang3_with(1 + f, 1 + f > 1 ? odd : -odd), yang3_with(f, odd), yang3_with(1 - f, -odd),
                        yang3_with(2 - f, 2 - f > 1 ? -odd : odd)}};
}

/* Peskin 2002. */
static double peskin4(double r)
{
  if (r <= 1) return (3 - 2 * r + sqrt(1 + 4 * r - 4 * r * r)) / 8;
  return (5 - 2 * r - sqrt(-7 + 12 * r - 4 * r * r)) / 8;
}

static double kernel_value(KernelKind kind, double offset)
{
  const double r = fabs(offset);
  if (r >= 2) return 0;
  if (kind == KERNEL_ROMA3) return roma3(r);
  return kind == KERNEL_PESKIN4 ? peskin4(r) : yang3(r);
}

/* `kernel` centres the kernel on the marker. The others interpolate linearly between two kernels: `bilinear` centres
 * them on the nearest faces, and `vertex`, which is Nair & Goza's P·E0 (Eqs. 27–29), on the nearest vertices. Along
 * this axis the vertices are at whole numbers plus `vertex_offset`. */
static AxisWeights weights_at(Kernel kernel, double coordinate, double vertex_offset)
{
  const bool is_yang3 = kernel.kind == KERNEL_YANG3 || kernel.kind == KERNEL_IDW;
  if (is_yang3 && kernel.interpolation == INTERPOLATION_KERNEL) return yang3_weights(coordinate);
  const double offset = kernel.interpolation == INTERPOLATION_VERTEX ? vertex_offset : 0;
  const double centre = floor(coordinate - offset) + offset, fraction = coordinate - centre;
  AxisWeights weights = {.first = (int)floor(coordinate) - 1};
  for (int n = 0; n < KERNEL_WIDTH; n++) {
    const double distance = weights.first + n - centre;
    weights.weight[n] =
        kernel.interpolation == INTERPOLATION_KERNEL
            ? kernel_value(kernel.kind, distance - fraction)
            : (1 - fraction) * kernel_value(kernel.kind, distance) + fraction * kernel_value(kernel.kind, distance - 1);
  }
  return weights;
}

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
    marker.along[component][AXIS_X] = weights_at(kernel, point.x, component == AXIS_X ? 0 : 0.5);
    marker.along[component][AXIS_Y] = weights_at(kernel, point.y, component == AXIS_Y ? 0 : 0.5);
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

FacePatch kernel_patch(Kernel kernel, Vec2 position, const KernelWeights *marker, int component)
{
  if (kernel.kind == KERNEL_IDW) return inverse_distance_patch(among_faces(position, component));
  const AxisWeights *along = marker->along[component];
  FacePatch patch = {.i = along[AXIS_X].first, .j = along[AXIS_Y].first};
  for (int j = 0; j < KERNEL_WIDTH; j++)
    for (int i = 0; i < KERNEL_WIDTH; i++) patch.weight[j][i] = along[AXIS_Y].weight[j] * along[AXIS_X].weight[i];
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

/* Across a wall that lies along the grid, the velocity is ½|i − j|·(the kink) in row i for a force in row j. So a
 * marker with weights w on the rows reads ½ΣΣ|i − j|·wᵢ·wⱼ. That holds −Σw²/12 from the second differences, whose error
 * goes as Σnₐ⁴ across an oblique wall. */
double kernel_kink_length(Kernel kernel, Vec2 position, const KernelWeights *marker, Vec2 normal)
{
  const double shares[AXIS_COUNT] = {normal.x * normal.x, normal.y * normal.y};
  const double obliqueness = 1 - shares[AXIS_X] * shares[AXIS_X] - shares[AXIS_Y] * shares[AXIS_Y];
  double length = 0;
  for (int axis = 0; axis < AXIS_COUNT; axis++) {
    double weights[PATCH_SIZE];
    sum_lines(kernel, position, marker, 1 - axis, axis, weights);
    double behind = 0; /* the weight of the rows so far; each pair on opposite sides of a gap crosses it once */
    for (int row = 0; row < PATCH_SIZE; row++) {
      const double weight = weights[row];
      length += shares[axis] * (behind * (1 - behind) + obliqueness * weight * weight / 12);
      behind += weight;
    }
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
