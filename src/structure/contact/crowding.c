/* How near each marker is to another wall of markers, or to its own image in a closed side. */
#include "crowding.h"

#include "base/memory.h"
#include "geometry/planar/polyline.h"
#include "pairs.h"

/* In cells: markers that are nearer than this have almost the same stencils. */
static const double NARROWEST = 1;

static void crowd(Structure *structure, int marker, double distance)
{
  const double closeness = 1 - distance / (NARROWEST * structure->parameters.cell);
  if (closeness > structure->crowding[marker]) structure->crowding[marker] = closeness;
}

/* A parent stays whole under its child, and so does a body that never moves. Along a beam, markers that are few places
 * apart are neighbours and no crowd. */
static void crowd_by(Structure *structure, const Link *link, const Link *other, Vec2 shift)
{
  enum { FEWEST_APART = 4 };
  const Link *root = rigid_root(link), *other_root = rigid_root(other);
  if (!link->body.moves || (link != other && is_mounted_on(other_root, root) && !link_slides(other_root))) return;
  const double narrowest = NARROWEST * structure->parameters.cell, reach = narrowest + 2 * other->layout.spacing;
  const Box near = box_grow(box_shift(link_bounds(structure, other), shift), reach);
  const Vec2 *position = structure->marker_positions;
  const int count = link->body.marker_count;
  int *candidates = reallocate(NULL, (size_t)count, sizeof(int)), candidate_count = 0;
  Box bounds = box_empty();
  for (int m = link->body.first_marker; m < link->body.first_marker + count; m++) {
    if (!box_contains(near, position[m])) continue;
    candidates[candidate_count++] = m;
    bounds = box_include(bounds, position[m]);
  }
  bounds = box_grow(bounds, reach);
  for (int n = other->body.first_marker; n < other->body.first_marker + other->body.marker_count; n++) {
    const Vec2 start = vec2_add(position[n], shift);
    if (!box_contains(bounds, start)) continue;
    const Vec2 end = vec2_add(position[structure->neighbours[n].after], shift);
    const Box zone =
        box_common(box_grow(box_include((Box){start, start}, end), narrowest), box_grow((Box){start, start}, reach));
    for (const int *m = candidates; m < candidates + candidate_count; m++) {
      if (!box_contains(zone, position[*m])) continue;
      if (link == other &&
          (abs(*m - n) < FEWEST_APART || abs(*m - n) > count - FEWEST_APART * link->body.spec->outline.closed))
        continue;
      crowd(structure, *m, distance_to_segment(position[*m], start, end));
    }
  }
  free(candidates);
}

static void crowd_by_sides(Structure *structure, const Link *link)
{
  const Box room = box_of(structure->parameters.room);
  for (int m = link->body.first_marker; m < link->body.first_marker + link->body.marker_count; m++) {
    const Vec2 low = vec2_sub(structure->marker_positions[m], room.low),
               high = vec2_sub(room.high, structure->marker_positions[m]);
    crowd(structure, m, 2 * fmax(0, fmin(fmin(low.x, low.y), fmin(high.x, high.y))));
  }
}

void crowding_update(Structure *structure)
{
  const bool can_touch = structure->parameters.contact.is_on;
  if (!can_touch && !structure->parameters.relieves_crowding) return;
  for (int m = 0; m < structure->markers.constrained; m++) structure->crowding[m] = 0;
  const BoxPairs pairs = find_near_pairs(structure, is_constrained_shape, NARROWEST * structure->parameters.cell);
  for (const BoxPair *pair = pairs.items; pair < pairs.items + pairs.count; pair++) {
    const Link *first = &structure->links[pair->first], *second = &structure->links[pair->second];
    if (move_together(first, second)) continue;
    crowd_by(structure, first, second, vec2_of(pair->shift));
    crowd_by(structure, second, first, vec2_scale(-1, vec2_of(pair->shift)));
  }
  free(pairs.items);
  for (const Link *link = structure->links; can_touch && link < structure->links + structure->body_count; link++) {
    if (!is_constrained_shape(link) || !link->body.moves) continue;
    if (link->body.spec->kind == BODY_BEAM && !outline_is_solid(&link->body.spec->outline))
      crowd_by(structure, link, link, (Vec2){0, 0});
    if (structure->parameters.has_room) crowd_by_sides(structure, link);
  }
}
