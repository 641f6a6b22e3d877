/* Which markers the bodies keep, where they are, and how they move with the unknowns. */
#include "base/memory.h"
#include "structure_state.h"

/* In marker spacings. */
static const double ON_HINGE = 0.5;

static void locate(const Link *link, int marker, Vec2 *position, Vec2 *velocity)
{
  if (link->kind) {
    link->kind->marker(link->deformable, marker, position, velocity);
    return;
  }
  *position = frame_position(&link->trial.frame, link->rigid_markers[marker]);
  *velocity = frame_velocity(&link->trial.frame, link->rigid_markers[marker]);
}

static bool is_held(const Link *link, int marker)
{
  return !link->kind || (link->kind->holds_marker && link->kind->holds_marker(link->deformable, marker));
}

static double distance_to_end(const Link *link, int end, Vec2 position)
{
  return vec2_distance(position, frame_position(&link->trial.frame, outline_end(&link->body.spec->outline, end)));
}

const Link *link_carrier(const Link *link, Vec2 position, double spacing)
{
  if (link->tip_body && distance_to_end(link, 1, position) < distance_to_end(link, 0, position)) link = link->tip_body;
  for (; link; link = link->parent) {
    const bool on_hinge = vec2_distance(position, link->trial.frame.pose.origin) < ON_HINGE * spacing;
    if (link_slides(link) || (link_turns(link) && !on_hinge)) break;
  }
  return link;
}

/* The markers that a body has kept, at time 0. */
typedef struct {
  const Link *link;
  Vec2 *position;
  Box bounds;
} KeptMarkers;

/* Whether a held marker would stay on top of one of another body's, which would make their forces indeterminate. */
static bool crowds(const Link *link, Vec2 position, const KeptMarkers *other)
{
  const double spacing = fmin(link->layout.spacing, other->link->layout.spacing);
  if (!box_contains(box_grow(other->bounds, spacing), position)) return false;
  for (int m = 0; m < other->link->body.marker_count; m++) {
    if (vec2_distance(position, other->position[m]) >= CROWDED * spacing) continue;
    if (!is_held(other->link, other->link->kept[m])) continue;
    if (link_carrier(link, position, spacing) == link_carrier(other->link, position, spacing)) return true;
  }
  return false;
}

int image_shifts(const Structure *structure, Vec2 shifts[MOST_SHIFTS])
{
  static const int steps[] = {0, -1, 1};
  const Vec2 period = vec2_of(structure->parameters.period);
  int count = 0;
  for (int i = 0; i < (period.x > 0 ? 3 : 1); i++)
    for (int j = 0; j < (period.y > 0 ? 3 : 1); j++) shifts[count++] = (Vec2){steps[i] * period.x, steps[j] * period.y};
  return count;
}

/* `earlier` ends with the body's own markers so far, which only an image can crowd. */
static bool is_spare(const Structure *structure, int marker, Vec2 position, const KeptMarkers *earlier, int own)
{
  const Link *link = earlier[own].link;
  const bool is_end = !link->body.spec->outline.closed && (marker == 0 || marker == link->sizes.markers - 1);
  Vec2 shifts[MOST_SHIFTS] = {{0, 0}};
  const int images = is_end && structure->parameters.merges_images ? image_shifts(structure, shifts) : 1;
  for (int image = 0; image < images && is_held(link, marker); image++)
    for (int i = 0; i < own + (image > 0); i++)
      if (crowds(link, vec2_add(position, shifts[image]), &earlier[i])) return true;
  return false;
}

static void choose_markers(const Structure *structure, Link *link, KeptMarkers *earlier, int own)
{
  KeptMarkers *placed = &earlier[own];
  *placed = (KeptMarkers){link, ALLOCATE(link->sizes.markers, Vec2), box_empty()};
  link->kept = ALLOCATE(link->sizes.markers, int);
  for (int m = 0; m < link->sizes.markers; m++) {
    Vec2 position, velocity;
    locate(link, m, &position, &velocity);
    if (is_spare(structure, m, position, earlier, own)) continue;
    if (standing_drops_marker(structure, link, position, is_held(link, m))) continue;
    placed->position[link->body.marker_count] = position;
    placed->bounds = box_include(placed->bounds, position);
    link->kept[link->body.marker_count++] = m;
  }
}

static void number_markers(Structure *structure, bool advected)
{
  for (int b = 0; b < structure->body_count; b++) {
    Body *body = &structure->links[b].body;
    if (body->advected != advected) continue;
    body->first_marker = structure->markers.count;
    structure->markers.count += body->marker_count;
  }
}

void markers_create(Structure *structure)
{
  const int count = structure->body_count;
  KeptMarkers *placed = ALLOCATE(count, KeptMarkers);
  for (int i = 0; i < count; i++) choose_markers(structure, &structure->links[structure->order[i]], placed, i);
  for (int i = 0; i < count; i++) free(placed[i].position);
  free(placed);

  Markers *markers = &structure->markers;
  number_markers(structure, false);
  markers->constrained = markers->count;
  number_markers(structure, true);
  structure->marker_positions = ALLOCATE(markers->count, Vec2);
  structure->marker_velocities = ALLOCATE(markers->count, Vec2);
  markers->dimension = 2;
  markers->position = (const double *)structure->marker_positions;
  markers->velocity = (const double *)structure->marker_velocities;
  structure->accepted_marker_velocities = ALLOCATE(markers->count, Vec2);
  for (int b = 0; b < count; b++) markers_move(structure, &structure->links[b]);
  markers_connect(structure);
}

double markers_move(Structure *structure, const Link *link)
{
  Vec2 *position = structure->marker_positions + link->body.first_marker;
  Vec2 *velocity = structure->marker_velocities + link->body.first_marker;
  double farthest = 0;
  bool finite = true;
  for (int m = 0; m < link->body.marker_count; m++) {
    const Vec2 before = position[m];
    locate(link, link->kept[m], &position[m], &velocity[m]);
    const Vec2 travel = vec2_sub(position[m], before);
    const double squared = vec2_dot(travel, travel);
    finite = finite && isfinite(squared + velocity[m].x + velocity[m].y);
    if (squared > farthest) farthest = squared;
  }
  return finite ? sqrt(farthest) : NAN;
}

void structure_velocity_map(const Structure *structure, Triplets *map)
{
  if (structure->spatial) {
    spatial_velocity_map(structure->spatial, map);
    return;
  }
  map->count = 0;
  for (int b = 0; b < structure->body_count; b++) {
    const Link *link = &structure->links[b];
    if (!link->body.follows_flow || link->body.advected) continue;
    for (int m = 0; m < link->body.marker_count; m++) {
      const MarkerRows rows = {link->body.first_marker + m, 0, map};
      if (link->kind)
        link->kind->map_marker(link->deformable, link->kept[m], &rows);
      else
        marker_rows_add_held(&rows, link, link->rigid_markers[link->kept[m]]);
    }
  }
}
