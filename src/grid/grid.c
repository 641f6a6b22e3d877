#include "grid.h"

bool grid_has_side(const Grid *grid, SideCondition condition)
{
  for (int axis = 0; axis < grid->dimension; axis++)
    if (grid->sides[axis][0] == condition || grid->sides[axis][1] == condition) return true;
  return false;
}

double grid_spacing(const Grid *grid, int level)
{
  return ldexp(grid->spacing, level);
}

static Vector finest_size(const Grid *grid)
{
  return vector_scale(grid->spacing, (Vector){grid->cells[0], grid->cells[1], grid->cells[2]});
}

Bounds grid_bounds(const Grid *grid, int level)
{
  const Vector low = vector_add_scaled(grid->origin, (1 - ldexp(1, level)) / 2, finest_size(grid));
  return (Bounds){low, vector_add_scaled(low, ldexp(1, level), finest_size(grid))};
}

double grid_width(const Grid *grid, int level)
{
  double cells = INFINITY;
  for (int axis = 0; axis < grid->dimension; axis++) cells = fmin(cells, grid->cells[axis]);
  return cells * grid_spacing(grid, level);
}

double grid_vertex_count(const Grid *grid)
{
  double count = 1;
  for (int axis = 0; axis < grid->dimension; axis++) count *= grid->cells[axis] + 1;
  return count;
}

Vector grid_period(const Grid *grid)
{
  double period[MAX_DIMENSION] = {0};
  for (int axis = 0; axis < grid->dimension; axis++)
    if (grid->sides[axis][0] == SIDE_PERIODIC) period[axis] = grid->cells[axis] * grid->spacing;
  return vector_load(period, MAX_DIMENSION, 0);
}

/* The flow is cut at multiples of 4 rows or columns, and every rank writes at least one row of a stored field. */
int grid_most_ranks(const Grid *grid)
{
  const int columns = grid->cells[0], rows = grid->cells[1];
  const int by_rows = rows / 4, by_columns = columns / 4 < rows ? columns / 4 : rows;
  return by_rows > by_columns ? by_rows : by_columns;
}
