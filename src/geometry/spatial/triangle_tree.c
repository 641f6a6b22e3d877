#include "triangle_tree.h"
#include "numbering.h"

enum { LEAF_SIZE = 4, MOST_SLICES = 256, DEEPEST = 64 };

typedef struct {
  Bounds bounds;
  int triangle;
} BoxedTriangle;

/* A leaf holds `count` items from `first`. Any other node has no count, and its children are `first` and the next. */
typedef struct {
  Bounds bounds;
  int first, count;
} TriangleTreeNode;

struct TriangleTree {
  const TriangleMesh *mesh;
  BoxedTriangle *items;
  TriangleTreeNode *nodes;
  int item_count, node_count;
};

/* Comparisons are several times as fast as fmin and fmax. */
static double lesser(double a, double b)
{
  return a < b ? a : b;
}

static double greater(double a, double b)
{
  return a > b ? a : b;
}

static Bounds enclose(Bounds bounds, Vector p)
{
  return (Bounds){{lesser(bounds.low.x, p.x), lesser(bounds.low.y, p.y), lesser(bounds.low.z, p.z)},
                  {greater(bounds.high.x, p.x), greater(bounds.high.y, p.y), greater(bounds.high.z, p.z)}};
}

/* With the ends of the triangle's section at a fraction of its base. */
static Bounds enclose_section(Bounds bounds, const UprightTriangle *t, double fraction)
{
  if (fraction <= 0 || fraction >= 1) return enclose(bounds, fraction <= 0 ? t->a : t->b);
  const Vector top = fraction < t->foot ? vector_between(t->a, t->apex, fraction / t->foot)
                                        : vector_between(t->b, t->apex, (1 - fraction) / (1 - t->foot));
  return enclose(enclose(bounds, top), vector_between(t->a, t->b, fraction));
}

static void add_slices(TriangleTree *tree, int triangle, double slice)
{
  const UprightTriangle upright = triangle_upright(tree->mesh, triangle);
  const int slices = 1 + (int)fmin(upright.length / slice, MOST_SLICES);
  for (int i = 0; i < slices; i++) {
    const double from = (double)i / slices, to = (double)(i + 1) / slices;
    Bounds bounds = enclose_section(enclose_section(bounds_empty(), &upright, from), &upright, to);
    if ((i == 0 || upright.foot >= from) && (i == slices - 1 || upright.foot <= to))
      bounds = enclose(bounds, upright.apex);
    tree->items = array_with_room(tree->items, tree->item_count, sizeof *tree->items);
    tree->items[tree->item_count++] = (BoxedTriangle){bounds, triangle};
  }
}

static double centre_along(const BoxedTriangle *item, int axis)
{
  return (vector_component(item->bounds.low, axis) + vector_component(item->bounds.high, axis)) / 2;
}

/* Hoare's selection: put the lower half of the items first. */
static void split_at_median(BoxedTriangle *items, int count, int axis)
{
  for (int low = 0, high = count - 1; low < high;) {
    const double pivot = centre_along(&items[count / 2], axis);
    int i = low, j = high;
    while (i <= j) {
      while (centre_along(&items[i], axis) < pivot) i++;
      while (centre_along(&items[j], axis) > pivot) j--;
      if (i > j) break;
      const BoxedTriangle held = items[i];
      items[i++] = items[j];
      items[j--] = held;
    }
    if (j < count / 2) low = i;
    if (i > count / 2) high = j;
  }
}

static void build_node(TriangleTree *tree, int node, int first, int count)
{
  Bounds bounds = bounds_empty(), centres = bounds_empty();
  for (int i = first; i < first + count; i++) {
    const Bounds item = tree->items[i].bounds;
    bounds = enclose(enclose(bounds, item.low), item.high);
    centres = enclose(centres, vector_add(item.low, item.high));
  }
  if (count <= LEAF_SIZE) {
    tree->nodes[node] = (TriangleTreeNode){bounds, first, count};
    return;
  }
  const Vector size = bounds_size(centres);
  split_at_median(tree->items + first, count, size.x >= size.y && size.x >= size.z ? 0 : size.y >= size.z ? 1 : 2);
  const int child = tree->node_count;
  tree->node_count += 2;
  tree->nodes[node] = (TriangleTreeNode){bounds, child, 0};
  build_node(tree, child, first, count / 2);
  build_node(tree, child + 1, first + count / 2, count - count / 2);
}

TriangleTree *triangle_tree_create(const TriangleMesh *mesh, double slice)
{
  TriangleTree *tree = ALLOCATE(1, TriangleTree);
  tree->mesh = mesh;
  for (int t = 0; t < mesh->triangle_count; t++) add_slices(tree, t, slice);
  if (tree->item_count == 0) return tree;
  tree->nodes = ALLOCATE(tree->item_count, TriangleTreeNode); /* enough, as leaves hold two or more */
  tree->node_count = 1;
  build_node(tree, 0, 0, tree->item_count);
  return tree;
}

void triangle_tree_destroy(TriangleTree *tree)
{
  if (!tree) return;
  free(tree->items);
  free(tree->nodes);
  free(tree);
}

static double box_distance_squared(const Bounds *box, Vector p)
{
  const Vector nearest = {lesser(greater(p.x, box->low.x), box->high.x), lesser(greater(p.y, box->low.y), box->high.y),
                          lesser(greater(p.z, box->low.z), box->high.z)};
  return vector_distance_squared(p, nearest);
}

static Vector nearest_on_triangle(const TriangleMesh *mesh, int triangle, Vector point)
{
  const Vector normal = triangle_area_vector(mesh, triangle);
  const double normal_squared = vector_dot(normal, normal);
  Vector nearest = point;
  double least = INFINITY;
  for (int k = 0; k < 3; k++) {
    const Vector a = triangle_corner(mesh, triangle, k), side = vector_sub(triangle_corner(mesh, triangle, k + 1), a);
    const Vector offset = vector_sub(point, a);
    const double squared = vector_dot(side, side);
    if (normal_squared > 1e-20 * squared * squared && vector_dot(vector_cross(side, offset), normal) > 0) continue;
    const double along = squared > 0 ? lesser(greater(vector_dot(offset, side) / squared, 0), 1) : 0;
    const Vector foot = vector_add_scaled(a, along, side);
    if (vector_distance_squared(foot, point) >= least) continue;
    least = vector_distance_squared(foot, point);
    nearest = foot;
  }
  if (least < INFINITY) return nearest;
  const double height = vector_dot(vector_sub(point, triangle_corner(mesh, triangle, 0)), normal);
  return vector_add_scaled(point, -height / normal_squared, normal);
}

TriangleHit triangle_tree_nearest(const TriangleTree *tree, Vector point, double limit)
{
  TriangleHit hit = {-1, point, limit};
  double least = limit * limit;
  int stack[DEEPEST] = {0};
  for (int depth = tree->node_count > 0; depth > 0;) {
    const TriangleTreeNode *node = &tree->nodes[stack[--depth]];
    if (box_distance_squared(&node->bounds, point) >= least) continue;
    if (node->count == 0) {
      const bool is_second_nearer = box_distance_squared(&tree->nodes[node->first + 1].bounds, point) <
                                    box_distance_squared(&tree->nodes[node->first].bounds, point);
      stack[depth++] = node->first + !is_second_nearer;
      stack[depth++] = node->first + is_second_nearer;
    }
    for (int i = node->first; i < node->first + node->count; i++) {
      if (box_distance_squared(&tree->items[i].bounds, point) >= least) continue;
      const Vector foot = nearest_on_triangle(tree->mesh, tree->items[i].triangle, point);
      if (vector_distance_squared(foot, point) >= least) continue;
      least = vector_distance_squared(foot, point);
      hit = (TriangleHit){tree->items[i].triangle, foot, sqrt(least)};
    }
  }
  return hit;
}

static bool boxes_meet(const Bounds *a, const Bounds *b)
{
  return a->low.x <= b->high.x && a->high.x >= b->low.x && a->low.y <= b->high.y && a->high.y >= b->low.y &&
         a->low.z <= b->high.z && a->high.z >= b->low.z;
}

/* The triangles whose boxes meet a box, one at a time. */
typedef struct {
  const TriangleTree *tree;
  Bounds box;
  int stack[DEEPEST], depth, item, end;
} TriangleSearch;

static TriangleSearch search_start(const TriangleTree *tree, Vector from, Vector to)
{
  return (TriangleSearch){.tree = tree, .box = enclose((Bounds){from, from}, to), .depth = tree->node_count > 0};
}

/* −1 when there are no more. */
static int search_next(TriangleSearch *search)
{
  for (;;) {
    while (search->item < search->end) {
      const BoxedTriangle *item = &search->tree->items[search->item++];
      if (boxes_meet(&item->bounds, &search->box)) return item->triangle;
    }
    if (search->depth == 0) return -1;
    const TriangleTreeNode *node = &search->tree->nodes[search->stack[--search->depth]];
    if (!boxes_meet(&node->bounds, &search->box)) continue;
    search->item = node->first;
    search->end = node->first + node->count;
    for (int child = 0; node->count == 0 && child < 2; child++) search->stack[search->depth++] = node->first + child;
  }
}

TriangleHit triangle_tree_exit(const TriangleTree *tree, Vector origin, Vector direction, double limit)
{
  TriangleHit hit = {-1, origin, limit};
  TriangleSearch search = search_start(tree, origin, vector_add_scaled(origin, limit, direction));
  for (int t; (t = search_next(&search)) >= 0;) {
    const Vector area = triangle_area_vector(tree->mesh, t);
    const double facing = vector_dot(area, direction);
    if (facing <= 0) continue;
    Vector corner[3];
    for (int k = 0; k < 3; k++) corner[k] = vector_sub(triangle_corner(tree->mesh, t, k), origin);
    const double distance = vector_dot(area, corner[0]) / facing;
    bool is_hit = distance >= 0 && distance < hit.distance;
    for (int k = 0; is_hit && k < 3; k++) /* with a margin, lest the ray slip between two triangles */
      is_hit = vector_dot(vector_cross(corner[k], corner[(k + 1) % 3]), direction) >= -1e-9 * facing;
    if (is_hit) hit = (TriangleHit){t, vector_add_scaled(origin, distance, direction), distance};
  }
  return hit;
}

/* The exact sign of a.y·b.z − a.z·b.y: on which side of the segment ab the x axis passes. A tie is settled as if the
 * axis were moved by (ε, ε²), so that a ray through an edge or a corner crosses just one of the triangles there. */
static int side_of_axis(Vector a, Vector b)
{
  const double left = a.y * b.z, right = a.z * b.y;
  if (left != right) return left > right ? 1 : -1;
  double difference = fma(a.y, b.z, -left) - fma(a.z, b.y, -right);
  if (difference == 0) difference = a.z != b.z ? a.z - b.z : b.y - a.y;
  return (difference > 0) - (difference < 0);
}

/* The signed crossings of a ray along x. */
int triangle_tree_winding(const TriangleTree *tree, Vector point)
{
  int winding = 0;
  TriangleSearch search = search_start(tree, point, vector_with(point, 0, INFINITY));
  for (int t; (t = search_next(&search)) >= 0;) {
    Vector corner[3];
    for (int k = 0; k < 3; k++) corner[k] = vector_sub(triangle_corner(tree->mesh, t, k), point);
    const int side = side_of_axis(corner[0], corner[1]);
    if (side_of_axis(corner[1], corner[2]) != side || side_of_axis(corner[2], corner[0]) != side) continue;
    if (side * vector_dot(triangle_area_vector(tree->mesh, t), corner[0]) > 0) winding += side;
  }
  return winding;
}
