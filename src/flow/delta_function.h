/* The discrete delta functions along one axis, of which a marker's stencil is a product. */
#pragma once

#include "grid/options.h"

enum { KERNEL_WIDTH = 4 };

typedef struct {
  KernelKind kind;
  Interpolation interpolation;
} Kernel;

/* Weights on consecutive faces along one axis. */
typedef struct {
  int first;
  double weight[KERNEL_WIDTH];
} AxisWeights;

/* `kernel` centres the kernel on the marker. The others interpolate linearly between two kernels: `bilinear` centres
 * them on the nearest faces, and `vertex`, which is Nair & Goza's P·E0 (Eqs. 27–29), on the nearest vertices. Along
 * this axis the vertices are at whole numbers plus `vertex_offset`. */
AxisWeights kernel_along_axis(Kernel kernel, double coordinate, double vertex_offset);

/* Add one axis's part to MarkerStencils.kink_length. `share` is nₐ², and `obliqueness` is 1 − Σnₐ⁴. */
double kernel_add_kink(double length, const double *weights, int count, double share, double obliqueness);
