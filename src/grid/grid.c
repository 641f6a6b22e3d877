#include "grid.h"

bool grid_has_side(const Grid *grid, SideCondition condition)
{
  for (int axis = 0; axis < grid->dimension; axis++)
    if (grid->sides[axis][0] == condition || grid->sides[axis][1] == condition) return true;
  return false;
}

bool grid_has_closed_side(const Grid *grid)
{
  for (int axis = 0; axis < grid->dimension; axis++)
    if (side_is_closed(grid->sides[axis][0]) || side_is_closed(grid->sides[axis][1])) return true;
  return false;
}

const char *side_name(int axis, int end)
{
  static const char *const names[MAX_DIMENSION][2] = {{"left", "right"}, {"bottom", "top"}, {"back", "front"}};
  return names[axis][end];
}

double grid_spacing(const Grid *grid, int level)
{
  return ldexp(grid->spacing, level);
}

Vector grid_cell(const Grid *grid, int level)
{
  double cell[MAX_DIMENSION] = {0};
  for (int axis = 0; axis < grid->dimension; axis++)
    cell[axis] = grid_spacing(grid, axis_is_nested(grid->sides[axis]) ? level : 0);
  return vector_load(cell, MAX_DIMENSION, 0);
}

Bounds grid_bounds(const Grid *grid, int level)
{
  double low[MAX_DIMENSION] = {0}, high[MAX_DIMENSION] = {0};
  for (int axis = 0; axis < grid->dimension; axis++) {
    const double size = grid->spacing * grid->cells[axis];
    const double growth = axis_is_nested(grid->sides[axis]) ? ldexp(1, level) : 1;
    low[axis] = vector_component(grid->origin, axis) + (1 - growth) * axis_low_growth(grid->sides[axis]) * size;
    high[axis] = low[axis] + growth * size;
  }
  return (Bounds){vector_load(low, MAX_DIMENSION, 0), vector_load(high, MAX_DIMENSION, 0)};
}

Bounds grid_side(const Grid *grid, int axis, int end)
{
  const Bounds box = grid_bounds(grid, 0);
  const double place = vector_component(end ? box.high : box.low, axis);
  return (Bounds){vector_with(box.low, axis, place), vector_with(box.high, axis, place)};
}

Bounds grid_room(const Grid *grid)
{
  Bounds room = grid_bounds(grid, 0);
  for (int axis = 0; axis < MAX_DIMENSION; axis++) {
    if (!side_is_closed(grid->sides[axis][0])) room.low = vector_with(room.low, axis, -INFINITY);
    if (!side_is_closed(grid->sides[axis][1])) room.high = vector_with(room.high, axis, INFINITY);
  }
  return room;
}

Vector grid_free_part(const Grid *grid, Vector travel)
{
  for (int axis = 0; axis < grid->dimension; axis++)
    if (side_is_closed(grid->sides[axis][0]) || side_is_closed(grid->sides[axis][1]))
      travel = vector_with(travel, axis, 0);
  return travel;
}

double grid_width(const Grid *grid, int level)
{
  double cells = INFINITY;
  for (int axis = 0; axis < grid->dimension; axis++)
    if (axis_is_nested(grid->sides[axis]) || !grid_has_side(grid, SIDE_UNBOUNDED))
      cells = fmin(cells, grid->cells[axis]);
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

/* The flow is cut at multiples of 4 rows or columns, and every rank writes at least one row of a stored field. In 3-D
 * it is cut at every second cell along y and z. */
int grid_most_ranks(const Grid *grid)
{
  if (grid->dimension == 3) return (grid->cells[1] / 2) * (grid->cells[2] / 2);
  const int columns = grid->cells[0], rows = grid->cells[1];
  const int by_rows = rows / 4, by_columns = columns / 4 < rows ? columns / 4 : rows;
  const int axis = transformed_axis(grid->sides[0], grid->sides[1]);
  if (axis >= 0) return axis == 0 ? by_rows : by_columns;
  return by_rows > by_columns ? by_rows : by_columns;
}
