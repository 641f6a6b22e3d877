/* The hierarchy of nested grids, in any dimension. Knows no MPI. */
#pragma once

#include "base/vector.h"

/* What lies beyond one side of level 0: coarser levels and then still fluid, the box's own image, or a no-slip wall. */
typedef enum { SIDE_UNBOUNDED, SIDE_PERIODIC, SIDE_WALL } SideCondition;

/* Level 0 is the finest. Each further level has the same cell counts and centre, and twice the spacing. */
typedef struct {
  int dimension;
  int cells[MAX_DIMENSION]; /* multiples of 4, and at least GRID_FEWEST_CELLS; 0 beyond the dimension */
  int levels;               /* 1 unless the sides are unbounded */
  Vector origin;            /* level 0's lowest vertex */
  double spacing;
  SideCondition sides[MAX_DIMENSION][2]; /* [axis][low or high]. So far every side has the same */
} Grid;

enum { GRID_FEWEST_CELLS = 16 };

/* Markers stay this many cells inside an unbounded side of level 0, which leaves room for every kernel. */
enum { GRID_MARKER_MARGIN = 4 };

/* Whether any side has this condition. */
bool grid_has_side(const Grid *grid, SideCondition condition);

double grid_spacing(const Grid *grid, int level);
Bounds grid_bounds(const Grid *grid, int level);

/* The length of a level's shortest side. */
double grid_width(const Grid *grid, int level);

/* Of one level. */
double grid_vertex_count(const Grid *grid);

/* The length after which each axis repeats; 0 for one that does not. */
Vector grid_period(const Grid *grid);

/* The most ranks that can share the flow. */
int grid_most_ranks(const Grid *grid);
