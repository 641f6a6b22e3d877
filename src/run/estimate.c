/* The cost of a run, from counts of cells and markers. */
#include "estimate.h"

#include "simulation/preflight.h"
#include "simulation/time_step.h"

/* Measured as docs/clusters.md describes. */
static const double BYTES_PER_MARKER = 2000;
static const double SECONDS_PER_CELL = 30e-9; /* for each level, in a plain step of unbounded flow */
static const double SECONDS_PER_MARKER_PAIR = 150e-9;
static const double SECONDS_PER_ENTRY = 1e-9;             /* of a matrix that multiplies a vector */
static const double SECONDS_PER_ADVECTED_MARKER = 0.7e-6; /* in an iteration of the implicit step */
static const double PERIODIC_COST = 0.55, WALLS_COST = 1.2, FFTW_MPI_COST = 10; /* of a plain step, beside that one */
static const double EXACT_SOLVES = 4;                                           /* in a step, beyond the plain one */
static const double NESTED_SOLVE_COST = 0.2; /* of those on several levels, which are finished only near the markers */
static const double IMPLICIT_ITERATION_COST = 1.7;                 /* in plain steps */
static const double FLOW_ITERATIONS = 4, ADVECTED_ITERATIONS = 16; /* in an implicit step without and with bodies */
static const double PRODUCTS_PER_STEP = 10;                        /* with the markers' matrix, if any of them move */
static const double SPARSE_ROW_LENGTH = 500;

/* The markers whose forces are solved for. */
typedef struct {
  double still, moving;
  double unknowns; /* the bodies' own */
  Vec2 reach;      /* of B′, in cells */
} Surface;

static Surface survey_surface(const Case *spec, const Structure *structure)
{
  const Markers *markers = structure_markers(structure);
  Surface surface = {.unknowns = structure_unknown_count(structure)};
  for (int b = 0; b < structure_body_count(structure); b++) {
    const Body *body = structure_body(structure, b);
    if (body->first_marker < markers->constrained)
      *(body->moves ? &surface.moving : &surface.still) += body->marker_count;
  }
  if (markers->constrained == 0 || spec->coupling.method == METHOD_EXPLICIT) return surface;
  Box box = spec->coupling.has_subdomain && surface.moving > 0 ? box_of(spec->coupling.subdomain) : box_empty();
  for (int m = 0; m < markers->constrained; m++) box = box_include(box, markers->position[m]);
  const Vec2 size = vec2_scale(1 / spec->grid.spacing, vec2_sub(box.high, box.low));
  surface.reach = (Vec2){fmin(size.x, spec->grid.cells[0]), fmin(size.y, spec->grid.cells[1])};
  if (grid_has_side(&spec->grid, SIDE_PERIODIC))
    surface.reach = (Vec2){spec->grid.cells[0] / 2.0, spec->grid.cells[1] / 2.0};
  return surface;
}

static double mean_field_count(const OutputSpec *output)
{
  int kinds = 0;
  for (FieldKind kind = 0; kind < FIELD_COUNT; kind++) kinds += output->fields[kind];
  return output->mean_fields ? 1 + kinds * output->levels : 0;
}

/* B′ comes from a flow of its own, which has twice the cells a side if the bodies span over half the grid. */
static double precompute_field_count(const Grid *grid, Surface surface)
{
  if (surface.reach.x + surface.reach.y == 0) return 0;
  const bool doubled = 2 * surface.reach.x > grid->cells[0] || 2 * surface.reach.y > grid->cells[1];
  return doubled ? 4 * grid->levels : grid->levels + 1;
}

/* The most arrays the size of one level that the ranks hold between them. */
static double field_count(const Case *spec, Surface surface)
{
  const int levels = spec->grid.levels;
  const bool responds = spec->coupling.method == METHOD_EXACT || spec->time.scheme == SCHEME_IMPLICIT;
  const bool has_pressure = spec->output.fields[FIELD_PRESSURE] || spec->output.probe_count > 0;
  const double flow = 3 * levels + 1, copy = 2 * levels, response = responds ? levels + 1 : 0,
               output = (has_pressure ? 2 * levels : 0) + 1;
  return flow + copy + response + (spec->poisson == POISSON_FFTW_MPI ? 3 : 0) + mean_field_count(&spec->output) +
         fmax(output, precompute_field_count(&spec->grid, surface));
}

static double implicit_iterations(const Case *spec)
{
  return spec->body_count > 0 ? ADVECTED_ITERATIONS : FLOW_ITERATIONS;
}

/* The flow's work in a step, in plain steps of unbounded flow. */
static double flow_cost(const Case *spec, Surface surface)
{
  const Grid *grid = &spec->grid;
  double plain = grid_has_side(grid, SIDE_WALL) ? WALLS_COST : 1;
  if (grid_has_side(grid, SIDE_PERIODIC)) plain = PERIODIC_COST;
  if (spec->poisson == POISSON_FFTW_MPI) plain = FFTW_MPI_COST;
  if (spec->time.scheme == SCHEME_IMPLICIT) return plain * IMPLICIT_ITERATION_COST * implicit_iterations(spec);
  if (spec->coupling.method != METHOD_EXACT || surface.still + surface.moving == 0) return plain;
  return plain * (1 + EXACT_SOLVES * (grid->levels > 1 ? NESTED_SOLVE_COST : 1));
}

static void add_flow(const Case *spec, Surface surface, Estimate *estimate)
{
  const double cost = flow_cost(spec, surface);
  const double cells = grid_vertex_count(&spec->grid);
  estimate->divided_bytes += sizeof(double) * field_count(spec, surface) * cells;
  estimate->divided_seconds += estimate->steps * cost * SECONDS_PER_CELL * spec->grid.levels * cells;
}

/* The matrix has two rows a marker. Those of the markers that move are assembled at each step. */
static void add_coupler(const Case *spec, Surface surface, Estimate *estimate)
{
  estimate->repeated_bytes += BYTES_PER_MARKER * estimate->markers + sizeof(double) * pow(surface.unknowns, 2);
  if (spec->time.scheme == SCHEME_IMPLICIT)
    estimate->repeated_seconds +=
        estimate->steps * implicit_iterations(spec) * SECONDS_PER_ADVECTED_MARKER * estimate->markers;
  if (spec->coupling.method == METHOD_EXPLICIT) return;
  const double still = 2 * surface.still, moving = 2 * surface.moving, rows = still + moving;
  const double kept = spec->coupling.drop_tolerance > 0 ? fmin(1, SPARSE_ROW_LENGTH / rows) : 1;
  const double factors = kept * (2 * still * still + moving * still + 2 * moving * moving);
  const double tables = 3 * (4 + 1) * surface.reach.x * surface.reach.y; /* whole, and the quadrant that is cached */
  estimate->repeated_bytes += sizeof(double) * (factors + tables + surface.unknowns * moving);
  estimate->divided_bytes += sizeof(double) * kept * moving * rows;

  const double assembly = SECONDS_PER_MARKER_PAIR * surface.moving * (surface.still + surface.moving / 2);
  const double products = SECONDS_PER_ENTRY * rows * rows * (moving > 0 ? PRODUCTS_PER_STEP : 1);
  estimate->divided_seconds += estimate->steps * kept * assembly;
  estimate->repeated_seconds += estimate->steps * kept * products;
}

Estimate estimate_run(const Case *spec)
{
  Structure *structure = preflight_structure(spec);
  Estimate estimate = {.markers = structure_markers(structure)->count,
                       .speed = preflight_speed(spec),
                       .repeated_bytes = ESTIMATE_PROGRAM_BYTES,
                       .most_ranks = grid_most_ranks(&spec->grid)};
  estimate.time_step = time_step_estimate(spec, estimate.speed);
  estimate.steps = fmax(1, round(spec->time.end / estimate.time_step));
  const Surface surface = survey_surface(spec, structure);
  add_flow(spec, surface, &estimate);
  add_coupler(spec, surface, &estimate);
  structure_destroy(structure);
  return estimate;
}

Estimate estimate_flow_memory(const Case *spec)
{
  Estimate estimate = {.repeated_bytes = ESTIMATE_PROGRAM_BYTES, .most_ranks = grid_most_ranks(&spec->grid)};
  add_flow(spec, (Surface){0}, &estimate);
  return estimate;
}

double estimate_rank_bytes(const Estimate *estimate, int ranks)
{
  return estimate->repeated_bytes + estimate->divided_bytes / fmin(ranks, estimate->most_ranks);
}

double estimate_seconds(const Estimate *estimate, int ranks)
{
  return estimate->repeated_seconds + estimate->divided_seconds / fmin(ranks, estimate->most_ranks);
}

typedef struct {
  const char *name;
  double size;
} Unit;

/* In the largest unit of which there are at least two. `units` grow, and end with one that has no name. */
static Quantity describe(double amount, const Unit *units)
{
  while (units[1].name && amount >= 2 * units[1].size) units++;
  const double count = amount / units->size;
  Quantity quantity;
  (void)snprintf(quantity.text, sizeof quantity.text, count >= 9.95 && count < 1e6 ? "%.0f %s" : "%.2g %s", count,
                 units->name);
  return quantity;
}

Quantity describe_bytes(double bytes)
{
  return describe(bytes, (const Unit[]){{"MB", 1e6}, {"GB", 1e9}, {"TB", 1e12}, {NULL, 0}});
}

Quantity describe_seconds(double seconds)
{
  return describe(seconds,
                  (const Unit[]){{"seconds", 1}, {"minutes", 60}, {"hours", 3600}, {"days", 86400}, {NULL, 0}});
}
