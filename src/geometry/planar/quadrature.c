/* The area inside an outline, cut along a square lattice: one point at the centroid of each piece. */
#include "quadrature.h"
#include "base/memory.h"
#include "polyline.h"

/* Pieces smaller than this, in lattice cells, are rounding. */
static const double SLIVER = 1e-13;

typedef struct {
  Vec2 *points;
  int count;
} Polygon;

typedef struct {
  AreaQuadrature rule;
  int capacity;
  double spacing, least_area;
} QuadratureBuilder;

/* The part behind a line, by Sutherland and Hodgman's method. A part in several pieces comes out joined by edges along
 * the line, which have no area. */
static Polygon clip(Polygon polygon, Vec2 on_line, Vec2 normal)
{
  Polygon part = {ALLOCATE(2 * polygon.count, Vec2), 0};
  for (int i = 0; i < polygon.count; i++) {
    const Vec2 a = polygon.points[i], b = polygon.points[(i + 1) % polygon.count];
    const double height_a = vec2_dot(vec2_sub(a, on_line), normal), height_b = vec2_dot(vec2_sub(b, on_line), normal);
    if (height_a <= 0) part.points[part.count++] = a;
    if ((height_a < 0 && height_b > 0) || (height_a > 0 && height_b < 0))
      part.points[part.count++] = point_between(a, b, height_a / (height_a - height_b));
  }
  return part;
}

static void add_point(QuadratureBuilder *builder, Vec2 position, double weight)
{
  AreaQuadrature *rule = &builder->rule;
  if (rule->count == builder->capacity) {
    builder->capacity = 2 * builder->capacity + 64;
    rule->position = reallocate(rule->position, (size_t)builder->capacity, sizeof *rule->position);
    rule->weight = reallocate(rule->weight, (size_t)builder->capacity, sizeof *rule->weight);
  }
  rule->position[rule->count] = position;
  rule->weight[rule->count++] = weight;
}

/* The polygon lies in a block of cells whose lowest corner is `corner`. Halve the block until it is one cell. */
static void cover(QuadratureBuilder *builder, Polygon polygon, Vec2 corner, int columns, int rows)
{
  if (polygon.count < 3) return;
  const OutlineMeasures piece = polygon_measure(polygon.points, polygon.count);
  if (piece.area <= builder->least_area) return;
  if (columns == 1 && rows == 1) {
    add_point(builder, piece.centroid, piece.area);
    return;
  }
  const int left = columns >= rows ? columns / 2 : 0, below = left ? 0 : rows / 2;
  const Vec2 normal = {left > 0, below > 0}, cut = vec2_add_scaled(corner, builder->spacing, (Vec2){left, below});
  Polygon part = clip(polygon, cut, normal);
  cover(builder, part, corner, left ? left : columns, below ? below : rows);
  free(part.points);
  part = clip(polygon, cut, vec2_scale(-1, normal));
  cover(builder, part, cut, columns - left, rows - below);
  free(part.points);
}

AreaQuadrature outline_area_quadrature(const Outline *outline, double spacing)
{
  if (!outline->closed) return (AreaQuadrature){0};
  const OutlineMeasures measures = outline_measure(outline);
  const Vec2 size = vec2_sub(measures.bounds.high, measures.bounds.low);
  const Vec2 cells = {fmax(ceil(size.x / spacing - 1e-9), 1), fmax(ceil(size.y / spacing - 1e-9), 1)};
  /* The lattice is centred on the shape, so that it shares the shape's symmetries. */
  const Vec2 corner =
      vec2_add_scaled(point_between(measures.bounds.low, measures.bounds.high, 0.5), -spacing / 2, cells);
  QuadratureBuilder builder = {.spacing = spacing, .least_area = SLIVER * fmin(spacing * spacing, measures.area)};
  cover(&builder, (Polygon){outline->points, outline->count}, corner, (int)cells.x, (int)cells.y);
  return builder.rule;
}
