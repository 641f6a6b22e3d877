/* A case whose every mass, stiffness and load grows with flow.density is the same case to the solver. */
#include <string.h>

#include "base/memory.h"
#include "cases.h"
#include "support/check.h"

static const char every_kind[] =
    "parameters: {rho: 1}\n"
    "flow: {reynolds: 100, density: rho}\n"
    "grid: {x: [-2, 6], y: [-2, 2], spacing: 0.125}\n"
    "time: {end: 2}\n"
    "bodies:\n"
    "  disc:\n"
    "    shape: {type: circle, diameter: 1}\n"
    "    density: 3*rho\n"
    "    motion: {y: {stiffness: 5*rho, damping: 2*rho, load: rho*sin(t)}}\n"
    "  flag:\n"
    "    shape: {type: plate, length: 1}\n"
    "    beam: {bending: rho, stretching: 90*rho, mass: 2*rho, damping: rho, tip_load: [rho, 2*rho]}\n"
    "  band:\n"
    "    shape: {type: circle, diameter: 1}\n"
    "    fibers: {stiffness: rho, cubic_stiffness: 2*rho, bending: 3*rho, mass: 4*rho, tether: 5*rho}\n"
    "  block:\n"
    "    shape: {type: rectangle, width: 1, height: 1}\n"
    "    solid: {c1: rho, c2: 2*rho, clamp: x < 0, tether: {stiffness: rho}}\n";

/* A power of two, so that scaling rounds nothing. */
TEST(every_mass_and_force_is_divided_by_it)
{
  Case *plain = accept_case(every_kind, NULL), *dense = accept_case(every_kind, STRINGS("parameters.rho=1024"));
  const BodySpec *a = plain->bodies, *b = dense->bodies;
  assert_true(dense->flow.density == 1024);
  assert_true(a[0].mass == b[0].mass && a[0].inertia == b[0].inertia);
  const Motion *spring = &b[0].motion[COORDINATE_Y];
  assert_true(spring->stiffness == 5 && spring->damping == 2 && waveform_value(spring->load, 1) == sin(1));

  const BeamSpec *beam = &b[1].beam;
  assert_true(beam->bending == 1 && beam->stretching == 90 && beam->mass == 2 && beam->damping == 1);
  assert_true(beam->tip_load.x == 1 && beam->tip_load.y == 2);

  const FiberModel *light = a[2].fibers, *heavy = b[2].fibers;
  assert_memory_equal(light->mass, heavy->mass, sizeof(double) * (size_t)light->point_count);
  assert_memory_equal(light->springs[0].stiffness, heavy->springs[0].stiffness, sizeof(double) * SPRING_DEGREE);
  assert_true(light->bends[0].stiffness == heavy->bends[0].stiffness);
  assert_true(light->tethers[0].stiffness == heavy->tethers[0].stiffness);

  const SolidSpec *solid = &b[3].solid;
  assert_true(solid->density == 1 && solid->material.shear_modulus == 6);
  assert_true(solid->material.bulk_modulus == a[3].solid.material.bulk_modulus);
  assert_memory_equal(a[3].solid.tethers, solid->tethers, sizeof(double) * (size_t)solid->mesh.point_count);
  case_destroy(dense);
  case_destroy(plain);
}

TEST(the_written_case_keeps_the_users_values)
{
  Case *original = accept_case(every_kind, STRINGS("parameters.rho=998.2", "output.period=0.5"));
  assert_true(original->output.period == 0.5);
  char *yaml = case_to_yaml(original);
  Case *copy = accept_case(yaml, NULL);
  assert_same_case(original, copy);
  free(yaml);
  case_destroy(copy);
  case_destroy(original);
}

TEST(lightness_is_judged_against_it)
{
  char *warnings = warnings_of(DISC "    density: 500\n    motion: {y: free}\n",
                               STRINGS("flow.density=1000", "coupling.method=explicit"));
  assert_holds(warnings, "is lighter than the fluid");
  free(warnings);
}

/* Checkpoints that are older than the key have no line for it. */
TEST(the_physics_names_it_only_when_it_is_not_one)
{
  Case *plain = accept_case(DISC, STRINGS("flow.density=2/2")), *dense = accept_case(DISC, STRINGS("flow.density=2"));
  char *before = case_physics(plain), *now = case_physics(dense), *key = case_physics_difference(before, now);
  assert_null(strstr(before, "flow.density"));
  assert_string_equal(key, "flow.density");
  free(key);
  free(now);
  free(before);
  case_destroy(dense);
  case_destroy(plain);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(every_mass_and_force_is_divided_by_it),
                                     cmocka_unit_test(the_written_case_keeps_the_users_values),
                                     cmocka_unit_test(lightness_is_judged_against_it),
                                     cmocka_unit_test(the_physics_names_it_only_when_it_is_not_one)};
  return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
