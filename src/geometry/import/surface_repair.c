#include <string.h>

#include "geometry/spatial/numbering.h"
#include "geometry/spatial/triangle_tree.h"
#include "surface_repair.h"

static const double WELD_TOLERANCE = 1e-5; /* of the diagonal: text files often keep six digits */

/* Merge each movable point into an earlier one within the tolerance, which is no more than `cell`. */
static void weld(TriangleMesh *mesh, const bool *is_movable, double cell, double tolerance)
{
  int *target = ALLOCATE(mesh->point_count, int), *first = ALLOCATE(mesh->point_count, int);
  const Vector *at = mesh->points;
  Numbering cells = {0};
  for (int p = 0; p < mesh->point_count; p++) {
    target[p] = p;
    if (is_movable && !is_movable[p]) continue;
    const NumberingKey key = key_of_cell(at[p], at[mesh->triangles[0][0]], cell);
    for (int k = 0; tolerance > 0 && k < 27 && target[p] == p; k++) {
      const NumberingKey beside = {{key.part[0] + k % 3 - 1, key.part[1] + k / 3 % 3 - 1, key.part[2] + k / 9 - 1}};
      const int other = numbering_find(&cells, beside);
      if (other >= 0 && vector_distance(at[first[other]], at[p]) <= tolerance) target[p] = first[other];
    }
    if (target[p] != p) continue;
    const int known = cells.count, own = numbering_add(&cells, key);
    if (own == known) first[own] = p;
    target[p] = first[own];
  }
  triangle_mesh_merge_points(mesh, target);
  numbering_destroy(&cells);
  free(first);
  free(target);
}

/* Only the points on free edges get the wide tolerance, so that fine detail survives. */
static void weld_seams(TriangleMesh *mesh, double size)
{
  int *twins = triangle_mesh_find_twins(mesh);
  bool *is_on_edge = ALLOCATE(mesh->point_count, bool);
  for (int side = 0; side < 3 * mesh->triangle_count; side++)
    for (int end = 0; twins[side] == SIDE_FREE && end < 2; end++)
      is_on_edge[triangle_side_point(mesh, side, end)] = true;
  weld(mesh, is_on_edge, WELD_TOLERANCE * size, WELD_TOLERANCE * size);
  free(is_on_edge);
  free(twins);
}

static void drop_repeated_triangles(TriangleMesh *mesh)
{
  Numbering seen = {0};
  for (int t = 0; t < mesh->triangle_count; t++) {
    const int *p = mesh->triangles[t], known = seen.count;
    const NumberingKey pair = key_of_edge(p[0], p[1]), upper = key_of_edge(pair.part[1], p[2]);
    NumberingKey sorted = key_of_edge(pair.part[0], upper.part[0]);
    sorted.part[2] = upper.part[1];
    if (numbering_add(&seen, sorted) == known) memmove(mesh->triangles[known], p, sizeof *mesh->triangles);
  }
  mesh->triangle_count = seen.count;
  numbering_destroy(&seen);
}

/* Turn the triangles of each shell to agree with its first, or to face outward if closed. Shells count from 1. Returns
 * false for a one-sided shell. */
static bool orient(TriangleMesh *mesh, const int *twins, int *shell, int *shell_count)
{
  int *queue = ALLOCATE(mesh->triangle_count, int);
  bool *is_flipped = ALLOCATE(mesh->triangle_count, bool), is_two_sided = true;
  for (int start = 0; start < mesh->triangle_count; start++) {
    if (shell[start]) continue;
    shell[queue[0] = start] = ++*shell_count;
    int count = 1;
    double volume = 0;
    for (int head = 0; head < count; head++) {
      const int t = queue[head];
      const Vector offset = vector_sub(triangle_corner(mesh, t, 0), triangle_corner(mesh, start, 0));
      volume += (is_flipped[t] ? -1 : 1) * vector_dot(triangle_area_vector(mesh, t), offset);
      for (int side = 3 * t; side < 3 * t + 3; side++) {
        if (twins[side] < 0) continue;
        const int other = twins[side] / 3;
        const bool flip =
            is_flipped[t] != (triangle_side_point(mesh, side, 0) == triangle_side_point(mesh, twins[side], 0));
        if (!shell[other]) {
          shell[queue[count++] = other] = *shell_count;
          is_flipped[other] = flip;
        }
        if (is_flipped[other] != flip) is_two_sided = false;
      }
    }
    for (int n = 0; n < count; n++) {
      int *p = mesh->triangles[queue[n]];
      if (is_flipped[queue[n]] != (mesh->closed && volume < 0)) memcpy(p, (int[3]){p[0], p[2], p[1]}, sizeof(int[3]));
    }
  }
  free(is_flipped);
  free(queue);
  return is_two_sided;
}

/* A closed surface runs along each edge as often one way as the other. Returns a side where it does not, or −1. */
static int find_unbalanced_side(const TriangleMesh *mesh)
{
  const int sides = 3 * mesh->triangle_count;
  int *balance = ALLOCATE(sides, int), *example = ALLOCATE(sides, int), unbalanced = -1;
  Numbering edges = {0};
  for (int side = 0; side < sides; side++) {
    const int a = triangle_side_point(mesh, side, 0), b = triangle_side_point(mesh, side, 1);
    const int edge = numbering_add(&edges, key_of_edge(a, b));
    balance[edge] += a < b ? 1 : -1;
    example[edge] = side;
  }
  for (int edge = 0; edge < edges.count && unbalanced < 0; edge++)
    if (balance[edge] != 0) unbalanced = example[edge];
  numbering_destroy(&edges);
  free(example);
  free(balance);
  return unbalanced;
}

static bool has_no_free_edges(const TriangleMesh *mesh, const int *twins, Location file, Diagnostics *found)
{
  int count = 0;
  Vector at = {0};
  for (int side = 0; side < 3 * mesh->triangle_count; side++)
    if (twins[side] == SIDE_FREE && count++ == 0) at = triangle_corner(mesh, side / 3, side);
  if (count > 0)
    diagnose_error(found, file,
                   "the surface is not closed: it has %d open edges, one at (%g, %g, %g); fill its holes, or give "
                   "`closed: false` if it is a sheet",
                   count, at.x, at.y, at.z);
  return count == 0;
}

/* The flow cannot reach a shell that lies inside another. */
static void drop_buried_shells(TriangleMesh *mesh, const int *shell, int shell_count, double size, Location file,
                               Diagnostics *found)
{
  bool *is_exposed = ALLOCATE(shell_count + 1, bool), *is_covered = ALLOCATE(shell_count + 1, bool), overlaps = false;
  TriangleTree *tree = triangle_tree_create(mesh, INFINITY);
  for (int t = 0; t < mesh->triangle_count; t++) {
    const Vector normal = triangle_normal(mesh, t);
    if (vector_length(normal) == 0) continue;
    const Vector middle = vector_between(triangle_corner(mesh, t, 0), triangle_corner(mesh, t, 1), 0.5);
    const Vector centroid = vector_between(middle, triangle_corner(mesh, t, 2), 1.0 / 3);
    const bool is_inside = triangle_tree_winding(tree, vector_add_scaled(centroid, 1e-7 * size, normal)) > 0;
    (is_inside ? is_covered : is_exposed)[shell[t]] = true;
  }
  triangle_tree_destroy(tree);
  int kept = 0;
  for (int t = 0; t < mesh->triangle_count; t++) {
    if (!is_exposed[shell[t]]) continue;
    overlaps = overlaps || is_covered[shell[t]];
    memmove(mesh->triangles[kept++], mesh->triangles[t], sizeof *mesh->triangles);
  }
  if (kept < mesh->triangle_count)
    diagnose_warning(found, file, "a piece or cavity inside the body is left out; give its true mass if it moves");
  if (overlaps)
    diagnose_warning(found, file, "pieces of the body overlap, and what they share counts twice; unite them");
  mesh->triangle_count = kept;
  free(is_covered);
  free(is_exposed);
}

static bool refuse(Location file, Diagnostics *found, const char *problem)
{
  diagnose_error(found, file, "%s", problem);
  return false;
}

static bool check_solid(const TriangleMesh *mesh, bool is_two_sided, Location file, Diagnostics *found)
{
  const int side = find_unbalanced_side(mesh);
  if (side < 0) return true;
  const Vector at = triangle_corner(mesh, side / 3, side);
  diagnose_error(found, file, "the surface has no clear inside, since %s near (%g, %g, %g); export it as one solid",
                 is_two_sided ? "three or more triangles share an edge" : "it turns inside out", at.x, at.y, at.z);
  return false;
}

bool surface_repair(TriangleMesh *mesh, Location file, Diagnostics *found)
{
  Bounds bounds = bounds_empty();
  for (int side = 0; side < 3 * mesh->triangle_count; side++)
    bounds = bounds_include(bounds, triangle_corner(mesh, side / 3, side));
  const double size = vector_length(bounds_size(bounds));
  if (mesh->triangle_count == 0) return refuse(file, found, "the file has no faces; export the surface as STL or OBJ");
  if (size < 1e-30) return refuse(file, found, "the surface has no area; export it again");
  int *itself = ALLOCATE(mesh->point_count, int);
  for (int p = 0; p < mesh->point_count; p++) itself[p] = p;
  triangle_mesh_merge_points(mesh, itself); /* drops the unused points, which may be anywhere */
  weld(mesh, NULL, 2e-9 * size, 0);
  weld_seams(mesh, size);
  drop_repeated_triangles(mesh);

  int *twins = triangle_mesh_find_twins(mesh), *shell = ALLOCATE(mesh->triangle_count, int), shell_count = 0;
  bool is_good = !mesh->closed || has_no_free_edges(mesh, twins, file, found);
  const bool is_two_sided = orient(mesh, twins, shell, &shell_count);
  if (is_good && mesh->closed) is_good = check_solid(mesh, is_two_sided, file, found);
  if (is_good && !is_two_sided) is_good = refuse(file, found, "the sheet has only one side; cut it where it twists");
  if (is_good && mesh->closed && shell_count > 1) drop_buried_shells(mesh, shell, shell_count, size, file, found);
  triangle_mesh_merge_points(mesh, itself);
  free(itself);
  free(shell);
  free(twins);
  if (!is_good) return false;
  const TriangleMeshMeasures measures = triangle_mesh_measure(mesh);
  if (!(measures.area > 1e-10 * size * size)) return refuse(file, found, "the surface has no area; export it again");
  return !mesh->closed || measures.volume > 1e-9 * size * measures.area ||
         refuse(file, found, "the surface encloses no volume; give `closed: false` if it is a sheet");
}
