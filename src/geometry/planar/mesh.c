#include <string.h>

#include "base/memory.h"
#include "mesh.h"

void mesh_destroy(Mesh *mesh)
{
  free(mesh->points);
  free(mesh->cells);
  *mesh = (Mesh){0};
}

int *mesh_find_twins(const Mesh *mesh)
{
  const int sides = 4 * mesh->cell_count;
  /* Lists of the sides that start at each point. A link is one more than a side, and 0 ends a list. */
  int *first = ALLOCATE(mesh->point_count, int), *next = ALLOCATE(sides, int), *twins = ALLOCATE(sides, int);
  for (int side = 0; side < sides; side++) {
    twins[side] = -1;
    if (side_start(mesh, side) < 0) continue;
    next[side] = first[side_start(mesh, side)];
    first[side_start(mesh, side)] = side + 1;
  }
  for (int side = 0; side < sides; side++)
    for (int link = side_start(mesh, side) < 0 ? 0 : first[side_end(mesh, side)]; link; link = next[link - 1])
      if (side_end(mesh, link - 1) == side_start(mesh, side)) twins[side] = link - 1;
  free(first);
  free(next);
  return twins;
}

void mesh_tidy(Mesh *mesh)
{
  int *number = ALLOCATE(mesh->point_count, int), count = 0; /* one more than the new index */
  Vec2 *kept = ALLOCATE(mesh->point_count, Vec2);
  for (int c = 0; c < mesh->cell_count; c++) {
    int *cell = mesh->cells[c];
    const int sides = cell_sides(cell), second = cell[1];
    const Vec2 *p = mesh->points;
    if (vec2_cross(vec2_sub(p[cell[2]], p[cell[0]]), vec2_sub(p[cell[sides - 1]], p[cell[1]])) < 0) {
      cell[1] = cell[sides - 1];
      cell[sides - 1] = second;
    }
    for (int k = 0; k < sides; k++) {
      if (!number[cell[k]]) {
        kept[count++] = p[cell[k]];
        number[cell[k]] = count;
      }
      cell[k] = number[cell[k]] - 1;
    }
  }
  free(number);
  free(mesh->points);
  mesh->points = kept;
  mesh->point_count = count;
}

/* Where the outline crosses the perpendicular bisector of a chord, nearest to the chord. */
static Vec2 middle_on_outline(const Outline *outline, Vec2 start, Vec2 end)
{
  const Vec2 middle = point_between(start, end, 0.5), chord = vec2_sub(end, start);
  Vec2 best = middle;
  double nearest = vec2_length(chord) / 2;
  for (int i = 0; i < outline->count; i++) {
    const Vec2 a = outline->points[i], b = outline->points[(i + 1) % outline->count];
    const double before = vec2_dot(vec2_sub(a, middle), chord), after = vec2_dot(vec2_sub(b, middle), chord);
    if (!(before <= 0 && after > 0)) continue;
    const Vec2 crossing = point_between(a, b, before / (before - after));
    if (vec2_distance(crossing, middle) >= nearest) continue;
    nearest = vec2_distance(crossing, middle);
    best = crossing;
  }
  return best;
}

/* Of the quadratic cell through the corners and the sides' middles. */
static Vec2 find_centre(const Vec2 *points, const int *corners, const int *middles)
{
  const int sides = cell_sides(corners);
  const double corner_weight = sides == 3 ? -1.0 / 9 : -0.25, middle_weight = sides == 3 ? 4.0 / 9 : 0.5;
  Vec2 centre = {0, 0};
  for (int k = 0; k < sides; k++)
    centre =
        vec2_add_scaled(vec2_add_scaled(centre, corner_weight, points[corners[k]]), middle_weight, points[middles[k]]);
  return centre;
}

void mesh_subdivide(Mesh *mesh, const Outline *outline)
{
  const int sides = 4 * mesh->cell_count;
  int *twins = mesh_find_twins(mesh), *middles = ALLOCATE(sides, int), count = mesh->point_count, made = 0;
  int(*cells)[4] = allocate((size_t)sides, sizeof *cells);
  Vec2 *points = mesh->points = reallocate(mesh->points, (size_t)count + 5 * (size_t)mesh->cell_count, sizeof(Vec2));
  for (int side = 0; side < sides; side++) {
    if (side_start(mesh, side) < 0) continue;
    if (twins[side] >= 0 && twins[side] < side) {
      middles[side] = middles[twins[side]];
      continue;
    }
    const Vec2 start = points[side_start(mesh, side)], end = points[side_end(mesh, side)];
    middles[side] = count++;
    points[middles[side]] =
        outline && twins[side] < 0 ? middle_on_outline(outline, start, end) : point_between(start, end, 0.5);
  }
  for (int c = 0; c < mesh->cell_count; c++, count++) {
    const int *corners = mesh->cells[c], *middle = middles + 4L * c, n = cell_sides(corners);
    points[count] = find_centre(points, corners, middle);
    for (int k = 0; k < n; k++)
      memcpy(cells[made++], (int[]){corners[k], middle[k], count, middle[(k + n - 1) % n]}, sizeof *cells);
  }
  free(twins);
  free(middles);
  free(mesh->cells);
  *mesh = (Mesh){points, cells, count, made};
}

bool mesh_is_convex(const Mesh *mesh, Vec2 *place)
{
  for (int c = 0; c < mesh->cell_count; c++)
    for (int k = 0, n = cell_sides(mesh->cells[c]); k < n; k++) {
      const int *cell = mesh->cells[c];
      *place = mesh->points[cell[k]];
      if (!(vec2_cross(vec2_sub(mesh->points[cell[(k + 1) % n]], *place),
                       vec2_sub(mesh->points[cell[(k + n - 1) % n]], *place)) > 0))
        return false;
    }
  return true;
}

double mesh_longest_side(const Mesh *mesh)
{
  double longest = 0;
  for (int side = 0; side < 4 * mesh->cell_count; side++)
    if (side_start(mesh, side) >= 0)
      longest = fmax(longest, vec2_distance(mesh->points[side_start(mesh, side)], mesh->points[side_end(mesh, side)]));
  return longest;
}

static Vec2 side_vector(const Mesh *mesh, int side)
{
  return vec2_sub(mesh->points[side_end(mesh, side)], mesh->points[side_start(mesh, side)]);
}

/* From the middle of one of the boundary's sides, along its inward normal, to the next of them. */
static double distance_across(const Mesh *mesh, const int *boundary, int count, int from)
{
  const Vec2 tangent = side_vector(mesh, from);
  const Vec2 middle = vec2_add_scaled(mesh->points[side_start(mesh, from)], 0.5, tangent);
  double nearest = INFINITY;
  for (const int *side = boundary; side < boundary + count; side++) {
    const Vec2 a = vec2_sub(mesh->points[side_start(mesh, *side)], middle);
    const Vec2 b = vec2_sub(mesh->points[side_end(mesh, *side)], middle);
    const double before = vec2_dot(a, tangent), after = vec2_dot(b, tangent);
    if (!(before > 0 && after <= 0)) continue;
    const double depth = vec2_cross(tangent, point_between(a, b, before / (before - after))) / vec2_length(tangent);
    if (depth > 0) nearest = fmin(nearest, depth);
  }
  return nearest;
}

static int compare_numbers(const void *a, const void *b)
{
  const double first = *(const double *)a, second = *(const double *)b;
  return (first > second) - (first < second);
}

double mesh_thickness(const Mesh *mesh)
{
  enum { SAMPLES = 90 };
  int *twins = mesh_find_twins(mesh), *boundary = ALLOCATE(4 * mesh->cell_count, int), count = 0, taken = 0;
  double length = 0, passed = 0, thickness[SAMPLES] = {0};
  for (int side = 0; side < 4 * mesh->cell_count; side++) {
    if (side_start(mesh, side) < 0 || twins[side] >= 0) continue;
    boundary[count++] = side;
    length += vec2_length(side_vector(mesh, side));
  }
  for (int k = 0; k < count; k++) {
    passed += vec2_length(side_vector(mesh, boundary[k]));
    while (taken < SAMPLES && (taken + 0.5) * length / SAMPLES < passed)
      thickness[taken++] = distance_across(mesh, boundary, count, boundary[k]);
  }
  free(twins);
  free(boundary);
  qsort(thickness, SAMPLES, sizeof *thickness, compare_numbers);
  return thickness[SAMPLES / 3];
}

/* Set next[p] to 1 + the point that follows p along the boundary. Returns false if two points follow one. */
static bool link_boundary(const Mesh *mesh, int *next)
{
  int *twins = mesh_find_twins(mesh);
  bool is_simple = true;
  for (int side = 0; side < 4 * mesh->cell_count; side++) {
    if (side_start(mesh, side) < 0 || twins[side] >= 0) continue;
    is_simple = is_simple && !next[side_start(mesh, side)];
    next[side_start(mesh, side)] = side_end(mesh, side) + 1;
  }
  free(twins);
  return is_simple;
}

/* A hole's boundary runs clockwise, so a mesh in one piece has just one loop with a positive area. */
int *mesh_outer_boundary(const Mesh *mesh, int *count)
{
  int *next = ALLOCATE(mesh->point_count, int), *loop = ALLOCATE(mesh->point_count, int), *outer = NULL, pieces = 0;
  const bool is_simple = link_boundary(mesh, next);
  for (int start = 0; start < mesh->point_count && is_simple; start++) {
    int length = 0;
    double area = 0;
    for (int p = start, after; next[p]; p = after) {
      after = next[p] - 1;
      next[p] = 0;
      loop[length++] = p;
      area += vec2_cross(vec2_sub(mesh->points[p], mesh->points[start]),
                         vec2_sub(mesh->points[after], mesh->points[start]));
    }
    if (area <= 0 || pieces++ > 0) continue;
    outer = memcpy(ALLOCATE(length, int), loop, sizeof(int) * (size_t)length);
    *count = length;
  }
  free(next);
  free(loop);
  if (pieces == 1) return outer;
  free(outer);
  return NULL;
}

Outline mesh_outline(const int *boundary, int count, const Vec2 *position)
{
  const Outline outline = outline_create(count, true);
  for (int i = 0; i < count; i++) outline.points[i] = position[boundary[i]];
  return outline;
}

static double boundary_length(const Mesh *mesh)
{
  int *twins = mesh_find_twins(mesh);
  double length = 0;
  for (int side = 0; side < 4 * mesh->cell_count; side++)
    if (side_start(mesh, side) >= 0 && twins[side] < 0)
      length += vec2_distance(mesh->points[side_start(mesh, side)], mesh->points[side_end(mesh, side)]);
  free(twins);
  return length;
}

MeshMeasures mesh_measure(const Mesh *mesh)
{
  MeshMeasures measures = {.length = boundary_length(mesh)};
  Vec2 moment = {0, 0};
  for (int c = 0; c < mesh->cell_count; c++) {
    const int sides = cell_sides(mesh->cells[c]);
    Vec2 corners[4];
    for (int k = 0; k < sides; k++) corners[k] = mesh->points[mesh->cells[c][k]];
    const OutlineMeasures cell = polygon_measure(corners, sides);
    measures.area += cell.area;
    moment = vec2_add_scaled(moment, cell.area, cell.centroid);
  }
  measures.centroid = vec2_scale(1 / measures.area, moment);
  return measures;
}
