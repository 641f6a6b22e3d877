/* The nested grids, and one rank's share of a field on them. */
#pragma once

#include "alula/vec2.h"

/* What lies beyond level 0: coarser levels and then still fluid, the box's own images, or no-slip walls. */
typedef enum { BOUNDARY_UNBOUNDED, BOUNDARY_PERIODIC, BOUNDARY_WALLS } Boundary;

/* Level 0 is the finest. Each further level has the same cell counts and centre, and twice the spacing. */
typedef struct {
  int nx, ny; /* cells; multiples of 4, and at least GRID_FEWEST_CELLS */
  int levels;
  Vec2 origin; /* level 0's lower left vertex */
  double spacing;
  Boundary boundary; /* a periodic or walled grid has one level */
} Grid;

enum { GRID_FEWEST_CELLS = 16 };

/* Markers stay this many cells inside level 0, which leaves room for every kernel. */
enum { GRID_MARKER_MARGIN = 4 };

static inline double grid_spacing(const Grid *grid, int level)
{
  return grid->spacing * (double)(1L << level);
}

static inline Box grid_box(const Grid *grid, int level)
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

/* Slabs are cut at multiples of 4 rows or columns, and every rank writes at least one row of a stored field. */
static inline int grid_most_ranks(const Grid *grid)
{
  const int by_rows = grid->ny / 4, by_columns = grid->nx / 4 < grid->ny ? grid->nx / 4 : grid->ny;
  return by_rows > by_columns ? by_rows : by_columns;
}

/* Whether the ranks share the flow by columns. Rows suit bodies that lie along x, which touch few of them. But what a
 * rank sends grows with its rows' length, so a wide grid is turned once its slabs would be thin. */
static inline bool grid_is_turned(const Grid *grid, int ranks)
{
  enum { THIN_SLAB_ROWS = 32 };
  return ranks > 1 && grid->nx > grid->ny && grid->ny / ranks < THIN_SLAB_ROWS;
}

/* The rows of a [rows, columns] = [ny + 1, nx + 1] vertex field that one rank owns, stored one after another. A turned
 * slab is of the transposed field: its rows are the grid's columns. */
typedef struct {
  int rows, columns;
  int first_row, row_count;
  double *values;
  bool turned;
} Slab;

static inline bool slab_holds(Slab slab, int i, int j)
{
  const int row = (slab.turned ? i : j) - slab.first_row;
  return row >= 0 && row < slab.row_count;
}

/* The grid's vertex at a place in a slab. */
typedef struct {
  int i, j;
} Vertex;

static inline Vertex slab_vertex(Slab slab, int row, int column)
{
  return slab.turned ? (Vertex){slab.first_row + row, column} : (Vertex){column, slab.first_row + row};
}
