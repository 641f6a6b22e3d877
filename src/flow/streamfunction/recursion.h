/* A level's recursion, with the powers of λ that have been asked of it. */
#pragma once

#include "slabs.h"
#include "sweeps.h"

/* λ^rows over the modes, and how many modes of each equation are above rounding at that distance. */
typedef struct {
  int rows;
  double *factor;
  int reach[EQUATION_COUNT];
} Decay;

typedef struct {
  Recursion recursion;
  double alpha;
  Decay *decays;
  int decay_count;
} LevelRecursion;

/* Does nothing if α is unchanged. */
void level_recursion_set(LevelRecursion *level, const Slabs *slabs, double alpha, const double *beside_edge);
void level_recursion_destroy(LevelRecursion *level);
Decay level_recursion_decay(LevelRecursion *level, int rows);
