#include "base/memory.h"
#include "geometry/planar/mesh.h"
#include "geometry/planar/mesher.h"
#include "geometry/planar/shapes.h"
#include "support/check.h"

/* The area of a mesh whose cells must all be convex and anticlockwise. */
static double checked_area(const Mesh *mesh)
{
  double area = 0;
  for (int c = 0; c < mesh->cell_count; c++)
    for (int k = 0; k < 4; k++) {
      const Vec2 here = mesh->points[mesh->cells[c][k]];
      const double corner = vec2_cross(vec2_sub(mesh->points[mesh->cells[c][(k + 1) % 4]], here),
                                       vec2_sub(mesh->points[mesh->cells[c][(k + 3) % 4]], here));
      assert_true(corner > 0);
      area += corner / 4;
    }
  return area;
}

static void assert_fills(Outline outline, double size, double tolerance)
{
  Mesh mesh = mesh_from_outline(&outline, size);
  int count;
  assert_below(mesh_longest_side(&mesh), 1.7 * size);
  mesh_subdivide(&mesh, &outline);
  int *boundary = mesh_outer_boundary(&mesh, &count);
  assert_non_null(boundary);
  Outline edge = mesh_outline(boundary, count, mesh.points);
  assert_near(checked_area(&mesh) / outline_measure(&edge).area, 1, 1e-12);
  assert_near(outline_measure(&edge).area / outline_measure(&outline).area, 1, tolerance);
  free(boundary);
  outline_destroy(&edge);
  outline_destroy(&outline);
  mesh_destroy(&mesh);
}

static Outline star(int arms)
{
  const int count = 2 * arms;
  const Outline outline = {ALLOCATE(count, Vec2), ALLOCATE(count, bool), count, true, false};
  for (int i = 0; i < count; i++) {
    outline.points[i] = vec2_scale(i % 2 ? 0.25 : 0.6, vec2_direction(M_PI * i / arms));
    outline.is_corner[i] = true;
  }
  return outline;
}

TEST(every_kind_of_shape_is_filled_at_every_size)
{
  const char *const codes[] = {"0012", "4415", "6406", "23012", "4404"};
  for (int n = 0; n < 24; n++) {
    const double size = 0.2 * pow(0.9, n);
    Diagnostics found = {0};
    Outline airfoil;
    assert_true(outline_naca(codes[n % LENGTH_OF(codes)], 1, (Location){"test", 1}, &found, &airfoil));
    assert_fills(airfoil, size, 0.02);
    assert_fills(outline_ellipse(1, 1), size, 0.01);
    assert_fills(outline_ellipse(1, 0.1 + 0.03 * n), size, 0.01);
    assert_fills(outline_rectangle(1, 0.3), size, 1e-12);
    assert_fills(star(3 + n % 5), size, 1e-12);
  }
}

TEST(tidying_turns_cells_over_and_drops_unused_points)
{
  const Vec2 points[] = {{9, 9}, {0, 0}, {0, 1}, {1, 1}, {1, 0}, {2, 0}};
  const int cells[][4] = {{1, 2, 3, 4}, {4, 3, 5, -1}};
  Mesh mesh = {ALLOCATE(6, Vec2), allocate(2, sizeof *cells), 6, 2};
  for (int p = 0; p < 6; p++) mesh.points[p] = points[p];
  for (int n = 0; n < 8; n++) mesh.cells[n / 4][n % 4] = cells[n / 4][n % 4];
  mesh_tidy(&mesh);
  assert_int_equal(mesh.point_count, 5);
  mesh_subdivide(&mesh, NULL);
  assert_int_equal(mesh.point_count, 5 + 6 + 2);
  assert_near(checked_area(&mesh), 1.5, 1e-14);
  mesh_destroy(&mesh);
}

static double thickness_of(Outline outline)
{
  Mesh mesh = mesh_from_outline(&outline, 0.05);
  const double thickness = mesh_thickness(&mesh);
  mesh_destroy(&mesh);
  outline_destroy(&outline);
  return thickness;
}

TEST(thickness_is_measured_across_the_thin_parts)
{
  assert_near(thickness_of(outline_rectangle(1, 0.01)), 0.01, 1e-12);
  assert_near(thickness_of(outline_rectangle(0.3, 1)), 0.3, 1e-12);
  assert_near(thickness_of(outline_ellipse(1, 1)), 1, 0.01);
  /* A third of a slender ellipse's boundary lies beyond two thirds of its half length. */
  assert_near(thickness_of(outline_ellipse(1, 0.02)), 0.02 * sqrt(5) / 3, 0.001);
}

TEST(a_frame_is_as_thick_as_its_wall)
{
  Vec2 points[] = {{0, 0}, {3, 0}, {3, 3}, {0, 3}, {0.1, 0.1}, {2.9, 0.1}, {2.9, 2.9}, {0.1, 2.9}};
  int cells[][4] = {{0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}};
  assert_near(mesh_thickness(&(Mesh){points, cells, 8, 4}), 0.1, 1e-12);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(every_kind_of_shape_is_filled_at_every_size),
                                     cmocka_unit_test(tidying_turns_cells_over_and_drops_unused_points),
                                     cmocka_unit_test(thickness_is_measured_across_the_thin_parts),
                                     cmocka_unit_test(a_frame_is_as_thick_as_its_wall)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
