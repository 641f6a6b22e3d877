#include "delta_function.h"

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

AxisWeights kernel_along_axis(Kernel kernel, double coordinate, double vertex_offset)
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

/* Across a wall that lies along the grid, the velocity is ½|i − j|·(the kink) in row i for a force in row j. So a
 * marker with weights w on the rows reads ½ΣΣ|i − j|·wᵢ·wⱼ. That holds −Σw²/12 from the second differences, whose error
 * goes as Σnₐ⁴ across an oblique wall. */
double kernel_add_kink(double length, const double *weights, int count, double share, double obliqueness)
{
  double behind = 0; /* the weight of the rows so far; each pair on opposite sides of a gap crosses it once */
  for (int row = 0; row < count; row++) {
    length += share * (behind * (1 - behind) + obliqueness * weights[row] * weights[row] / 12);
    behind += weights[row];
  }
  return length;
}
