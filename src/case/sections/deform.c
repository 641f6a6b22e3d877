#include "deform.h"

#include "function.h"
#include "geometry/planar/polyline.h"
#include "structure/deformation.h"

enum { PLACES_A_STRETCH = 16, TIMES = 64 };

/* A place that moves by less than this fraction of the farthest has no say in the time step. */
static const double NEGLIGIBLE_TRAVEL = 0.05;

static double travel_at(const DeformSpec *deform, int axis, Vec2 place)
{
  double low = INFINITY, high = -INFINITY;
  for (int sample = 0; sample < TIMES; sample++) {
    const double time = deformation_sample_time(deform, sample, TIMES);
    const double value = waveform_nudged_at(deform->displacement[axis], place.x, place.y, time);
    low = fmin(low, value);
    high = fmax(high, value);
  }
  return fmax(high - low, 0);
}

/* Cut the outline into equal stretches, and watch the place on each that travels farthest. */
static void choose_watched(Reader *reader, Node *node, BodySpec *body, int axis)
{
  DeformSpec *deform = &body->deform;
  Polyline line = polyline_create(body->outline.points, body->outline.count, body->outline.closed);
  Vec2 places[DEFORM_WATCHED] = {{0, 0}};
  double travels[DEFORM_WATCHED] = {0}, farthest = 0;
  for (int i = 0; i < DEFORM_WATCHED; i++)
    for (int n = 0; n <= PLACES_A_STRETCH; n++) {
      const Vec2 place = polyline_at(&line, line.length * (i + (double)n / PLACES_A_STRETCH) / DEFORM_WATCHED);
      const double travel = travel_at(deform, axis, place);
      if (n == 0 || travel > travels[i]) places[i] = place;
      travels[i] = fmax(travels[i], travel);
      farthest = fmax(farthest, travel);
    }
  polyline_destroy(&line);
  for (int i = 0; i < DEFORM_WATCHED; i++) {
    if (travels[i] < NEGLIGIBLE_TRAVEL * farthest) continue;
    deform->watched[axis][i] = read_field(reader, node);
    waveform_watch(deform->watched[axis][i], places[i].x, places[i].y);
  }
}

static void find_held_ends(const Grid *grid, BodySpec *body)
{
  DeformSpec *deform = &body->deform;
  const Vec2 ends[] = {outline_end(&body->outline, 0), outline_end(&body->outline, 1)};
  const Vec2 period = vec2_of(grid_period(grid));
  Vec2 gap = vec2_turn(vec2_sub(ends[1], ends[0]), vec2_direction(body->placement.angle));
  if (period.x > 0) gap.x = remainder(gap.x, period.x);
  if (period.y > 0) gap.y = remainder(gap.y, period.y);
  const bool ends_meet = vec2_length(gap) < body->marker_spacing * grid->spacing &&
                         deformation_moves_alike(deform, ends[0], ends[1], grid->spacing);
  for (int end = 0; end < 2; end++)
    deform->holds_end[end] = ends_meet || deformation_holds(deform, ends[end], grid->spacing);
}

void read_deform(Reader *reader, Node *section, BodySpec *body)
{
  DeformSpec *deform = &body->deform;
  deform->duration = reader->spec->time.end;
  for (Coordinate c = 0; c < COORDINATE_ANGLE; c++) {
    Node *node = usable(section, coordinate_name(c));
    if (node) deform->displacement[c] = read_field(reader, node);
    if (body->outline.count > 0 && !waveform_is_constant(deform->displacement[c]))
      choose_watched(reader, node, body, (int)c);
  }
  if (body->outline.count > 0 && !body->outline.closed) find_held_ends(&reader->spec->grid, body);
}
