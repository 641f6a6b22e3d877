#include "preflight_sides.h"

#include "preflight_times.h"
#include "prescribed.h"
#include "structure/measures.h"

enum { POINTS = 2000, FACE_POINTS = 96, TIME_STRIDE = 32 };

/* Of the flux through the inflows: how much may be unaccounted for. */
static const double MOST_IMBALANCE = 2e-3;

static bool stands_across(const Body *body, int axis)
{
  return body->stands_on[axis][0] || body->stands_on[axis][1];
}

/* On a side of any axis but this one. */
static bool stands_beside(const Body *body, int axis)
{
  return stands_across(body, (axis + 1) % MAX_DIMENSION) || stands_across(body, (axis + 2) % MAX_DIMENSION);
}

static bool is_block(const Body *body)
{
  const bool has_interior = outline_is_solid(&body->spec->outline) || body->spec->spatial.has_interior;
  return !body->moves && has_interior && (stands_across(body, 0) || stands_beside(body, 0));
}

const Body *body_covering(const Structure *structure, Vector place)
{
  for (int b = 0; b < structure_body_count(structure); b++) {
    bool is_inside = false;
    if (is_block(structure_body(structure, b))) structure_contains(structure, b, &place, 1, &is_inside);
    if (is_inside) return structure_body(structure, b);
  }
  return NULL;
}

/* The flux in through the inflows, and the sum of its sizes, at each of the times that are sampled. */
typedef struct {
  double net[TIME_SAMPLES / TIME_STRIDE + 1], gross[TIME_SAMPLES / TIME_STRIDE + 1];
  double covered; /* the sum over those times of the sizes where bodies are */
  const Body *coverer;
} InflowSurvey;

/* The middle of one of the FACE_POINTS² equal pieces of a side in 3-D. */
static Vector face_point(Bounds side, int axis, int n)
{
  const int index[2] = {n % FACE_POINTS, n / FACE_POINTS};
  Vector place = side.low;
  for (int k = 0; k < 2; k++) {
    const int along = (axis + 1 + k) % 3;
    const double offset = (index[k] + 0.5) / FACE_POINTS * vector_component(bounds_size(side), along);
    place = vector_with(place, along, vector_component(side.low, along) + offset);
  }
  return place;
}

static void survey_side(const Case *spec, const Structure *structure, int axis, int end, InflowSurvey *survey)
{
  const Bounds side = grid_side(&spec->grid, axis, end);
  const Vector size = bounds_size(side), inward = vector_with((Vector){0}, axis, end ? -1 : 1);
  const bool is_3d = spec->grid.dimension == 3;
  const int count = is_3d ? FACE_POINTS * FACE_POINTS : POINTS;
  const double area =
      is_3d ? vector_component(size, (axis + 1) % 3) * vector_component(size, (axis + 2) % 3) : vector_length(size);
  for (int n = 0; n < count; n++) {
    const Vector place = is_3d ? face_point(side, axis, n) : vector_add_scaled(side.low, (n + 0.5) / POINTS, size);
    const Body *coverer = body_covering(structure, vector_add_scaled(place, spec->grid.spacing, inward));
    for (int k = 0; k * TIME_STRIDE <= TIME_SAMPLES; k++) {
      const Vector velocity = waveforms_value_at(flow_inflow(&spec->flow), place, sample_time(spec, k * TIME_STRIDE));
      const double flux = vector_dot(velocity, inward) * area / count;
      survey->net[k] += flux;
      survey->gross[k] += fabs(flux);
      if (!coverer || flux == 0) continue;
      survey->covered += fabs(flux);
      survey->coverer = coverer;
    }
  }
}

/* Inflows alone will do if they take out what they let in, as the sides of an exact solution do. */
static void check_inflows(const Case *spec, const Structure *structure, Diagnostics *found)
{
  InflowSurvey survey = {0};
  for (int axis = 0; axis < spec->grid.dimension; axis++)
    for (int end = 0; end < 2; end++)
      if (spec->grid.sides[axis][end] == SIDE_INFLOW) survey_side(spec, structure, axis, end, &survey);
  double gross = 0, net = 0;
  for (int k = 0; k * TIME_STRIDE <= TIME_SAMPLES; k++) {
    gross += survey.gross[k];
    net += survey.net[k];
    if (grid_has_side(&spec->grid, SIDE_OUTFLOW) || !(fabs(survey.net[k]) > MOST_IMBALANCE * survey.gross[k])) continue;
    diagnose_error(found, case_locate(spec, "grid.boundary"),
                   "grid.boundary has an inflow with no way out: at t = %.4g a net flux of %.3g enters; make a side an "
                   "outflow",
                   sample_time(spec, k * TIME_STRIDE), survey.net[k]);
    return;
  }
  if (survey.covered > MOST_IMBALANCE * gross)
    diagnose_error(
        found, case_locate(spec, "flow.inflow"),
        "the inflow blows into body '%s', which stands on its side; make flow.inflow 0 there, as with a factor "
        "of (y > HEIGHT)",
        survey.coverer->spec->name);
  else if (net < -0.9 * gross)
    diagnose_warning(found, case_locate(spec, "flow.inflow"),
                     "the inflow points out of the grid, so the fluid enters by the outflow, where nothing sets its "
                     "profile; change its sign, or exchange the two sides");
}

/* An outflow knows of a step that narrows it. Anything else there would divide it, and leave the parts' fluxes open. */
static void check_on_outflow(const Case *spec, const Body *body, Diagnostics *found)
{
  const Grid *grid = &spec->grid;
  for (int axis = 0; axis < grid->dimension; axis++)
    for (int end = 0; end < 2; end++) {
      if (!body->stands_on[axis][end] || grid->sides[axis][end] != SIDE_OUTFLOW) continue;
      if (is_block(body) && stands_beside(body, axis)) continue;
      diagnose_error(found, body->spec->where,
                     "body '%s' reaches the outflow, where only a fixed step on a wall may lie; end it sooner, or "
                     "lengthen the grid",
                     body->spec->name);
      return;
    }
}

static bool ever_flows(const Case *spec, int axis, int last_sample)
{
  for (int sample = 0; sample <= last_sample; sample++)
    if (vector_component(prescribed_stream(spec, sample_time(spec, sample)), axis) != 0) return true;
  return false;
}

/* Whether a body reaches right across every axis but one. In 3-D only an extruded one is sure to leave no hole. */
static bool spans_section(const Case *spec, const Body *body, int axis)
{
  for (int other = 0; other < spec->grid.dimension; other++) {
    const bool runs_round = other == 2 && body->spec->spatial.period > 0;
    if (other != axis && !runs_round && !(body->stands_on[other][0] && body->stands_on[other][1])) return false;
  }
  return spec->grid.dimension == 2 || body->spec->spatial.section.count > 0;
}

/* A body that reaches from side to side is a dam or a piston. Unless the flow along `axis` is free, or the inflow
 * matches the body, the fluid would have to go through it. */
static void check_not_blocking(const Case *spec, const Body *body, int axis, Diagnostics *found)
{
  const SideCondition *ends = spec->grid.sides[axis];
  const Motion *motion = &body->spec->motion[coordinate_along(axis)];
  const bool is_fed = ends[0] == SIDE_INFLOW || ends[1] == SIDE_INFLOW;
  const bool is_through = (is_fed && (ends[0] == SIDE_OUTFLOW || ends[1] == SIDE_OUTFLOW)) || axis_is_nested(ends) ||
                          (ends[0] == SIDE_PERIODIC && spec->flow.mean_velocity[0]);
  const bool is_sealed = !is_fed && ends[0] != SIDE_PERIODIC && !grid_has_side(&spec->grid, SIDE_INFLOW);
  const char *trouble = NULL;
  if (!spans_section(spec, body, axis) || body->spec->kind != BODY_RIGID) return;
  if (motion->kind == MOTION_FIXED && is_through && ever_flows(spec, axis, TIME_SAMPLES))
    trouble = "so nothing can flow past it; leave a gap of several cells";
  else if (motion->kind != MOTION_FIXED && is_sealed && !ever_flows(spec, axis, TIME_SAMPLES))
    trouble = "and the fluid that it would push has nowhere to go; make the ends periodic, or leave a gap";
  else if (motion->kind == MOTION_SPRUNG && is_through && motion->initial_rate == 0 && ever_flows(spec, axis, 0))
    trouble = "so it cannot start at rest in a flow; ramp the flow up from 0, or give its initial_rate";
  if (trouble)
    diagnose_error(found, body->spec->where, "body '%s' reaches from side to side, %s", body->spec->name, trouble);
}

void preflight_check_sides(const Case *spec, const Structure *structure, Diagnostics *found)
{
  const int errors = found->errors;
  for (int b = 0; b < spec->body_count; b++) {
    check_on_outflow(spec, structure_body(structure, b), found);
    for (int axis = 0; axis < spec->grid.dimension && found->errors == errors; axis++)
      check_not_blocking(spec, structure_body(structure, b), axis, found);
  }
  if (found->errors == errors) check_inflows(spec, structure, found);
}
