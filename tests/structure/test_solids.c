#include "base/memory.h"
#include "geometry/planar/mesher.h"
#include "geometry/planar/shapes.h"
#include "mechanics.h"
#include "structure/advected.h"
#include "support/check.h"

static const double C1 = 0.7, C2 = 0.4, DT = 0.5;

/* A massless solid in a vacuum, in the middle of its first step. Its mesh is irregular unless it is a rectangle. */
typedef struct {
  BodySpec spec;
  Structure *structure;
  int size;
  double *velocities, *residual;
  Triplets tangent;
} Rig;

static Rig *rig_create(Outline outline, double element_size, double density, double tether)
{
  Rig *rig = ALLOCATE(1, Rig);
  Mesh mesh = mesh_from_outline(&outline, element_size);
  mesh_subdivide(&mesh, &outline);
  rig->spec = (BodySpec){.kind = BODY_SOLID,
                         .outline = outline,
                         .marker_spacing = 0.5,
                         .inset = SOLID_INSET,
                         .parent = -1,
                         .solid = {mesh, {2 * (C1 + C2), 50}, density, ALLOCATE(mesh.point_count, double)}};
  rig->spec.solid.tethers[3] = tether;
  rig->structure =
      structure_create(&rig->spec, 1, (StructureParameters){.gravity = {0, -1, 0}, .cell = element_size / 3});
  rig->size = advected_unknown_count(rig->structure);
  rig->velocities = ALLOCATE(rig->size, double);
  rig->residual = ALLOCATE(rig->size, double);
  structure_begin_step(rig->structure, 0, DT);
  return rig;
}

static void rig_destroy(Rig *rig)
{
  structure_destroy(rig->structure);
  outline_destroy(&rig->spec.outline);
  mesh_destroy(&rig->spec.solid.mesh);
  triplets_destroy(&rig->tangent);
  free(rig->spec.solid.tethers);
  free(rig->velocities);
  free(rig->residual);
  free(rig);
}

static void linearize(Rig *rig, double end_weight)
{
  advected_move(rig->structure, rig->velocities, end_weight, true);
  advected_linearize(rig->structure, rig->residual, &rig->tangent);
}

/* x = F·X, with F given by its columns. The step is backward Euler's, so the residual is Δt times the force there. */
static void deform(Rig *rig, Vec2 first, Vec2 second)
{
  for (int n = 0; n < rig->size / 2; n++) {
    const Vec2 rest = rig->spec.solid.mesh.points[n], to = vec2_add_scaled(vec2_scale(rest.x, first), rest.y, second);
    rig->velocities[2 * n] = (to.x - rest.x) / DT;
    rig->velocities[2 * n + 1] = (to.y - rest.y) / DT;
  }
  linearize(rig, 1);
}

typedef struct {
  int count;
  Vec2 *points;
  double (*stress)[3];
} NodalStress;

static NodalStress nodal_stress(const Rig *rig)
{
  NodalStress solid;
  solid.points = (Vec2 *)body_array(rig->structure, 0, "mesh_position", &solid.count);
  solid.stress = (double(*)[3])body_array(rig->structure, 0, "stress", &solid.count);
  return solid;
}

/* The stress is known but for a pressure, so check σxx − σyy and σxy: at every node, and as Σ x ⊗ force. */
static void assert_stress(const Rig *rig, double difference, double shear)
{
  const NodalStress solid = nodal_stress(rig);
  const double area = structure_body(rig->structure, 0)->readings[2].value;
  double mean_difference = 0, mean_shear = 0;
  for (int n = 0; n < solid.count; n++) {
    const Vec2 at = solid.points[n], force = {rig->residual[2 * n] / DT, rig->residual[2 * n + 1] / DT};
    assert_near(solid.stress[n][0] - solid.stress[n][1], difference, 1e-11);
    assert_near(solid.stress[n][2], shear, 1e-11);
    mean_difference += (at.x * force.x - at.y * force.y) / area;
    mean_shear += at.y * force.x / area;
  }
  assert_near(mean_difference, difference, 1e-11);
  assert_near(mean_shear, shear, 1e-11);
  free(solid.stress);
  free(solid.points);
}

TEST(uniaxial_stretch_gives_the_exact_stress)
{
  const double stretch = 1.8;
  Rig *rig = rig_create(outline_rectangle(1, 0.5), 0.2, 0, 0);
  deform(rig, (Vec2){stretch, 0}, (Vec2){0, 1 / stretch});
  assert_stress(rig, 2 * (C1 + C2) * (pow(stretch, 2) - pow(stretch, -2)), 0);
  rig_destroy(rig);
}

TEST(simple_shear_gives_the_exact_stress)
{
  const double shear = 1.3;
  Rig *rig = rig_create(outline_ellipse(1, 0.7), 0.15, 0, 0);
  deform(rig, (Vec2){1, 0}, (Vec2){shear, 1});
  assert_stress(rig, 2 * (C1 + C2) * shear * shear, 2 * (C1 + C2) * shear);
  rig_destroy(rig);
}

TEST(patch_test_a_uniform_strain_leaves_the_inner_nodes_in_balance)
{
  Rig *rig = rig_create(outline_ellipse(1, 0.7), 0.15, 0, 0);
  int count, *boundary = mesh_outer_boundary(&rig->spec.solid.mesh, &count);
  deform(rig, (Vec2){1.3, 0.2}, (Vec2){-0.5, 0.9 / 1.3}); /* which keeps the area */
  for (int b = 0; b < count; b++) {
    assert_above(hypot(rig->residual[2 * boundary[b]], rig->residual[2 * boundary[b] + 1]), 1e-3);
    rig->residual[2 * boundary[b]] = rig->residual[2 * boundary[b] + 1] = 0;
  }
  for (int i = 0; i < rig->size; i++) assert_near(rig->residual[i], 0, 1e-12);
  free(boundary);
  rig_destroy(rig);
}

TEST(a_large_turn_in_one_midpoint_step_costs_nothing)
{
  Rig *rig = rig_create(outline_ellipse(1, 0.7), 0.3, 0, 0);
  deform(rig, vec2_direction(1), vec2_direction(1 + M_PI / 2));
  linearize(rig, 0.5);
  for (int i = 0; i < rig->size; i++) assert_near(rig->residual[i], 0, 1e-12);
  rig_destroy(rig);
}

/* Pure bending, u = κ(xy, −(x² + y²)/2), keeps the area to first order. An element that locked would resist it in
 * proportion to the bulk modulus; the exact energy is 2μκ²∫y². */
TEST(bending_does_not_lock)
{
  const double curvature = 1e-5;
  Rig *rig = rig_create(outline_rectangle(1, 0.25), 0.25, 0, 0);
  double work = 0;
  rig->spec.solid.material.bulk_modulus = 1e5;
  for (int n = 0; n < rig->size / 2; n++) {
    const Vec2 p = rig->spec.solid.mesh.points[n];
    rig->velocities[2 * n] = curvature * p.x * p.y / DT;
    rig->velocities[2 * n + 1] = -curvature * vec2_dot(p, p) / 2 / DT;
  }
  linearize(rig, 1);
  for (int i = 0; i < rig->size; i++) work += rig->residual[i] * rig->velocities[i] / 2;
  assert_near(work / (4 * (C1 + C2) * curvature * curvature * pow(0.25, 3) / 12), 1, 1e-3);
  rig_destroy(rig);
}

/* u = (κxy, 0) swells one side and shrinks the other, and keeps each element's area. */
TEST(swelling_on_one_side_meets_a_linear_pressure)
{
  const double curvature = 1e-7, modulus = 202 * 2 * (C1 + C2); /* the penalty κ, plus 2μ */
  Rig *rig = rig_create(outline_rectangle(1, 0.25), 0.25, 0, 0);
  for (int n = 0; n < rig->size / 2; n++)
    rig->velocities[2 * n] = curvature * rig->spec.solid.mesh.points[n].x * rig->spec.solid.mesh.points[n].y / DT;
  linearize(rig, 1);
  const NodalStress solid = nodal_stress(rig);
  for (int n = 0; n < solid.count; n++)
    assert_near(solid.stress[n][0] / (modulus * curvature), solid.points[n].y, 1e-5);
  free(solid.stress);
  free(solid.points);
  rig_destroy(rig);
}

/* A state that is saved and loaded is untouched, however far its area is from that at rest. */
TEST(a_swollen_state_loads_as_it_was_saved)
{
  Rig *rig = rig_create(outline_ellipse(1, 0.7), 0.3, 0, 0);
  const size_t size = (size_t)structure_state_size(rig->structure);
  double *first = ALLOCATE(size, double), *second = ALLOCATE(size, double);
  deform(rig, (Vec2){1.3, 0.2}, (Vec2){-0.5, 0.9});
  accept_step(rig->structure);
  structure_save(rig->structure, first);
  structure_load(rig->structure, first);
  structure_save(rig->structure, second);
  assert_memory_equal(first, second, size * sizeof *first);
  free(first);
  free(second);
  rig_destroy(rig);
}

/* The element of format 1 let a bent strip swell on one side, here by a tenth. */
TEST(a_state_from_the_element_with_one_pressure_has_its_swelling_undone)
{
  Rig *rig = rig_create(outline_rectangle(1, 0.25), 0.25, 0, 0);
  const Mesh *mesh = &rig->spec.solid.mesh;
  const int size = structure_state_size(rig->structure);
  double *saved = ALLOCATE(size, double), *positions = saved + size - 4 * mesh->point_count;
  structure_save(rig->structure, saved);
  for (int n = 0; n < mesh->point_count; n++) {
    const Vec2 direction = vec2_direction(0.8 * mesh->points[n].x);
    positions[2 * n] = (1.25 + mesh->points[n].y) * direction.y;
    positions[2 * n + 1] = (1.25 + mesh->points[n].y) * direction.x - 1.25;
  }
  structure_load(rig->structure, saved);
  structure_upgrade(rig->structure);
  const NodalStress solid = nodal_stress(rig);
  for (int n = 0; n < mesh->point_count; n++) {
    /* The swelling would give a pressure of 20 shear moduli. */
    assert_near((solid.stress[n][0] + solid.stress[n][1]) / 2, 0, 2 * (C1 + C2));
    assert_below(vec2_distance(solid.points[n], (Vec2){positions[2 * n], positions[2 * n + 1]}), 0.01);
  }
  free(solid.stress);
  free(solid.points);
  free(saved);
  rig_destroy(rig);
}

TEST(the_tangent_is_the_derivative_of_the_residual)
{
  const double small = 2e-5, end_weight = 0.6, stencil[] = {1, -8, 0, 8, -1}; /* of fourth order */
  Rig *rig = rig_create(outline_ellipse(1, 0.7), 0.4, 3, 5);
  double *change = ALLOCATE(rig->size, double), *expected = ALLOCATE(rig->size, double);
  deform(rig, (Vec2){1.2, 0.3}, (Vec2){-0.1, 0.7});
  for (int i = 0; i < rig->size; i++) rig->velocities[i] += 0.01 * sin(7 * i);
  for (int j = 0; j < rig->size; j += 3) {
    linearize(rig, end_weight);
    for (int i = 0; i < rig->size; i++) change[i] = (i == j) / end_weight, expected[i] = 0;
    triplets_multiply_add(&rig->tangent, 1, change, expected);
    for (int side = -2; side <= 2; side++) {
      rig->velocities[j] += side * small;
      linearize(rig, end_weight);
      rig->velocities[j] -= side * small;
      for (int i = 0; i < rig->size; i++) expected[i] -= stencil[side + 2] * rig->residual[i] / (12 * small);
    }
    for (int i = 0; i < rig->size; i++) assert_near(expected[i], 0, 1e-7);
  }
  free(change);
  free(expected);
  rig_destroy(rig);
}

TEST(the_nodes_read_back_any_motion_of_their_own)
{
  Rig *rig = rig_create(outline_ellipse(1, 0.7), 0.15, 0, 0);
  double *at_markers = ALLOCATE(2 * structure_markers(rig->structure)->count, double);
  Triplets motion = {0}, reading = {0};
  advected_maps(rig->structure, &motion, &reading);
  for (int i = 0; i < rig->size; i++) rig->velocities[i] = sin(i * i);
  triplets_multiply_add(&motion, 1, rig->velocities, at_markers);
  triplets_transpose_multiply_add(&reading, 1, at_markers, rig->residual);
  for (int i = 0; i < rig->size; i++) assert_near(rig->residual[i], rig->velocities[i], 1e-12);
  free(at_markers);
  triplets_destroy(&motion);
  triplets_destroy(&reading);
  rig_destroy(rig);
}

TEST(an_element_that_turns_inside_out_is_found)
{
  Rig *rig = rig_create(outline_rectangle(1, 0.5), 0.5, 0, 0);
  const Body *body = structure_body(rig->structure, 0);
  Vec2 *none = ALLOCATE(body->marker_count, Vec2);
  assert_false(body->is_inverted);
  const Vec2 corner = rig->spec.solid.mesh.points[0];
  rig->velocities[0] = -0.5 * corner.x / DT;
  rig->velocities[1] = -0.5 * corner.y / DT;
  linearize(rig, 1);
  structure_end_step(rig->structure, (const double *)none);
  assert_true(body->is_inverted);
  assert_below(vec2_distance(vec2_of(body->inversion), corner), 0.4);
  free(none);
  rig_destroy(rig);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(uniaxial_stretch_gives_the_exact_stress),
      cmocka_unit_test(simple_shear_gives_the_exact_stress),
      cmocka_unit_test(patch_test_a_uniform_strain_leaves_the_inner_nodes_in_balance),
      cmocka_unit_test(a_large_turn_in_one_midpoint_step_costs_nothing),
      cmocka_unit_test(bending_does_not_lock),
      cmocka_unit_test(swelling_on_one_side_meets_a_linear_pressure),
      cmocka_unit_test(a_swollen_state_loads_as_it_was_saved),
      cmocka_unit_test(a_state_from_the_element_with_one_pressure_has_its_swelling_undone),
      cmocka_unit_test(the_tangent_is_the_derivative_of_the_residual),
      cmocka_unit_test(the_nodes_read_back_any_motion_of_their_own),
      cmocka_unit_test(an_element_that_turns_inside_out_is_found)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
