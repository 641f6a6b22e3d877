/* Bodies that stand on a closed side. A marker on the side could not push the fluid through it, and its force would be
 * indeterminate. The flow is mirrored there, so the last marker belongs half a gap away, as far from its image as from
 * its neighbour. */
#include "base/memory.h"
#include "structure_state.h"

/* In cells: a marker that is nearer to a side has no use but to seal the gap. */
static const double CLEAR = 1;

/* In marker spacings: how far from a clear marker its neighbour can be, and can be moved. */
static const double REACH = 1.3;

/* How far a point lies inside one side. */
static double gap_to(const Structure *structure, Vec2 position, int axis, int end)
{
  const Bounds room = structure->parameters.room;
  const double beyond = vector_component(vector_sub(vector_of(position), end ? room.high : room.low), axis);
  return end ? -beyond : beyond;
}

/* Whether a point that is held to a frame keeps its coordinate along an axis, as on a piston that slides across it. */
static bool keeps_coordinate(const Link *link, Vec2 position, int axis)
{
  const double spacing = link->layout.spacing;
  const Link *carrier = link_carrier(link, position, spacing);
  if (!carrier) return true;
  const bool is_on_hinge = vec2_distance(position, carrier->trial.frame.pose.origin) < spacing / 2;
  return !carrier->parent && carrier->body.spec->motion[axis].kind == MOTION_FIXED &&
         (!link_turns(carrier) || is_on_hinge);
}

bool standing_holds(const Structure *structure, Link *link, Vec2 position, double gap)
{
  bool holds = false;
  for (int axis = 0; axis < 2 && structure->parameters.has_room; axis++)
    for (int end = 0; end < 2; end++)
      if (gap_to(structure, position, axis, end) < gap &&
          (link->body.advected || keeps_coordinate(link, position, axis)))
        holds = link->body.stands_on[axis][end] = true;
  return holds;
}

bool standing_drops_marker(const Structure *structure, Link *link, Vec2 position, bool is_held)
{
  const double cell = structure->parameters.cell;
  if (link->body.advected) standing_holds(structure, link, position, 2 * cell);
  if (!link->kind || link->body.advected || !is_held) return false;
  return standing_holds(structure, link, position, CLEAR * cell) && standing_holds(structure, link, position, cell / 4);
}

/* The fraction of the way from a clear marker to its neighbour at which the gap to a side has fallen to a third. */
static double sealing_fraction(const Structure *structure, Vec2 clear, Vec2 neighbour)
{
  double fraction = REACH;
  for (int side = 0; side < 4; side++) {
    const double gap = gap_to(structure, clear, side / 2, side % 2);
    const double fall = gap - gap_to(structure, neighbour, side / 2, side % 2);
    if (fall > 0) fraction = fmin(fraction, 2 * gap / (3 * fall));
  }
  return fraction;
}

/* The clear marker that lies beside marker m along the outline, or −1. */
static int clear_neighbour(const Link *link, const bool *is_near, int m)
{
  const int count = link->sizes.markers;
  for (int step = -1; step <= 1; step += 2) {
    const int other = (m + step + count) % count;
    if (!is_near[other] &&
        vec2_distance(link->rigid_markers[m], link->rigid_markers[other]) < REACH * link->layout.spacing)
      return other;
  }
  return -1;
}

/* The part of a polygon that is inside one side (Sutherland & Hodgman 1974). It takes the polygon over. */
static Outline clip_by_side(const Structure *structure, const Frame *frame, Outline polygon, int side)
{
  Outline clipped = {ALLOCATE(2 * polygon.count, Vec2), ALLOCATE(2 * polygon.count, bool), .closed = true};
  for (int i = 0; i < polygon.count; i++) {
    const Vec2 from = polygon.points[i], to = polygon.points[(i + 1) % polygon.count];
    const double start = gap_to(structure, frame_position(frame, from), side / 2, side % 2);
    const double end = gap_to(structure, frame_position(frame, to), side / 2, side % 2);
    if (start >= 0) clipped.points[clipped.count++] = from;
    if ((start >= 0) != (end >= 0)) clipped.points[clipped.count++] = point_between(from, to, start / (start - end));
  }
  outline_destroy(&polygon);
  return clipped;
}

void standing_clip_interior(const Structure *structure, Link *link)
{
  const Outline *outline = &link->body.spec->outline;
  if (!outline_is_solid(outline)) return;
  Outline polygon = frame_outline(&(Frame){.direction = {1, 0}}, outline);
  for (int side = 0; side < 4; side++)
    if (link->body.stands_on[side / 2][side % 2]) polygon = clip_by_side(structure, &link->trial.frame, polygon, side);
  const OutlineMeasures measures = polygon.count > 2 ? outline_measure(&polygon) : (OutlineMeasures){0};
  if (measures.area > 0) {
    link->displaced_mass = structure->parameters.fluid_density * measures.area;
    link->centroid = measures.centroid;
  }
  outline_destroy(&polygon);
}

void standing_fit_markers(const Structure *structure, Link *link)
{
  const int count = link->sizes.markers;
  const Frame *frame = &link->trial.frame;
  Vec2 *markers = link->rigid_markers, *fitted = ALLOCATE(count, Vec2);
  bool *is_near = ALLOCATE(count, bool);
  int kept = 0;
  for (int m = 0; m < count; m++)
    is_near[m] = standing_holds(structure, link, frame_position(frame, markers[m]), CLEAR * structure->parameters.cell);
  for (int m = 0; m < count; m++) {
    const int clear = is_near[m] ? clear_neighbour(link, is_near, m) : -1;
    if (!is_near[m]) fitted[kept++] = markers[m];
    if (clear < 0) continue;
    const double fraction =
        sealing_fraction(structure, frame_position(frame, markers[clear]), frame_position(frame, markers[m]));
    fitted[kept++] = vec2_add_scaled(markers[clear], fraction, vec2_sub(markers[m], markers[clear]));
  }
  link->body.is_buried = kept == 0;
  link->sizes.markers = kept;
  link->rigid_markers = fitted;
  free(markers);
  free(is_near);
}
