#include "polyline.h"

#include "base/memory.h"
#include "text/spline.h"

enum { SEGMENTS_PER_LEAF = 4 };

Polyline polyline_create(const Vec2 *points, int count, bool closed)
{
  const int segments = closed ? count : count - 1;
  double *arc = ALLOCATE(segments + 1, double);
  for (int i = 0; i < segments; i++) arc[i + 1] = arc[i] + vec2_distance(points[i], points[(i + 1) % count]);
  return (Polyline){points, arc, count, segments, arc[segments], closed};
}

void polyline_destroy(Polyline *line)
{
  free(line->arc);
  *line = (Polyline){0};
}

Vec2 polyline_at(const Polyline *line, double arc)
{
  if (line->closed && line->length > 0) arc -= line->length * floor(arc / line->length);
  if (arc <= 0 || line->length == 0) return line->points[0];
  if (arc >= line->length) return line->points[line->segments % line->count];
  const int i = spline_find_piece(line->arc, line->segments + 1, arc);
  const double fraction = (arc - line->arc[i]) / (line->arc[i + 1] - line->arc[i]);
  return point_between(line->points[i], line->points[(i + 1) % line->count], fraction);
}

double polyline_bend(const Polyline *line, int point, double distance)
{
  const double arc = line->arc[point];
  return fabs(turning_angle(polyline_at(line, arc - distance), line->points[point], polyline_at(line, arc + distance)));
}

double turning_angle(Vec2 before, Vec2 at, Vec2 after)
{
  const Vec2 in = vec2_sub(at, before), out = vec2_sub(after, at);
  const double sine = vec2_cross(in, out), cosine = vec2_dot(in, out);
  return sine == 0 && cosine == 0 ? 0 : atan2(sine, cosine);
}

double distance_to_segment(Vec2 point, Vec2 start, Vec2 end)
{
  const Vec2 along = vec2_sub(end, start);
  const double projection = vec2_dot(vec2_sub(point, start), along), square = vec2_dot(along, along);
  if (projection <= 0) return vec2_distance(point, start);
  return vec2_distance(point, projection >= square ? end : point_between(start, end, projection / square));
}

SegmentTree segment_tree_create(const Vec2 *points, int count)
{
  int leaves = 1;
  while (leaves * SEGMENTS_PER_LEAF < count) leaves *= 2;
  Box *boxes = ALLOCATE(2 * leaves, Box);
  for (int node = 1; node < 2 * leaves; node++) boxes[node] = box_empty();
  for (int i = 0; i < count; i++) {
    Box *leaf = &boxes[leaves + i / SEGMENTS_PER_LEAF];
    *leaf = box_include(box_include(*leaf, points[i]), points[(i + 1) % count]);
  }
  for (int node = 2 * leaves - 1; node > 1; node--)
    if (boxes[node].low.x <= boxes[node].high.x)
      boxes[node / 2] = box_include(box_include(boxes[node / 2], boxes[node].low), boxes[node].high);
  return (SegmentTree){points, count, leaves, boxes, ALLOCATE(count, int)};
}

void segment_tree_destroy(SegmentTree *tree)
{
  free(tree->boxes);
  free(tree->hits);
  *tree = (SegmentTree){0};
}

/* Whether the box that has these two opposite corners meets another. */
static bool meets(Vec2 a, Vec2 b, const Box *box)
{
  return (a.x <= box->high.x || b.x <= box->high.x) && (a.x >= box->low.x || b.x >= box->low.x) &&
         (a.y <= box->high.y || b.y <= box->high.y) && (a.y >= box->low.y || b.y >= box->low.y);
}

static int search_node(SegmentTree *tree, int node, const Box *box, int hits)
{
  const Box *own = &tree->boxes[node];
  if (own->low.x > box->high.x || own->high.x < box->low.x || own->low.y > box->high.y || own->high.y < box->low.y)
    return hits;
  if (node < tree->leaves) return search_node(tree, 2 * node + 1, box, search_node(tree, 2 * node, box, hits));
  const int first = (node - tree->leaves) * SEGMENTS_PER_LEAF;
  for (int i = first; i < first + SEGMENTS_PER_LEAF && i < tree->count; i++)
    if (meets(tree->points[i], tree->points[i + 1 < tree->count ? i + 1 : 0], box)) tree->hits[hits++] = i;
  return hits;
}

int segment_tree_search(SegmentTree *tree, Box box)
{
  return search_node(tree, 1, &box, 0);
}
