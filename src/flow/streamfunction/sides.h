/* The condition on each side of a planar grid. The rest of the folder asks about it only through these predicates. */
#pragma once

#include "grid/grid.h"

enum { AXIS_X, AXIS_Y, AXIS_COUNT };
typedef enum { EDGE_BOTTOM, EDGE_TOP, EDGE_LEFT, EDGE_RIGHT, EDGE_COUNT } EdgeSide;

typedef struct {
  SideCondition at[EDGE_COUNT];
} SideConditions;

static inline SideConditions sides_of_grid(const Grid *grid)
{
  return (SideConditions){{[EDGE_BOTTOM] = grid->sides[AXIS_Y][0],
                           [EDGE_TOP] = grid->sides[AXIS_Y][1],
                           [EDGE_LEFT] = grid->sides[AXIS_X][0],
                           [EDGE_RIGHT] = grid->sides[AXIS_X][1]}};
}

static inline SideConditions sides_alike(SideCondition condition)
{
  return (SideConditions){{condition, condition, condition, condition}};
}

/* The side at the low or the high end of an axis. */
static inline EdgeSide side_at_end(int axis, bool high)
{
  if (axis == AXIS_X) return high ? EDGE_RIGHT : EDGE_LEFT;
  return high ? EDGE_TOP : EDGE_BOTTOM;
}

static inline bool side_is_vertical(EdgeSide side)
{
  return side == EDGE_LEFT || side == EDGE_RIGHT;
}

/* What a side becomes when x and y are exchanged. */
static inline EdgeSide side_transposed(EdgeSide side)
{
  static const EdgeSide images[EDGE_COUNT] = {
      [EDGE_BOTTOM] = EDGE_LEFT, [EDGE_TOP] = EDGE_RIGHT, [EDGE_LEFT] = EDGE_BOTTOM, [EDGE_RIGHT] = EDGE_TOP};
  return images[side];
}

static inline SideConditions sides_transposed(SideConditions sides)
{
  SideConditions transposed;
  for (EdgeSide side = 0; side < EDGE_COUNT; side++) transposed.at[side] = sides.at[side_transposed(side)];
  return transposed;
}

/* The two sides across an axis are periodic together, or not at all. */
static inline bool sides_periodic(SideConditions sides, int axis)
{
  return sides.at[side_at_end(axis, false)] == SIDE_PERIODIC;
}

/* A periodic box, which has no edges. */
static inline bool sides_all_periodic(SideConditions sides)
{
  return sides_periodic(sides, AXIS_X) && sides_periodic(sides, AXIS_Y);
}

static inline bool sides_is_wall(SideConditions sides, EdgeSide side)
{
  return sides.at[side] == SIDE_WALL;
}

static inline bool sides_any(SideConditions sides, SideCondition condition)
{
  for (EdgeSide side = 0; side < EDGE_COUNT; side++)
    if (sides.at[side] == condition) return true;
  return false;
}
