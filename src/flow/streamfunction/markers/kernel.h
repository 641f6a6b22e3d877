/* The rows of P: how a marker reads the velocity around it, and spreads its impulse. Positions are in cells from level
 * 0's lower left vertex. Face (i, j) of u is at (i, j + ½), and face (i, j) of v is at (i + ½, j). */
#pragma once

#include "../stencils.h"
#include "flow/delta_function.h"

enum { MEAN, VARIANCE, SKEW, CUMULANT_COUNT };

/* A tensor-product kernel at one marker. */
typedef struct {
  AxisWeights along[AXIS_COUNT][AXIS_COUNT];               /* [component][axis] */
  double cumulant[CUMULANT_COUNT][AXIS_COUNT][AXIS_COUNT]; /* of the same, [which][axis][component] */
} KernelWeights;

/* `idw` is no tensor product, so it gets the weights of `yang3`, which serves to precondition it. */
KernelWeights kernel_weights(Kernel kernel, Vec2 position);

/* Any kernel's weights for one component, on the square of faces whose lower left one is (i, j). They sum to 1. */
enum { PATCH_SIZE = STENCIL_SIZE - 1 };

typedef struct {
  int i, j;
  double weight[PATCH_SIZE][PATCH_SIZE]; /* [row][column] */
} FacePatch;

FacePatch kernel_patch(Kernel kernel, Vec2 position, const KernelWeights *marker, int component);

/* The same in place, which is faster for many markers. */
void kernel_fill_patch(Kernel kernel, Vec2 position, const KernelWeights *marker, int component, FacePatch *patch);

/* MarkerStencils.kink_length. */
double kernel_kink_length(Kernel kernel, Vec2 position, const KernelWeights *marker, Vec2 normal);

/* The patch's weights on ψ: a row of E·C. With EVEN, they are on the head instead. */
void kernel_stencil(const FacePatch *patch, int component, const PlanarGrid *grid, Parity parity, Stencil *stencil);

/* Both steps, for both components. */
void kernel_stencils(Kernel kernel, Vec2 position, const KernelWeights *marker, const PlanarGrid *grid, Parity parity,
                     Stencil stencils[AXIS_COUNT]);
