/* The direction and the length of wall that each marker stands for, from its neighbours. */
#include "base/memory.h"
#include "geometry/planar/polyline.h"
#include "structure_state.h"

/* In marker spacings. Markers that follow each other further apart are on different stretches of wall, as where the two
 * sides of a thin edge have become one line. */
static const double WIDEST_GAP = 1.8;

void markers_connect(Structure *structure)
{
  const Vec2 *position = structure->marker_positions;
  MarkerNeighbours *neighbours = structure->neighbours = ALLOCATE(structure->markers.constrained, MarkerNeighbours);
  for (const Link *link = structure->links; link < structure->links + structure->body_count; link++) {
    if (link->body.advected) continue;
    const int first = link->body.first_marker, count = link->body.marker_count;
    const bool is_ring = link->body.spec->outline.closed && count > 2;
    for (int m = first; m < first + count; m++) neighbours[m] = (MarkerNeighbours){link, m, m};
    for (int m = first; m < first + count - !is_ring; m++) {
      const int next = first + (m + 1 - first) % count;
      if (vec2_distance(position[m], position[next]) > WIDEST_GAP * link->layout.spacing) continue;
      neighbours[m].after = next;
      neighbours[next].before = m;
    }
  }
}

/* The last marker of a line stands for a whole gap, like the others. At a corner the two halves of wall have different
 * tangents t. The mean of t tᵀ is cos²(turn/2) along their mean direction; its other part would let fluid through. */
WallElement structure_wall_element(const Structure *structure, int marker)
{
  if (structure->spatial) return spatial_wall_element(structure->spatial, marker);
  const MarkerNeighbours *near = &structure->neighbours[marker];
  const Vec2 *position = structure->marker_positions;
  Vec2 in = vec2_sub(position[marker], position[near->before]), out = vec2_sub(position[near->after], position[marker]);
  if (near->before == marker && near->after == marker)
    return (WallElement){.area = near->link->layout.spacing, .crowding = structure->crowding[marker]};
  if (near->before == marker) in = out;
  if (near->after == marker) out = in;
  const Vec2 from = unit_vector(in), to = unit_vector(out);
  return (WallElement){.normal = vector_of(vec2_perpendicular(unit_vector(vec2_add(from, to)))),
                       .area = (vec2_length(in) + vec2_length(out)) / 2,
                       .flatness = (1 + vec2_dot(from, to)) / 2,
                       .inset = near->link->body.spec->outline.closed ? near->link->body.spec->inset : 0,
                       .crowding = structure->crowding[marker]};
}
