#include "flow_period.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "period.h"
#include "structure/measures.h"

enum { FEWEST_FORCING_SAMPLES = 1024, MOST_BEATS = 12, FEWEST_STEPS_A_PERIOD = 6 };

/* The mismatch (period.h) that is allowed. A response may grow or decay by a third in each period. */
static const double FORCING_TOLERANCE = 0.01, RESPONSE_TOLERANCE = 0.1;

/* A flow is steady if its forces vary by less than this fraction of their size, and its bodies by this part of a cell.
 */
static const double STEADY = 1e-3;
static const double ROUNDING = 1e-9;

typedef struct {
  const Case *spec;
  const HistorySamples *samples;
  double start, end; /* of the averaging window */
} AveragingWindow;

/* A rotor's angle never repeats but its direction does, so with `as_direction` the signals are the cosine and sine. */
static double period_between(Waveform *waveform, bool as_direction, double from, double to, int count)
{
  double *times = ALLOCATE(count, double), *first = ALLOCATE(count, double), *second = ALLOCATE(count, double);
  double largest = 0;
  for (int k = 0; k < count; k++) {
    times[k] = from + (to - from) * k / (count - 1);
    const double value = waveform_value(waveform, times[k]);
    first[k] = as_direction ? cos(value) : value;
    second[k] = sin(value);
    largest = fmax(largest, fabs(value));
  }
  const Signals signals = {times, (const double *[]){first, second}, as_direction ? 2 : 1, count};
  const double period = signals_period(signals, ROUNDING * largest, FORCING_TOLERANCE);
  free(second);
  free(first);
  free(times);
  return period;
}

static bool changes_within(AveragingWindow window, Waveform *waveform)
{
  if (!waveform || waveform_is_constant(waveform)) return false;
  const double last = waveform_value(waveform, window.end);
  for (int k = window.samples->first_averaged; k < window.samples->count; k++)
    if (waveform_value(waveform, window.samples->times[k]) != last) return true;
  return false;
}

/* A formula also holds after the run's end, where it shows its period however few cycles were run, and is clear of a
 * gentle start. A table may stop at the end, so the window is tried next, and then the time before it too. */
static double waveform_period(AveragingWindow window, Waveform *waveform, bool as_direction)
{
  if (!changes_within(window, waveform)) return 0;
  const double length = window.end - window.start;
  const double spans[][2] = {{window.start, window.start + 4 * length},
                             {window.start, window.end},
                             {fmax(0, window.end - PERIOD_LOOK_BACK * length), window.end}};
  const int count = FEWEST_FORCING_SAMPLES + 8 * (window.samples->count - window.samples->first_averaged);
  double period = 0;
  for (int s = 0; s < 3 && period == 0; s++)
    period = period_between(waveform, as_direction, spans[s][0], spans[s][1], count);
  return period;
}

/* The least common multiple, in which 0 stands for no period yet. NaN if there is none, or if either is NaN. */
static double common_period(double first, double second)
{
  if (isnan(first) || isnan(second)) return NAN;
  const double longer = fmax(first, second), shorter = fmin(first, second);
  if (shorter == 0) return longer;
  for (int n = 1; n <= MOST_BEATS; n++)
    if (fabs(remainder(n * longer / shorter, 1)) < 0.005) return n * longer;
  return NAN;
}

/* Whether turning the body leaves the geometry as it was. */
static bool is_bare_circle(const Case *spec, int body)
{
  for (int b = 0; b < spec->body_count; b++)
    if (spec->bodies[b].parent == body || spec->bodies[b].beam.tip_body == &spec->bodies[body]) return false;
  return body_shape(&spec->bodies[body]).is_round;
}

/* The common period of the motions, loads, curvatures, stream and walls that have one: 0 if none has, NaN if they share
 * none. */
static double forcing_period(AveragingWindow window)
{
  const Case *spec = window.spec;
  double period = 0;
  for (int b = 0; b < spec->body_count; b++)
    for (Coordinate c = 0; c < coordinate_count(spec->grid.dimension); c++) {
      const Motion *motion = &spec->bodies[b].motion[c];
      if (motion->kind == MOTION_PRESCRIBED) {
        const bool as_direction = coordinate_is_angle(c) && !is_bare_circle(spec, b);
        period = common_period(period, waveform_period(window, motion->path, as_direction));
      } else if (motion->kind == MOTION_SPRUNG) {
        period = common_period(period, waveform_period(window, motion->load, false));
        period = common_period(period, waveform_period(window, motion->stiffness_in_time, false));
        period = common_period(period, waveform_period(window, motion->damping_in_time, false));
      }
    }
  for (int b = 0; b < spec->body_count; b++)
    for (int n = 0; n < CURVATURE_STATIONS; n++)
      period = common_period(period, waveform_period(window, spec->bodies[b].beam.curvature[n], false));
  for (int axis = 0; axis < spec->grid.dimension; axis++) {
    const FlowSpec *flow = &spec->flow;
    Waveform *const drivers[] = {flow->freestream[axis], flow->inflow[axis], flow->force[axis],
                                 flow->mean_velocity[axis]};
    for (size_t n = 0; n < LENGTH_OF(drivers); n++)
      period = common_period(period, waveform_period(window, drivers[n], false));
  }
  for (int side = 0; side < 2 * spec->grid.dimension; side++)
    period = common_period(period, waveform_period(window, spec->flow.walls[side], false));
  return period;
}

/* The QUANTITY of a column that is named BODY.QUANTITY, or NULL if it is not this body's. */
static const char *quantity_of(const char *column, const BodySpec *body)
{
  const char *dot = strrchr(column, '.');
  const size_t length = strlen(body->name);
  return dot == column + length && strncmp(column, body->name, length) == 0 ? dot + 1 : NULL;
}

/* The samples of the column BODY.QUANTITY, or NULL. */
static const double *body_column(const HistorySamples *samples, const BodySpec *body, const char *quantity)
{
  for (int c = 0; c < samples->column_count; c++) {
    const char *own = quantity_of(samples->names[c], body);
    if (own && strcmp(own, quantity) == 0) return samples->values[c];
  }
  return NULL;
}

/* The length that one unit of a quantity stands for: a degree is its arc at the body's farthest point. */
static double unit_length(const BodySpec *body, const char *quantity)
{
  return strncmp(quantity, "angle", strlen("angle")) == 0 ? DEGREE * body_shape(body).radius : 1;
}

/* A body that travels or spins steadily feels a ripple as its markers cross the cells. That is the grid's period, not
 * the flow's, and is known by a travel of one cell, or a few, in each. */
static bool is_grid_ripple(AveragingWindow window, double period)
{
  const HistorySamples *samples = window.samples;
  const int first = samples->first_averaged, last = samples->count - 1;
  const double periods = (samples->times[last] - samples->times[first]) / period;
  for (int b = 0; b < window.spec->body_count; b++)
    for (Coordinate c = 0; c < coordinate_count(window.spec->grid.dimension); c++) {
      const BodySpec *body = &window.spec->bodies[b];
      const double *values = body_column(samples, body, coordinate_name(c));
      double path = 0;
      for (int k = first; k < last; k++) path += fabs(values[k + 1] - values[k]);
      const double travel = fabs(values[last] - values[first]);
      const double cells = travel * unit_length(body, coordinate_name(c)) / (periods * window.spec->grid.spacing);
      if (travel > 0.99 * path && cells > 0.4 && cells < 4.5) return true;
    }
  return false;
}

typedef enum { RESPONSE_POSITIONS, RESPONSE_FORCES } ResponseKind;

static bool is_force(const char *quantity)
{
  return strcmp(quantity, "fx") == 0 || strcmp(quantity, "fy") == 0 || strcmp(quantity, "fz") == 0;
}

/* The period of these quantities of all the bodies together, from sample `first` on. They count as steady if they vary
 * by no more than `least_rms` plus `least_fraction` of their size. */
static double columns_period(AveragingWindow window, ResponseKind kind, int first, double least_rms,
                             double least_fraction)
{
  const HistorySamples *samples = window.samples;
  const int count = samples->count - first;
  double **values = ALLOCATE(samples->column_count, double *), mean_square = 0;
  int signal_count = 0;
  for (int b = 0; b < window.spec->body_count; b++)
    for (int c = 0; c < samples->column_count; c++) {
      const char *quantity = quantity_of(samples->names[c], &window.spec->bodies[b]);
      if (!quantity || !(kind == RESPONSE_POSITIONS ? samples->is_position[c] : is_force(quantity))) continue;
      const double *column = samples->values[c], scale = unit_length(&window.spec->bodies[b], quantity);
      double *signal = values[signal_count++] = ALLOCATE(count, double);
      for (int k = 0; k < count; k++) {
        signal[k] = scale * column[first + k];
        mean_square += signal[k] * signal[k] / count;
      }
    }
  const Signals signals = {samples->times + first, (const double *const *)values, signal_count, count};
  const double period = signals_period(signals, least_rms + least_fraction * sqrt(mean_square), RESPONSE_TOLERANCE);
  for (int s = 0; s < signal_count; s++) free(values[s]);
  free(values);
  const bool is_resolved = period * count > FEWEST_STEPS_A_PERIOD * (window.end - samples->times[first]);
  return is_resolved && !is_grid_ripple(window, period) ? period : 0;
}

/* Positions come before forces, since they are smoother. */
static double response_period(AveragingWindow window, int first)
{
  const Case *spec = window.spec;
  const double speed = spec->reference_velocity, force = spec->flow.density * speed * speed * spec->reference_area;
  const double period = columns_period(window, RESPONSE_POSITIONS, first, STEADY * spec->grid.spacing, 0);
  return period > 0 ? period : columns_period(window, RESPONSE_FORCES, first, ROUNDING * force, STEADY);
}

double flow_period(const Case *spec, const HistorySamples *samples, double end)
{
  if (spec->output.period > 0) return spec->output.period;
  const AveragingWindow window = {spec, samples, spec->output.average_from, end};
  if (samples->count - samples->first_averaged < 2) return 0;
  const double forced = forcing_period(window);
  if (forced != 0) return isnan(forced) ? 0 : forced;
  const double period = response_period(window, samples->first_averaged);
  if (period > 0) return period;
  /* An oscillation that died away before the window is not the window's. It would be shorter than one that needs the
   * time before the window to show itself. */
  const double long_period = response_period(window, 0);
  return long_period > (end - window.start) / 2 ? long_period : 0;
}
