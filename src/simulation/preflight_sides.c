#include "preflight_sides.h"

#include "preflight_times.h"
#include "prescribed.h"
#include "structure/measures.h"

enum { POINTS = 2000, TIME_STRIDE = 32, MOST_TIMES = TIME_SAMPLES / TIME_STRIDE + 1 };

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
  double time[MOST_TIMES], net[MOST_TIMES], gross[MOST_TIMES];
  int time_count, points; /* the latter on each side */
  double covered;         /* the sum over those times of the sizes where bodies are */
  const Body *coverer;
} InflowSurvey;

/* The middle of one of the across² equal pieces of a side in 3-D. */
static Vector face_point(Bounds side, int axis, int n, int across)
{
  const int index[2] = {n % across, n / across};
  Vector place = side.low;
  for (int k = 0; k < 2; k++) {
    const int along = (axis + 1 + k) % 3;
    const double offset = (index[k] + 0.5) / across * vector_component(bounds_size(side), along);
    place = vector_with(place, along, vector_component(side.low, along) + offset);
  }
  return place;
}

static void survey_side(const Case *spec, const Structure *structure, int axis, int end, InflowSurvey *survey)
{
  const Bounds side = grid_side(&spec->grid, axis, end);
  const Vector size = bounds_size(side), inward = vector_with((Vector){0}, axis, end ? -1 : 1);
  const bool is_3d = spec->grid.dimension == 3;
  const int across = (int)(2 * sqrt(survey->points)), count = is_3d ? across * across : survey->points;
  const double area =
      is_3d ? vector_component(size, (axis + 1) % 3) * vector_component(size, (axis + 2) % 3) : vector_length(size);
  for (int n = 0; n < count; n++) {
    const Vector place =
        is_3d ? face_point(side, axis, n, across) : vector_add_scaled(side.low, (n + 0.5) / count, size);
    const Body *coverer = body_covering(structure, vector_add_scaled(place, spec->grid.spacing, inward));
    for (int k = 0; k < survey->time_count; k++) {
      const Vector velocity = waveforms_value_at(flow_inflow(&spec->flow), place, survey->time[k]);
      const double flux = vector_dot(velocity, inward) * area / count;
      survey->net[k] += flux;
      survey->gross[k] += fabs(flux);
      if (!coverer || flux == 0) continue;
      survey->covered += fabs(flux);
      survey->coverer = coverer;
    }
  }
}

static void survey_inflows(const Case *spec, const Structure *structure, InflowSurvey *survey)
{
  for (int axis = 0; axis < spec->grid.dimension; axis++)
    for (int end = 0; end < 2; end++)
      if (spec->grid.sides[axis][end] == SIDE_INFLOW) survey_side(spec, structure, axis, end, survey);
}

static bool is_trapped(const Case *spec, const InflowSurvey *survey, int k)
{
  return !grid_has_side(&spec->grid, SIDE_OUTFLOW) && fabs(survey->net[k]) > MOST_IMBALANCE * survey->gross[k];
}

/* Inflows alone will do if they take out what they let in, as the sides of an exact solution do. */
static void check_inflows(const Case *spec, const Structure *structure, Diagnostics *found)
{
  InflowSurvey survey = {.time_count = MOST_TIMES, .points = POINTS};
  for (int k = 0; k < MOST_TIMES; k++) survey.time[k] = sample_time(spec, k * TIME_STRIDE);
  survey_inflows(spec, structure, &survey);
  double gross = 0, net = 0;
  for (int k = 0; k < MOST_TIMES; k++) {
    gross += survey.gross[k];
    net += survey.net[k];
    if (!is_trapped(spec, &survey, k)) continue;
    diagnose_error(found, case_locate(spec, "grid.boundary"),
                   "grid.boundary has an inflow with no way out: at t = %.4g a net flux of %.3g enters; make a side an "
                   "outflow",
                   survey.time[k], survey.net[k]);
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

/* Whether the flow along an axis is forced to pass through the grid. */
static bool is_forced_through(const Case *spec, int axis)
{
  const SideCondition *ends = spec->grid.sides[axis];
  const bool is_fed = ends[0] == SIDE_INFLOW || ends[1] == SIDE_INFLOW;
  return (is_fed && (ends[0] == SIDE_OUTFLOW || ends[1] == SIDE_OUTFLOW)) || axis_is_nested(ends) ||
         (ends[0] == SIDE_PERIODIC && spec->flow.mean_velocity[0]);
}

/* A body that reaches from side to side is a dam or a piston. Unless the flow along `axis` is free, or the inflow
 * matches the body, the fluid would have to go through it. */
static void check_not_blocking(const Case *spec, const Body *body, int axis, Diagnostics *found)
{
  const SideCondition *ends = spec->grid.sides[axis];
  const Motion *motion = &body->spec->motion[coordinate_along(axis)];
  const bool is_fed = ends[0] == SIDE_INFLOW || ends[1] == SIDE_INFLOW;
  const bool is_through = is_forced_through(spec, axis);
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

static bool is_unsound(const Case *spec, const InflowSurvey *survey)
{
  return !isfinite(survey->gross[0]) || is_trapped(spec, survey, 0) ||
         survey->covered > MOST_IMBALANCE * survey->gross[0];
}

/* A glance at a few points is enough for nearly every step. Only the full survey can refuse one. */
void preflight_check_sides_at(const Case *spec, const Structure *structure, double time, const char *subject,
                              Location where, Diagnostics *found)
{
  enum { GLANCE_POINTS = 64 };
  for (int b = 0; b < spec->body_count; b++)
    for (int axis = 0; axis < spec->grid.dimension; axis++)
      if (spans_section(spec, structure_body(structure, b), axis) && spec->bodies[b].kind == BODY_RIGID &&
          spec->bodies[b].motion[coordinate_along(axis)].kind == MOTION_FIXED && is_forced_through(spec, axis) &&
          vector_component(prescribed_stream(spec, time), axis) != 0)
        diagnose_error(found, where,
                       "%s drives a flow at t = %.4g, but body '%s' reaches from side to side, so nothing can flow "
                       "past it; leave a gap of several cells",
                       subject, time, spec->bodies[b].name);
  InflowSurvey survey = {.time = {time}, .time_count = 1, .points = GLANCE_POINTS};
  survey_inflows(spec, structure, &survey);
  if (!is_unsound(spec, &survey)) return;
  survey = (InflowSurvey){.time = {time}, .time_count = 1, .points = POINTS};
  survey_inflows(spec, structure, &survey);
  if (!isfinite(survey.gross[0]))
    diagnose_error(found, where, "%s has no finite value on part of an inflow at t = %.4g; keep it finite", subject,
                   time);
  else if (is_trapped(spec, &survey, 0))
    diagnose_error(found, where,
                   "%s has no way out: at t = %.4g a net flux of %.3g enters; balance the inflows, or make a side an "
                   "outflow",
                   subject, time, survey.net[0]);
  else if (survey.coverer && is_unsound(spec, &survey))
    diagnose_error(found, where, "%s blows into body '%s' at t = %.4g, which stands on its side; make it 0 there",
                   subject, survey.coverer->spec->name, time);
}
