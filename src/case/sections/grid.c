/* `grid`: its sides, and from the box and the spacing that were asked for to the cell counts. */
#include "grid.h"
#include "base/memory.h"
#include "case/check.h"
#include "text/text.h"

/* A count this near a whole number is that number: 3 / 0.1 must not become 31 cells. */
static const double count_rounding = 1e-6;

/* Beyond this many cells from the origin, a double cannot place a marker to a millionth of a cell. */
static const double farthest_cell = 1e9;

static const char *const axis_names[MAX_DIMENSION] = {"x", "y", "z"};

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

/* Grow to a multiple of `step` that transforms are fast on, with this share of the growth at the low end. */
static Axis grow_axis(Vec2 range, double spacing, int step, int fewest, double low_share)
{
  const double asked = (range.y - range.x) / spacing;
  int cells = (int)fmax(fewest, step * ceil((asked - count_rounding) / step));
  while (!has_small_factors(cells)) cells += step;
  if (cells - asked <= count_rounding) return (Axis){cells, range.x, false};
  return (Axis){cells, ((1 - low_share) * range.x + low_share * range.y) - cells * spacing * low_share, true};
}

static double nearest_allowed_count(double asked)
{
  return fmax(GRID_FEWEST_KEPT_CELLS, round(asked));
}

static bool is_allowed_count(double asked)
{
  return fabs(nearest_allowed_count(asked) - asked) <= count_rounding;
}

/* The count of cells along the first length, near the one asked for, whose spacing suits the others too; or 0 if there
 * is none. */
static double find_common_count(const double *lengths, int length_count, double spacing)
{
  const double length = lengths[0];
  double wanted = length / spacing;
  for (int n = 0; n < length_count; n++) wanted = fmax(wanted, GRID_FEWEST_KEPT_CELLS * (length / lengths[n]));
  if (!(wanted <= CASE_MAX_CELLS_A_SIDE)) return 0;
  int best = 0;
  for (int count = (int)nearest_allowed_count(wanted / 2); count <= 2 * wanted; count++) {
    bool suits = fabs(count - wanted) <= fabs(best - wanted);
    for (int n = 0; n < length_count; n++) suits = suits && is_allowed_count(lengths[n] * count / length);
    if (suits) best = count;
  }
  return best;
}

/* Whether both ends of an axis lie exactly where they are put. */
static bool is_kept(const SideCondition ends[2])
{
  return !axis_is_nested(ends) && ends[0] != SIDE_OUTFLOW && ends[1] != SIDE_OUTFLOW;
}

static Axis keep_axis(Reader *reader, Node *side, Vec2 range, double spacing)
{
  const Grid *grid = &reader->spec->grid;
  const double asked = (range.y - range.x) / spacing, cells = nearest_allowed_count(asked);
  if (is_allowed_count(asked)) return (Axis){(int)cells, range.x, false};
  double lengths[MAX_DIMENSION] = {0};
  int kept = 0;
  for (int axis = 0; axis < MAX_DIMENSION; axis++) {
    const Vec2 ends = pair_of(side->parent, axis_names[axis]);
    if (axis < grid->dimension && is_kept(grid->sides[axis])) lengths[kept++] = ends.y - ends.x;
  }
  const double common = find_common_count(lengths, kept, spacing);
  char *remedy = common > 0 ? string_format("a spacing of %.15g/%.0f would", lengths[0], common)
                            : string_format("no spacing near it suits %s sides, so set `%s: [%.15g, %.15g]`",
                                            kept > 2 ? "all" : "both", side->name, range.x, range.x + cells * spacing);
  refuse(reader, side,
         "is %s cells long, but with this boundary grid.spacing must divide it into a whole number, at least %d; %s",
         number_format(round(asked * 1e6) / 1e6).text, GRID_FEWEST_KEPT_CELLS, remedy);
  free(remedy);
  return (Axis){(int)cells, range.x, false};
}

/* No cells if it is refused. */
static Axis read_axis(Reader *reader, Node *grid, const char *name, double spacing, const SideCondition ends[2])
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
  if (axis_is_nested(ends)) return grow_axis(range, spacing, 4, GRID_FEWEST_CELLS, axis_low_growth(ends));
  if (is_kept(ends)) return keep_axis(reader, side, range, spacing);
  return grow_axis(range, spacing, 2, GRID_FEWEST_KEPT_CELLS, ends[1] != SIDE_OUTFLOW);
}

static bool check_mixture(Reader *reader, Node *boundary, const Grid *grid)
{
  const bool has_inflow = grid_has_side(grid, SIDE_INFLOW), has_outflow = grid_has_side(grid, SIDE_OUTFLOW);
  for (int axis = 0; axis < grid->dimension; axis++) {
    const int end = grid->sides[axis][1] == SIDE_PERIODIC;
    if (grid->sides[axis][end] == SIDE_PERIODIC && grid->sides[axis][1 - end] != SIDE_PERIODIC)
      refuse(reader, boundary, "has a periodic %s side, which needs the %s side to be periodic too",
             side_name(axis, end), side_name(axis, 1 - end));
  }
  if ((has_inflow || has_outflow) && grid_has_side(grid, SIDE_UNBOUNDED))
    refuse(reader, boundary,
           "has an %s beside an unbounded side, which is the default; make the other sides wall, slip, outflow or "
           "periodic, or leave these unbounded too and give flow.freestream",
           has_inflow ? "inflow" : "outflow");
  if (has_outflow && !has_inflow)
    refuse(reader, boundary, "has an outflow but no inflow to feed it; make a side an inflow, or this one slip");
  return !boundary->refused;
}

/* Returns whether they are sound. If not, they are left unbounded. */
static bool read_sides(Reader *reader, Node *boundary)
{
  Grid grid = reader->spec->grid;
  if (!boundary) return false;
  for (int axis = 0; axis < grid.dimension; axis++)
    for (int end = 0; end < 2; end++) {
      const int condition =
          boundary->kind == NODE_MAP ? choice_of(boundary, side_name(axis, end)) : (int)boundary->number;
      if (condition < 0) return false;
      grid.sides[axis][end] = (SideCondition)condition;
    }
  for (int n = 0; n < boundary->count; n++)
    if (boundary->children[n]->refused) return false;
  if (!check_mixture(reader, boundary, &grid)) return false;
  reader->spec->grid = grid;
  return true;
}

void read_grid(Reader *reader)
{
  Case *spec = reader->spec;
  Node *node = usable(reader->root, "grid");
  Grid *grid = &spec->grid;
  *grid = (Grid){.dimension = reader->dimension, .spacing = number_of(node, "spacing")};
  reader->has_sides = read_sides(reader, usable(node, "boundary"));
  for (int axis = 0; axis < grid->dimension; axis++) {
    const Axis read = read_axis(reader, node, axis_names[axis], grid->spacing, grid->sides[axis]);
    grid->cells[axis] = read.cells;
    grid->origin = vector_with(grid->origin, axis, read.low);
    spec->grid_grew |= read.grew;
  }

  const bool bounded = !grid_has_side(grid, SIDE_UNBOUNDED);
  Node *levels = fill_number(reader, node, "levels", bounded ? 1 : (grid->dimension == 3 ? 4 : 5));
  if (bounded && choice_of(node, "levels") > 1)
    refuse(reader, levels, "must be 1 unless a side is unbounded; remove it");
  Node *follow = usable(node, "follow");
  if (follow && grid_has_side(grid, SIDE_INFLOW))
    refuse(reader, follow, "cannot move a grid that has an inflow; remove it");
  if (follow && vector_length(grid_free_part(grid, (Vector){1, 1, grid->dimension == 3})) == 0)
    refuse(reader, follow, "cannot move a grid that has walls across %s axes; remove it",
           grid->dimension == 3 ? "all" : "both");
  grid->levels = choice_of(node, "levels");
}
