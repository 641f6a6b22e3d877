/* The flow's fields as users see them: in the laboratory, with the stream included. */
#include "alula/memory.h"
#include "alula/ranks.h"
#include "alula/transpose.h"
#include "simulation_state.h"

/* What turns the fluid's own fields into the laboratory's. */
typedef struct {
  FieldKind kind;
  Grid grid;
  Vec2 stream, relative_stream, acceleration;
} View;

static PetscErrorCode solve_pressure(Simulation *sim)
{
  if (sim->pressure_step == sim->report.step) return 0;
  sim->pressure_step = sim->report.step;
  double *amounts = ALLOCATE(coupler_footprints(sim->coupler).count, double);
  PetscCall(coupler_pressure_sources(sim->coupler, sim->grid.origin, sim->impulses, sim->report.dt, amounts));
  const Slab *carried =
      sim->implicit ? implicit_pressure_source(sim->implicit, sim->grid.origin, sim->impulses, sim->report.dt) : NULL;
  const PetscErrorCode code = fluid_solve_pressure(sim->fluid, simulation_relative_stream(sim),
                                                   coupler_footprints(sim->coupler), amounts, carried);
  free(amounts);
  return code;
}

static PetscErrorCode open_view(Simulation *sim, FieldKind kind, View *view)
{
  Waveform *const *stream = sim->spec->flow.freestream;
  const double time = sim->report.time;
  *view = (View){kind,
                 simulation_grid(sim),
                 simulation_stream(sim, time),
                 simulation_relative_stream(sim),
                 {waveform_rate(stream[0], time), waveform_rate(stream[1], time)}};
  return kind == FIELD_PRESSURE ? solve_pressure(sim) : 0;
}

typedef struct {
  int index;
  Vec2 origin;
  double spacing;
} Level;

static Level open_level(const View *view, int index)
{
  return (Level){index, grid_box(&view->grid, index).low, grid_spacing(&view->grid, index)};
}

static double value_at(const Simulation *sim, const View *view, Level level, Vertex at)
{
  const bool is_pressure = view->kind == FIELD_PRESSURE;
  const double value = fluid_field_at(sim->fluid, view->kind, level.index, at.i, at.j,
                                      is_pressure ? view->relative_stream : view->stream);
  if (!is_pressure && view->kind != FIELD_STREAMFUNCTION) return value;
  const Vec2 place = vec2_add_scaled(level.origin, level.spacing, (Vec2){at.i, at.j});
  return is_pressure ? value - vec2_dot(view->acceleration, place) : value + vec2_cross(view->stream, place);
}

Slab simulation_layout(const Simulation *sim)
{
  return fluid_layout(sim->fluid);
}

PetscErrorCode simulation_field(Simulation *sim, FieldKind kind, int level, Slab field)
{
  Slab share = fluid_share(sim->fluid);
  View view;

  PetscFunctionBeginUser;
  PetscCall(open_view(sim, kind, &view));
  const Level seen = open_level(&view, level);
  share.values = share.turned ? ALLOCATE((size_t)share.row_count * (size_t)share.columns, double) : field.values;
  for (int row = 0; row < share.row_count; row++)
    for (int column = 0; column < share.columns; column++)
      share.values[(ptrdiff_t)row * share.columns + column] =
          value_at(sim, &view, seen, slab_vertex(share, row, column));
  if (!share.turned) PetscFunctionReturn(0);
  PetscCall(slab_transpose(sim->comm, share, field));
  free(share.values);
  PetscFunctionReturn(0);
}

/* This rank's part of the bilinear interpolant. */
static double sample_own_share(const Simulation *sim, const View *view, Vec2 point)
{
  const Grid *grid = &view->grid;
  if (grid->boundary == BOUNDARY_PERIODIC) {
    const Vec2 size = {grid->nx * grid->spacing, grid->ny * grid->spacing}, from = vec2_sub(point, grid->origin);
    point = vec2_sub(point, (Vec2){size.x * floor(from.x / size.x), size.y * floor(from.y / size.y)});
  }
  int level = 0;
  while (level < grid->levels && !box_contains(box_grow(grid_box(grid, level), 1e-9 * grid->spacing), point)) level++;
  if (level == grid->levels) return NAN;

  const Level seen = open_level(view, level);
  const Vec2 cells = vec2_scale(1 / seen.spacing, vec2_sub(point, seen.origin));
  const int left = PetscMin((int)cells.x, grid->nx - 1), below = PetscMin((int)cells.y, grid->ny - 1);
  double sum = 0;
  for (int j = below; j < below + 2; j++)
    for (int i = left; i < left + 2; i++)
      if (slab_holds(fluid_share(sim->fluid), i, j))
        sum += (1 - fabs(cells.x - i)) * (1 - fabs(cells.y - j)) * value_at(sim, view, seen, (Vertex){i, j});
  return sum;
}

PetscErrorCode simulation_sample(Simulation *sim, FieldKind kind, const Vec2 *points, int count, double *values)
{
  View view;

  PetscFunctionBeginUser;
  PetscCall(open_view(sim, kind, &view));
  for (int n = 0; n < count; n++) values[n] = sample_own_share(sim, &view, points[n]);
  PetscCall(ranks_sum(sim->comm, values, count));
  PetscFunctionReturn(0);
}
