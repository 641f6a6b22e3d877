#include "vertex_fields.h"

/* 2h times the derivative along a line of n cells, at its point `index`; one-sided at the ends. */
static double difference(const double *value, ptrdiff_t step, int index, int n)
{
  if (index == 0) return 4 * value[step] - 3 * value[0] - value[2 * step];
  if (index == n) return 3 * value[0] - 4 * value[-step] + value[-2 * step];
  return value[step] - value[-step];
}

static const double *psi_at(const Fluid *fluid, int level, int i, int j)
{
  return field_row(&fluid->solver.slabs, &fluid->flow.level[level].psi, j) + i;
}

/* Which edge a vertex is on, or EDGE_COUNT. */
static EdgeSide edge_of(const PlanarGrid *grid, int i, int j)
{
  if ((j == 0 || j == grid->ny) && !sides_periodic(grid->sides, AXIS_Y)) return j == 0 ? EDGE_BOTTOM : EDGE_TOP;
  if ((i == 0 || i == grid->nx) && !sides_periodic(grid->sides, AXIS_X)) return i == 0 ? EDGE_LEFT : EDGE_RIGHT;
  return EDGE_COUNT;
}

/* A corner is still. */
static Vec2 wall_velocity(const Fluid *fluid, EdgeSide side, int i)
{
  const double speed = fluid->flow.sliding[side] / fluid->grid.spacing;
  if (side_is_vertical(side)) return (Vec2){0, speed};
  return (Vec2){i == 0 || i == fluid->grid.nx ? 0 : speed, 0};
}

Vec2 vertex_velocity(const Fluid *fluid, int level, int i, int j, Vec2 stream)
{
  const PlanarGrid *grid = &fluid->grid;
  const int stride = fluid->solver.slabs.stride;
  const EdgeSide side = edge_of(grid, i, j);
  if (side != EDGE_COUNT && sides_is_wall(grid->sides, side)) return vec2_add(stream, wall_velocity(fluid, side, i));
  const double *psi = psi_at(fluid, level, side == EDGE_COUNT ? wrap_index(i, grid->nx) : i, j);
  const Vec2 differences = side == EDGE_COUNT
                               ? (Vec2){psi[stride] - psi[-stride], psi[-1] - psi[1]}
                               : (Vec2){difference(psi, stride, j, grid->ny), -difference(psi, 1, i, grid->nx)};
  return vec2_add_scaled(stream, 0.5 / planar_spacing(grid, level), differences);
}

double vertex_circulation(const Fluid *fluid, int level, int i, int j)
{
  const int stride = fluid->solver.slabs.stride;
  const EdgeSide side = edge_of(&fluid->grid, i, j);
  if (side != EDGE_COUNT) return edge_vorticity(fluid, level, side, side_is_vertical(side) ? j : i);
  const double *psi = psi_at(fluid, level, wrap_index(i, fluid->grid.nx), j);
  return 4 * psi[0] - ((psi[-1] + psi[1]) + (psi[-stride] + psi[stride]));
}

double vertex_pressure(const Fluid *fluid, int level, int i, int j, Vec2 stream)
{
  const Vec2 velocity = vertex_velocity(fluid, level, i, j, stream);
  const double head = field_row(&fluid->solver.slabs, &fluid->pressure.level[level].psi, j)[i];
  return head - (vec2_dot(velocity, velocity) - vec2_dot(stream, stream)) / 2;
}

double fluid_field_at(const Fluid *fluid, FieldKind kind, int level, int i, int j, Vec2 stream)
{
  const Slabs *slabs = &fluid->solver.slabs;
  const int column = slabs->transposed ? j : i, row = slabs->transposed ? i : j;
  const double h = planar_spacing(&fluid->grid, level);
  switch (kind) {
  case FIELD_VORTICITY:
    return vertex_circulation(fluid, level, column, row) / (h * h);
  case FIELD_U:
  case FIELD_V: {
    const Vec2 velocity = slabs_orient(slabs, vertex_velocity(fluid, level, column, row, slabs_orient(slabs, stream)));
    return kind == FIELD_U ? velocity.x : velocity.y;
  }
  case FIELD_PRESSURE:
    return vertex_pressure(fluid, level, column, row, slabs_orient(slabs, stream));
  case FIELD_STREAMFUNCTION:
    return *psi_at(fluid, level, column, row);
  case FIELD_COUNT:
    break;
  }
  return NAN;
}
