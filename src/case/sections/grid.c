/* `grid`: from the box and the spacing that were asked for to the cell counts. */
#include "grid.h"
#include "base/memory.h"
#include "case/check.h"
#include "text/text.h"

/* A count this near a whole number is that number: 3 / 0.1 must not become 31 cells. */
static const double count_rounding = 1e-6;

/* Beyond this many cells from the origin, a double cannot place a marker to a millionth of a cell. */
static const double farthest_cell = 1e9;

typedef struct {
  int cells;
  double low;
  bool grew;
} Axis;

static bool has_small_factors(int count)
{
  for (int factor = 2; factor <= 7; factor++)
    while (count % factor == 0) count /= factor;
  return count == 1;
}

/* Grow about the centre to a count that the levels can halve and that FFTs are fast on. */
static Axis grow_axis(Vec2 range, double spacing)
{
  const double asked = (range.y - range.x) / spacing;
  int cells = (int)fmax(GRID_FEWEST_CELLS, 4 * ceil((asked - count_rounding) / 4));
  while (!has_small_factors(cells)) cells += 4;
  if (cells - asked <= count_rounding) return (Axis){cells, range.x, false};
  return (Axis){cells, (range.x + range.y) / 2 - cells * spacing / 2, true};
}

static double nearest_allowed_count(double asked)
{
  return fmax(GRID_FEWEST_CELLS, 4 * round(asked / 4));
}

static bool is_allowed_count(double asked)
{
  return fabs(nearest_allowed_count(asked) - asked) <= count_rounding;
}

/* The count of cells along x, near the one asked for, whose spacing suits both sides; or 0 if there is none. */
static double find_common_count(Vec2 size, double spacing)
{
  const double fewest = GRID_FEWEST_CELLS * fmax(1, size.x / size.y), wanted = fmax(size.x / spacing, fewest);
  if (!(wanted <= CASE_MAX_CELLS_A_SIDE)) return 0;
  int best = 0;
  for (int count = (int)nearest_allowed_count(wanted / 2); count <= 2 * wanted; count += 4)
    if (is_allowed_count(size.y * count / size.x) && fabs(count - wanted) <= fabs(best - wanted)) best = count;
  return best;
}

static Axis keep_axis(Reader *reader, Node *side, Vec2 range, double spacing)
{
  const double asked = (range.y - range.x) / spacing, cells = nearest_allowed_count(asked);
  if (is_allowed_count(asked)) return (Axis){(int)cells, range.x, false};
  const Vec2 x = pair_of(side->parent, "x"), y = pair_of(side->parent, "y"), size = {x.y - x.x, y.y - y.x};
  const double common = find_common_count(size, spacing);
  char *remedy = common > 0 ? string_format("a spacing of %.15g/%.0f would", size.x, common)
                            : string_format("no spacing near it suits both sides, so set `%s: [%.15g, %.15g]`",
                                            side->name, range.x, range.x + cells * spacing);
  refuse(reader, side,
         "is %s cells long, but with this boundary grid.spacing must divide it into a multiple of 4, at least %d; %s",
         number_format(round(asked * 1e6) / 1e6).text, GRID_FEWEST_CELLS, remedy);
  free(remedy);
  return (Axis){(int)cells, range.x, false};
}

/* No cells if it is refused. */
static Axis read_axis(Reader *reader, Node *grid, const char *name, double spacing, bool may_grow)
{
  Node *side = usable(grid, name);
  if (!side || isnan(spacing)) return (Axis){0};
  const Vec2 range = pair_of(grid, name);
  if ((range.y - range.x) / spacing > CASE_MAX_CELLS_A_SIDE)
    refuse(reader, side, "is %s cells long, past the limit of %d and beyond any memory; raise grid.spacing",
           number_format(ceil((range.y - range.x) / spacing)).text, CASE_MAX_CELLS_A_SIDE);
  if (fabs(range.x) / spacing > farthest_cell)
    refuse(reader, side,
           "lies too many cells from the origin for the precision of numbers; move the case nearer to it");
  if (side->refused) return (Axis){0};
  return may_grow ? grow_axis(range, spacing) : keep_axis(reader, side, range, spacing);
}

void read_grid(Reader *reader)
{
  Case *spec = reader->spec;
  Node *grid = usable(reader->root, "grid");
  const int boundary = choice_of(grid, "boundary");
  const bool bounded = boundary == SIDE_PERIODIC || boundary == SIDE_WALL;
  const double spacing = number_of(grid, "spacing");
  const Axis x = read_axis(reader, grid, "x", spacing, !bounded), y = read_axis(reader, grid, "y", spacing, !bounded);

  Node *levels = fill_number(reader, grid, "levels", bounded ? 1 : 5);
  if (bounded && choice_of(grid, "levels") > 1)
    refuse(reader, levels, "must be 1 with periodic boundaries or walls; remove it");
  Node *follow = usable(grid, "follow");
  if (follow && boundary == SIDE_WALL) refuse(reader, follow, "cannot move a grid that has walls; remove it");

  spec->grid = (Grid){.dimension = 2,
                      .cells = {x.cells, y.cells},
                      .levels = choice_of(grid, "levels"),
                      .origin = {x.low, y.low, 0},
                      .spacing = spacing};
  for (int axis = 0; bounded && axis < spec->grid.dimension; axis++)
    spec->grid.sides[axis][0] = spec->grid.sides[axis][1] = (SideCondition)boundary;
  spec->grid_grew = x.grew || y.grew;
}
