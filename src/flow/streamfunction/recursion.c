/* The coefficients of the recursions in sweeps.h, and their powers. */
#include <float.h>

#include "base/memory.h"
#include "poisson.h"
#include "recursion.h"

void level_recursion_destroy(LevelRecursion *level)
{
  for (int i = 0; i < level->decay_count; i++) free(level->decays[i].factor);
  free(level->decays);
  free(level->recursion.lambda);
  free(level->recursion.gain);
  *level = (LevelRecursion){0};
}

void level_recursion_set(LevelRecursion *level, const Slabs *slabs, double alpha, const double *beside_edge)
{
  if (level->recursion.lambda && level->alpha == alpha) return;
  level_recursion_destroy(level);
  const int width = slabs->nx;
  double *lambda = ALLOCATE(EQUATION_COUNT * width, double), *gain = ALLOCATE(EQUATION_COUNT * width, double);
  const int equations = alpha > 0 ? EQUATION_COUNT : 1;
  for (int e = 0; e < equations; e++)
    for (int k = slabs_first_unknown(slabs); k < width; k++) {
      const int half_waves = slabs_periodic(slabs) ? k + k % 2 : k;
      const double mu = sine_eigenvalue(half_waves, width) + (e == EQUATION_Z ? 1 / alpha : 0);
      if (mu == 0) continue; /* left to periodic_solve_row_means */
      const double root = 1 / (1 + mu / 2 + sqrt(mu + mu * mu / 4));
      lambda[e * width + k] = root;
      gain[e * width + k] = root / ((1 - root) * (1 + root)) / (2 * width);
    }
  *level = (LevelRecursion){.recursion = {width, lambda, gain, beside_edge}, .alpha = alpha};
}

Decay level_recursion_decay(LevelRecursion *level, int rows)
{
  for (int i = 0; i < level->decay_count; i++)
    if (level->decays[i].rows == rows) return level->decays[i];

  const double negligible = DBL_EPSILON / 16;
  const int width = level->recursion.width;
  Decay decay = {.rows = rows, .factor = ALLOCATE(EQUATION_COUNT * width, double)};
  for (int e = 0; e < EQUATION_COUNT; e++)
    for (int k = 0; k < width; k++) {
      const double factor = pow(level->recursion.lambda[e * width + k], rows);
      if (factor < negligible && k > 0) break; /* λ falls with k, but mode 0 may be unused */
      decay.factor[e * width + k] = factor < negligible ? 0 : factor;
      decay.reach[e] = k + 1;
    }
  level->decays = reallocate(level->decays, (size_t)level->decay_count + 1, sizeof decay);
  return level->decays[level->decay_count++] = decay;
}
