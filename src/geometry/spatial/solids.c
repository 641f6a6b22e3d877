#include "solids.h"
#include "numbering.h"

enum { SPHERE_DIVISIONS = 64 /* of a quarter circle */, RING_DIVISIONS = 384, TUBE_DIVISIONS = 96 };

static void add_quadrilateral(TriangleMesh *mesh, int a, int b, int c, int d)
{
  triangle_mesh_add_triangle(mesh, a, b, c);
  triangle_mesh_add_triangle(mesh, a, c, d);
}

/* The cube from −1 to 1, with n × n squares on a face. Their diagonals point to the face's centre, for symmetry. */
static TriangleMesh divided_cube(int n)
{
  TriangleMesh mesh = {.closed = true};
  Numbering lattice = {0};
  for (int face = 0; face < 6; face++)
    for (int square = 0; square < n * n; square++) {
      const int axis = face / 2, is_high = face % 2, i = square / n, j = square % n;
      int p[4];
      for (int k = 0; k < 4; k++) {
        NumberingKey key = {{0}};
        key.part[axis] = is_high * n;
        key.part[(axis + 2 - is_high) % 3] = i + (k == 1 || k == 2);
        key.part[(axis + 1 + is_high) % 3] = j + (k >= 2);
        p[k] = numbering_add(&lattice, key);
        if (p[k] == mesh.point_count)
          triangle_mesh_add_point(
              &mesh, (Vector){2.0 * key.part[0] / n - 1, 2.0 * key.part[1] / n - 1, 2.0 * key.part[2] / n - 1});
      }
      const int first = (2 * i < n) != (2 * j < n);
      add_quadrilateral(&mesh, p[first], p[first + 1], p[first + 2], p[(first + 3) % 4]);
    }
  numbering_destroy(&lattice);
  return mesh;
}

static void stretch(TriangleMesh *mesh, Vector factors)
{
  for (int p = 0; p < mesh->point_count; p++) {
    const Vector at = mesh->points[p];
    mesh->points[p] = (Vector){factors.x * at.x, factors.y * at.y, factors.z * at.z};
  }
}

TriangleMesh mesh_box(Vector size)
{
  TriangleMesh mesh = divided_cube(1);
  stretch(&mesh, vector_scale(0.5, size));
  return mesh;
}

TriangleMesh mesh_ellipsoid(Vector size)
{
  TriangleMesh mesh = divided_cube(SPHERE_DIVISIONS);
  for (int p = 0; p < mesh.point_count; p++) {
    const Vector angle = vector_scale(M_PI / 4, mesh.points[p]);
    mesh.points[p] = vector_direction((Vector){tan(angle.x), tan(angle.y), tan(angle.z)});
  }
  double volume = 0;
  for (int t = 0; t < mesh.triangle_count; t++)
    volume += vector_dot(triangle_area_vector(&mesh, t), triangle_corner(&mesh, t, 0)) / 3;
  stretch(&mesh, vector_scale(cbrt(4 * M_PI / 3 / volume) / 2, size));
  return mesh;
}

TriangleMesh mesh_torus(double diameter, double thickness)
{
  TriangleMesh mesh = {.closed = true};
  const double ring_step = 2 * M_PI / RING_DIVISIONS, tube_step = 2 * M_PI / TUBE_DIVISIONS;
  const double radius = thickness / 2 * sqrt(tube_step / sin(tube_step)); /* the polygon has the circle's area */
  for (int i = 0; i < RING_DIVISIONS; i++)
    for (int j = 0; j < TUBE_DIVISIONS; j++) {
      const double from_axis = diameter / 2 + radius * cos(j * tube_step);
      triangle_mesh_add_point(
          &mesh, (Vector){radius * sin(j * tube_step), from_axis * cos(i * ring_step), from_axis * sin(i * ring_step)});
      const int row = i * TUBE_DIVISIONS, next_row = (i + 1) % RING_DIVISIONS * TUBE_DIVISIONS;
      const int next = (j + 1) % TUBE_DIVISIONS;
      add_quadrilateral(&mesh, row + j, next_row + j, next_row + next, row + next);
    }
  return mesh;
}

TriangleMesh mesh_extrude(const Outline *outline, double span, bool has_caps)
{
  const int n = outline->count;
  TriangleMesh mesh = {.closed = has_caps && outline_is_solid(outline)};
  for (int p = 0; p < 2 * n; p++)
    triangle_mesh_add_point(&mesh, vector_with(vector_of(outline->points[p % n]), 2, p < n ? -span / 2 : span / 2));
  for (int i = 0; i < (outline->closed ? n : n - 1); i++)
    add_quadrilateral(&mesh, i, (i + 1) % n, n + (i + 1) % n, n + i);
  if (!mesh.closed) return mesh;

  int *corners = ALLOCATE(n, int);
  for (int i = 0; i < n; i++) corners[i] = n + i;
  triangle_mesh_add_polygon(&mesh, corners, n);
  for (int t = 2 * n, end = mesh.triangle_count; t < end; t++)
    triangle_mesh_add_triangle(&mesh, mesh.triangles[t][0] - n, mesh.triangles[t][2] - n, mesh.triangles[t][1] - n);
  free(corners);
  return mesh;
}
