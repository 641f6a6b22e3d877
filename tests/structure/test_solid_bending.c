/* Slender solids in a vacuum, on the default mesh, against beam theory. Lengths are in cells.
 *
 * Incompressible rubber in plane strain has the modulus E = 4μ, so a strip of thickness t has EI = μt³/3. Beam theory
 * leaves out shear and the clamp's hold on the thickness, which together change these deflections by about 1%. */
#include <string.h>

#include "base/memory.h"
#include "geometry/planar/mesher.h"
#include "geometry/planar/shapes.h"
#include "mechanics.h"
#include "structure/advected.h"
#include "support/check.h"

static const double ELEMENT_SIZE = 4, THICKNESSES[] = {1, 2, 4, 10};

/* The accuracy that the manual states. A frequency goes as the root of the stiffness. */
static const double SAG_ERROR = 0.05;

/* The linearised solid, of unit shear modulus and density. */
typedef struct {
  Mesh mesh;
  int size;
  Triplets stiffness, mass;
} Model;

/* Over a backward Euler step of unit length the tangent is K + M, so two densities part them. There is no flow to
 * keep the areas of small elements, so the solid is told of a grid on which all its elements are large. */
static Triplets tangent_with_density(BodySpec spec, double density)
{
  spec.solid.density = density;
  Structure *structure = structure_create(&spec, 1, (StructureParameters){.cell = 0.01});
  const int size = advected_unknown_count(structure);
  double *still = ALLOCATE(size, double), *residual = ALLOCATE(size, double);
  Triplets tangent = {0};
  structure_begin_step(structure, 0, 1);
  advected_move(structure, still, 1, true);
  advected_linearize(structure, residual, &tangent);
  structure_destroy(structure);
  free(still);
  free(residual);
  return tangent;
}

/* Cut up the mesh as a case's reader does, and clamp the nodes on the line through `root` across `axis`. */
static Model clamped(Mesh mesh, const Outline *outline, Vec2 root, Vec2 axis)
{
  while (cell_sides(mesh.cells[0]) == 3 || mesh_longest_side(&mesh) > 1.7 * ELEMENT_SIZE)
    mesh_subdivide(&mesh, outline);
  mesh_subdivide(&mesh, outline);
  const BodySpec spec = {.kind = BODY_SOLID,
                         .marker_spacing = 1000,
                         .parent = -1,
                         .solid = {.mesh = mesh, .material = {1, 20}, .tethers = ALLOCATE(mesh.point_count, double)}};
  for (int n = 0; n < mesh.point_count; n++)
    if (vec2_dot(vec2_sub(mesh.points[n], root), axis) < 1e-6) spec.solid.tethers[n] = 1000;
  Model model = {mesh, 2 * mesh.point_count, tangent_with_density(spec, 0), tangent_with_density(spec, 1)};
  for (int k = 0; k < model.stiffness.count; k++) {
    const Triplet entry = model.stiffness.entries[k];
    triplets_add(&model.mass, entry.row, entry.column, -entry.value);
  }
  free(spec.solid.tethers);
  return model;
}

static void model_destroy(Model *model)
{
  mesh_destroy(&model->mesh);
  triplets_destroy(&model->stiffness);
  triplets_destroy(&model->mass);
}

static double inner_product(const Triplets *matrix, const double *x, const double *y)
{
  double sum = 0;
  for (const Triplet *entry = matrix->entries; entry < matrix->entries + matrix->count; entry++)
    sum += x[entry->row] * entry->value * y[entry->column];
  return sum;
}

static void reverse(double *values, int count)
{
  for (int i = 0; i < count / 2; i++) {
    const double first = values[i];
    values[i] = values[count - 1 - i];
    values[count - 1 - i] = first;
  }
}

/* K⁻¹M x: the displacement under the acceleration x. The caller frees it. The last nodes are the elements'
 * centres, so eliminating in reverse order keeps the matrix sparse. */
static double *deflect(const Model *model, const double *acceleration)
{
  const int n = model->size;
  double *matrix = ALLOCATE(n * n, double), *result = ALLOCATE(n, double);
  for (int k = 0; k < model->stiffness.count; k++) {
    const Triplet entry = model->stiffness.entries[k];
    matrix[(n - 1 - entry.row) * n + n - 1 - entry.column] += entry.value;
  }
  triplets_multiply_add(&model->mass, -1, acceleration, result);
  reverse(result, n);
  solve_negated(n, matrix, result);
  reverse(result, n);
  free(matrix);
  return result;
}

typedef struct {
  double sag;       /* of the centre of mass, along a gravity of unit size */
  double frequency; /* the lowest, in radians, as the Rayleigh quotient after a step of inverse iteration */
} Bending;

/* Destroys the model. */
static Bending bend(Model model, Vec2 down)
{
  double *gravity = ALLOCATE(model.size, double);
  for (int i = 0; i < model.size; i++) gravity[i] = i % 2 ? down.y : down.x;
  double *sag = deflect(&model, gravity), *mode = deflect(&model, sag);
  const Bending result = {inner_product(&model.mass, gravity, sag) / inner_product(&model.mass, gravity, gravity),
                          sqrt(inner_product(&model.mass, mode, sag) / inner_product(&model.mass, mode, mode))};
  free(gravity);
  free(sag);
  free(mode);
  model_destroy(&model);
  return result;
}

/* Destroys the outline. */
static Bending bend_shape(Outline outline, Vec2 root, Vec2 axis, Vec2 down)
{
  const Model model = clamped(mesh_from_outline(&outline, ELEMENT_SIZE), &outline, root, axis);
  outline_destroy(&outline);
  return bend(model, down);
}

/* A uniform cantilever's mean sag is qL⁴/20EI, and its frequency 3.516·√(EI/mL⁴). */
static void assert_uniform_cantilever(Bending found, double length, double t)
{
  const double ratio = t * t / 3 / pow(length, 4); /* EI/mL⁴ */
  assert_near(found.sag * 20 * ratio, 1, SAG_ERROR);
  assert_near(found.frequency / (3.51602 * sqrt(ratio)), 1, SAG_ERROR / 2);
}

static double length_for(double t)
{
  return fmax(40, 10 * t);
}

TEST(a_strip_sags_and_rings_as_a_cantilever_does_at_any_angle)
{
  for (size_t k = 0; k < LENGTH_OF(THICKNESSES); k++)
    for (int turn = 0; turn < 2; turn++) {
      const double t = THICKNESSES[k], length = length_for(t);
      const Vec2 axis = vec2_direction(0.6 * turn), down = {axis.y, -axis.x};
      const Outline strip = outline_rectangle(length, t);
      for (int i = 0; i < strip.count; i++)
        strip.points[i] = vec2_add_scaled(vec2_scale(strip.points[i].x, axis), -strip.points[i].y, down);
      assert_uniform_cantilever(bend_shape(strip, vec2_scale(-length / 2, axis), axis, down), length, t);
    }
}

/* One layer of triangles, as Gmsh gives a strip that is thinner than its mesh size. */
TEST(so_does_a_strip_of_triangles)
{
  for (size_t k = 0; k < LENGTH_OF(THICKNESSES); k++) {
    const double t = THICKNESSES[k], length = length_for(t);
    const int pairs = (int)(length / 6.5) / (t > 4 ? 2 : 1) + 1;
    const Mesh mesh = {ALLOCATE(2 * pairs + 2, Vec2), allocate(2 * (size_t)pairs, sizeof(int[4])), 2 * pairs + 2,
                       2 * pairs};
    for (int n = 0; n < mesh.point_count; n++) mesh.points[n] = (Vec2){length * (n - n % 2) / (2 * pairs), t * (n % 2)};
    for (int c = 0; c < mesh.cell_count; c++)
      memcpy(mesh.cells[c], c % 2 ? (int[]){c, c + 1, c + 2, -1} : (int[]){c, c + 2, c + 1, -1}, sizeof *mesh.cells);
    assert_uniform_cantilever(bend(clamped(mesh, NULL, (Vec2){0, 0}, (Vec2){1, 0}), (Vec2){0, -1}), length, t);
  }
}

/* A wedge that is t thick at its root has the uniform curvature L²/2t², so its centre of mass sags by L⁴/24t².
 * Kirchhoff's frequency for it is 5.315·√(EI/mL⁴), with EI and m taken at the root. */
TEST(a_wedge_bends_as_kirchhoffs_does)
{
  for (size_t k = 0; k < LENGTH_OF(THICKNESSES); k++) {
    const double t = THICKNESSES[k], length = length_for(t);
    Outline wedge = outline_rectangle(1, 1);
    wedge.count = 3;
    memcpy(wedge.points, (Vec2[]){{0, -t / 2}, {length, 0}, {0, t / 2}}, 3 * sizeof(Vec2));
    const Bending found = bend_shape(wedge, (Vec2){0, 0}, (Vec2){1, 0}, (Vec2){0, -1});
    assert_near(found.sag * 24 * t * t / pow(length, 4), 1, SAG_ERROR);
    assert_near(found.frequency * length * length / (5.315 * t / sqrt(3)), 1, SAG_ERROR / 2);
  }
}

/* A quarter circle rises from a clamp at (R, 0). Its weight has the moment tR²(1 − sin θ − (π/2 − θ) cos θ) at the
 * angle θ, and the mean sag is ∫M²/EI over the weight. */
TEST(a_curved_strip_does_not_lock)
{
  enum { POINTS = 200 };
  double integral = 0;
  for (int i = 0; i < POINTS; i++) {
    const double angle = M_PI / 2 * (i + 0.5) / POINTS;
    integral += pow(1 - sin(angle) - (M_PI / 2 - angle) * cos(angle), 2) * M_PI / 2 / POINTS;
  }
  for (size_t k = 0; k < LENGTH_OF(THICKNESSES); k++) {
    const double t = THICKNESSES[k], radius = length_for(t) / (M_PI / 2);
    const Outline arc = {ALLOCATE(2 * POINTS, Vec2), ALLOCATE(2 * POINTS, bool), 2 * POINTS, true, false};
    for (int i = 0; i < POINTS; i++) {
      const Vec2 direction = vec2_direction(M_PI / 2 * i / (POINTS - 1));
      arc.points[i] = vec2_scale(radius + t / 2, direction);
      arc.points[2 * POINTS - 1 - i] = vec2_scale(radius - t / 2, direction);
      arc.is_corner[i] = arc.is_corner[2 * POINTS - 1 - i] = i == 0 || i == POINTS - 1;
    }
    const Bending found = bend_shape(arc, (Vec2){0, 0}, (Vec2){0, 1}, (Vec2){0, -1});
    assert_near(found.sag / (6 / M_PI * integral * pow(radius, 4) / (t * t)), 1, SAG_ERROR);
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_strip_sags_and_rings_as_a_cantilever_does_at_any_angle),
                                     cmocka_unit_test(so_does_a_strip_of_triangles),
                                     cmocka_unit_test(a_wedge_bends_as_kirchhoffs_does),
                                     cmocka_unit_test(a_curved_strip_does_not_lock)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
