/* The grid of grid/grid.h as the streamfunction's solver sees it, and one rank's share of a field on it. */
#pragma once

#include "base/memory.h"
#include "geometry/planar/vec2.h"
#include "grid/block.h"
#include "grid/grid.h"
#include "sides.h"

/* Level 0 is the finest. Each further level has the same cell counts and centre, and twice the spacing. */
typedef struct {
  int nx, ny; /* cells; multiples of 4, and at least GRID_FEWEST_CELLS */
  int levels;
  Vec2 origin; /* level 0's lower left vertex */
  double spacing;
  SideConditions sides; /* of level 0 */
} PlanarGrid;

static inline double planar_spacing(const PlanarGrid *grid, int level)
{
  return grid->spacing * (double)(1L << level);
}

static inline Box planar_box(const PlanarGrid *grid, int level)
{
  const Vec2 size = {grid->nx * grid->spacing, grid->ny * grid->spacing};
  const Vec2 low = vec2_add_scaled(grid->origin, (1 - ldexp(1, level)) / 2, size);
  return (Box){low, vec2_add_scaled(low, ldexp(1, level), size)};
}

/* index mod period, which is never negative. */
static inline int wrap_index(int index, int period)
{
  return index >= 0 && index < period ? index : (index % period + period) % period;
}

/* Whether the ranks share the flow by columns. Rows suit bodies that lie along x, which touch few of them. But what a
 * rank sends grows with its rows' length, so a wide grid is transposed once its slabs would be thin. */
static inline bool planar_is_transposed(const PlanarGrid *grid, int ranks)
{
  enum { THIN_SLAB_ROWS = 32 };
  return ranks > 1 && grid->nx > grid->ny && grid->ny / ranks < THIN_SLAB_ROWS;
}

/* The rows of a [rows, columns] = [ny + 1, nx + 1] vertex field that one rank owns, stored one after another. A
 * transposed slab is of the transposed field: its rows are the grid's columns. */
typedef struct {
  int rows, columns;
  int first_row, row_count;
  double *values;
  bool transposed;
} Slab;

/* With zeroed values, which the caller frees. */
static inline Slab slab_allocate(Slab slab)
{
  slab.values = ALLOCATE((size_t)slab.row_count * (size_t)slab.columns, double);
  return slab;
}

/* For a slab that is not transposed. */
static inline Block slab_as_block(Slab slab)
{
  return (Block){2, {slab.columns, slab.rows}, {0, slab.first_row}, {slab.columns, slab.row_count}, slab.values};
}

static inline bool slab_holds(Slab slab, int i, int j)
{
  const int row = (slab.transposed ? i : j) - slab.first_row;
  return row >= 0 && row < slab.row_count;
}

/* The grid's vertex at a place in a slab. */
typedef struct {
  int i, j;
} Vertex;

static inline Vertex slab_vertex(Slab slab, int row, int column)
{
  return slab.transposed ? (Vertex){slab.first_row + row, column} : (Vertex){column, slab.first_row + row};
}
