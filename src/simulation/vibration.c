/* A quantity x that vibrates at ω has ω² = |d²x/dt²| / (its amplitude). That is taken of each body's markers'
 * velocities, and of its loads. A vibration too fast for the step shows as an alternation, which asks for a much
 * shorter one.
 *
 * The velocities also hold modes that the fluid hardly feels, and the loads have noise
 * from the markers' passing over the grid. So a body limits the step only as far as both do. Each is a mean over a
 * step, and so stands at its middle. */
#include "vibration.h"

#include "base/memory.h"
#include "geometry/planar/polyline.h"

/* An amplitude is the largest recent size. It fades by 1/e in the steps of one cycle, so as to follow a decay. */
static const double FADING = 1 - VIBRATION_PHASE_STEP / (2 * M_PI);

/* A vibration this much smaller than the largest size so far carries no energy to speak of. */
static const double NEGLIGIBLE = 1e-3;

/* The force, and the torque and the power as forces. The power shows a vibration that is symmetric. */
enum { LOAD_COUNT = 4 };

/* A vector's amplitude, its largest size, and then its value and its slope in the last step. */
typedef struct {
  double *numbers; /* part of the meter's state */
  int count;
} Series;

enum { AMPLITUDE, PEAK, VALUES };

typedef struct {
  int body;
  double size;
  Series velocities, loads;
  Vec2 *positions; /* of the markers before the step; part of the meter's state */
} Gauge;

struct VibrationMeter {
  Gauge *gauges;
  int gauge_count;
  double *state; /* the count of steps, the last two steps' lengths, and every gauge's numbers */
  size_t state_size;
};

enum { STEPS, LAST_DT, OLDER_DT, SERIES };

static size_t series_size(int count)
{
  return VALUES + 2 * (size_t)count;
}

VibrationMeter *vibration_meter_create(const Structure *bodies)
{
  VibrationMeter *meter = ALLOCATE(1, VibrationMeter);
  *meter = (VibrationMeter){.gauges = ALLOCATE(structure_body_count(bodies), Gauge), .state_size = SERIES};
  for (int b = 0; b < structure_body_count(bodies); b++) {
    const Body *body = structure_body(bodies, b);
    if (!body->follows_flow || body->marker_count == 0) continue;
    const Box box = bounding_box(structure_markers(bodies)->position + body->first_marker, body->marker_count);
    meter->gauges[meter->gauge_count++] = (Gauge){.body = b,
                                                  .size = vec2_distance(box.low, box.high),
                                                  .velocities.count = 2 * body->marker_count,
                                                  .loads.count = LOAD_COUNT};
    meter->state_size += series_size(2 * body->marker_count) + series_size(LOAD_COUNT) + 2 * (size_t)body->marker_count;
  }
  double *next = (meter->state = ALLOCATE(meter->state_size, double)) + SERIES;
  for (Gauge *gauge = meter->gauges; gauge < meter->gauges + meter->gauge_count; gauge++) {
    gauge->velocities.numbers = next;
    gauge->loads.numbers = next + series_size(gauge->velocities.count);
    gauge->positions = (Vec2 *)(gauge->loads.numbers + series_size(LOAD_COUNT));
    next = (double *)gauge->positions + gauge->velocities.count;
  }
  return meter;
}

void vibration_meter_destroy(VibrationMeter *meter)
{
  if (!meter) return;
  free(meter->gauges);
  free(meter->state);
  free(meter);
}

PetscErrorCode vibration_meter_archive(VibrationMeter *meter, Archive *archive)
{
  return archive->numbers(archive, "vibrations", meter->state, meter->state_size);
}

/* Take the next values, which come `gap` after the last, as those came `last_gap` after theirs. Returns ω. Sizes are
 * root mean squares, and `scale` is one that the case suggests. */
static double series_update(Series series, const double *values, double gap, double last_gap, double scale)
{
  double *last = series.numbers + VALUES, *last_slope = last + series.count, size = 0, curvature = 0;
  for (int n = 0; n < series.count; n++) {
    const double slope = (values[n] - last[n]) / gap, second = 2 * (slope - last_slope[n]) / (gap + last_gap);
    size += values[n] * values[n];
    curvature += second * second;
    last[n] = values[n];
    last_slope[n] = slope;
  }
  const double peak = series.numbers[PEAK] = fmax(series.numbers[PEAK], sqrt(size / series.count));
  series.numbers[AMPLITUDE] = fmax(FADING * series.numbers[AMPLITUDE], sqrt(size / series.count));
  const double amplitude = fmax(series.numbers[AMPLITUDE], NEGLIGIBLE * fmax(peak, scale));
  return amplitude > 0 ? sqrt(sqrt(curvature / series.count) / amplitude) : 0;
}

/* An inextensible beam has only a stand-in for its stiffness along itself, so that vibration is not worth following. */
static void leave_out_stretching(const Body *body, const Vec2 *position, Vec2 *velocities)
{
  const int last = body->marker_count - 1;
  for (int m = 0; m <= last; m++) {
    const Vec2 along = unit_vector(vec2_sub(position[m < last ? m + 1 : m], position[m > 0 ? m - 1 : m]));
    velocities[m] = vec2_add_scaled(velocities[m], -vec2_dot(along, vec2_sub(velocities[m], body->velocity)), along);
  }
}

/* The frequency at which a body vibrates. It leaves the markers' velocities in place of their positions. */
static double gauge_update(const Gauge *gauge, const Structure *bodies, const double dt[3], double flow_speed)
{
  const Body *body = structure_body(bodies, gauge->body);
  const Vec2 *now = structure_markers(bodies)->position + body->first_marker;
  const double gap = (dt[0] + dt[1]) / 2, last_gap = (dt[1] + dt[2]) / 2;
  const double loads[LOAD_COUNT] = {body->loads.force.x, body->loads.force.y,
                                    gauge->size > 0 ? body->loads.torque / gauge->size : 0,
                                    flow_speed > 0 ? body->loads.power / flow_speed : 0};
  Vec2 *velocities = gauge->positions;
  for (int m = 0; m < body->marker_count; m++)
    velocities[m] = vec2_scale(1 / dt[0], vec2_sub(now[m], gauge->positions[m]));
  if (body->spec->kind == BODY_BEAM && body->spec->beam.stretching == 0) leave_out_stretching(body, now, velocities);
  return fmin(series_update(gauge->velocities, (const double *)velocities, gap, last_gap, flow_speed),
              series_update(gauge->loads, loads, gap, last_gap, flow_speed * flow_speed * gauge->size));
}

VibrationLimit vibration_meter_update(VibrationMeter *meter, const Structure *bodies, double dt, double flow_speed)
{
  VibrationLimit limit = {INFINITY, -1};
  const double steps = ++meter->state[STEPS];
  const double lengths[3] = {dt, meter->state[LAST_DT], meter->state[OLDER_DT]};
  meter->state[LAST_DT] = lengths[0];
  meter->state[OLDER_DT] = lengths[1];
  for (const Gauge *gauge = meter->gauges; gauge < meter->gauges + meter->gauge_count; gauge++) {
    const Body *body = structure_body(bodies, gauge->body);
    const double frequency = steps > 1 ? gauge_update(gauge, bodies, lengths, flow_speed) : 0;
    memcpy(gauge->positions, structure_markers(bodies)->position + body->first_marker,
           sizeof(Vec2) * (size_t)body->marker_count);
    if (steps >= VIBRATION_FIRST_STEP && frequency * limit.step > VIBRATION_PHASE_STEP)
      limit = (VibrationLimit){VIBRATION_PHASE_STEP / frequency, gauge->body};
  }
  return limit;
}
