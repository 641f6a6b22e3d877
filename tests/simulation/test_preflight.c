#include <string.h>

#include "base/memory.h"
#include "simulation/preflight.h"
#include "simulation/preflight_speed.h"
#include "simulation/preflight_trouble.h"
#include "support/check.h"

#define SETTINGS(...) ((const char *const[]){__VA_ARGS__, NULL})

static const char *const TEXT = "flow: {reynolds: 100}\n"
                                "grid: {x: [-2, 2], y: [-2, 2], spacing: 0.0625}\n"
                                "time: {end: 4}\n"
                                "bodies:\n"
                                "  post: {shape: {type: circle, diameter: 0.5}, position: [-1, 0]}\n"
                                "  disc: {shape: {type: circle, diameter: 1, inset: 0.5}}\n";

static Case *case_with(const char *const *settings)
{
  int count = 0;
  while (settings[count]) count++;
  Diagnostics found = {0};
  Case *spec = case_parse("case.yaml", TEXT, settings, count, &found);
  if (!spec) fail_msg("%s", diagnostics_join(&found, true));
  diagnostics_clear(&found);
  return spec;
}

static void check_message(char *message, const char *const *phrases)
{
  assert_non_null(message);
  for (; *phrases; phrases++)
    if (!strstr(message, *phrases)) fail_msg("no '%s' in: %s", *phrases, message);
  free(message);
}

/* With no phrases, the case must pass. With some, it must get one error that has them all. */
static void check_preflight(const char *const *settings, const char *const *phrases)
{
  Case *spec = case_with(settings);
  Diagnostics found = {0};
  preflight_check(spec, &found);
  if (found.errors != (phrases != NULL)) fail_msg("%d errors: %s", found.errors, diagnostics_join(&found, true));
  if (phrases) check_message(diagnostics_join(&found, true), phrases);
  diagnostics_clear(&found);
  case_destroy(spec);
}

TEST(a_body_must_start_well_inside_the_grid)
{
  check_preflight(SETTINGS("bodies.disc.position=[0,1.2]"), NULL);
  check_preflight(SETTINGS("bodies.disc.position=[0,1.35]"), SETTINGS("case.yaml:6: body 'disc'", "widen grid.y"));
  check_preflight(SETTINGS("bodies.disc.position=[0,1.35]", "grid.boundary=walls"), NULL);
  check_preflight(SETTINGS("bodies.disc.position=[1.45,0]", "grid.boundary=walls"),
                  SETTINGS("2 cells inside the walls"));
  check_preflight(SETTINGS("bodies.disc.position=[0,2]", "grid.boundary=periodic"), NULL);
}

TEST(a_prescribed_path_is_followed_to_the_end)
{
  check_preflight(SETTINGS("bodies.disc.motion.x=0.3*t"), NULL);
  check_preflight(SETTINGS("bodies.disc.motion.x=0.4*t"), SETTINGS("at t = 3.2", "'disc'", "widen grid.x"));
  check_preflight(SETTINGS("bodies.disc.motion.x=-0.1*t"), SETTINGS("at t = 1.8", "'post' and 'disc'"));
  check_preflight(SETTINGS("bodies.disc.motion.y=2*sin(256*pi*t)"), SETTINGS("widen grid.y"));
}

TEST(bodies_meet_across_a_periodic_boundary)
{
  check_preflight(SETTINGS("grid.boundary=periodic", "bodies.disc.motion.y=3*t"), NULL);
  check_preflight(SETTINGS("grid.boundary=periodic", "bodies.disc.motion.x=t"),
                  SETTINGS("at t = 2.1", "'post' and 'disc'"));
  check_preflight(SETTINGS("grid.boundary=periodic", "bodies.post.position=[7.6,-4.4]"), SETTINGS("overlap"));
}

TEST(the_subdomain_binds_only_bodies_that_move)
{
  const char *subdomain = "coupling.subdomain={x: [-0.7, 0.7], y: [-0.7, 0.7]}";
  check_preflight(SETTINGS(subdomain, "bodies.disc.motion.y=0.1*sin(t)"), NULL);
  check_preflight(SETTINGS(subdomain, "bodies.disc.motion.y=0.3*sin(t)"), SETTINGS("'disc'", "coupling.subdomain.y"));
}

TEST(a_grid_that_follows_one_body_leaves_another_behind)
{
  check_preflight(SETTINGS("bodies.disc.motion.x=t", "grid.follow=disc", "bodies.post=null"), NULL);
  check_preflight(SETTINGS("bodies.disc.motion.x=t", "grid.follow=disc"), SETTINGS("at t = 0.5", "'post'"));
}

TEST(a_grid_follows_the_middle_of_a_body_that_turns_about_its_end)
{
  const char *arm = "bodies.disc={shape: {type: plate, length: 3}, position: [-1.5, 0], motion: {angle: 45*t}}";
  check_preflight(SETTINGS(arm, "grid.follow=disc", "bodies.post=null"), NULL);
  check_preflight(SETTINGS(arm, "grid.follow=disc", "bodies.post.position=[1, -1]"), SETTINGS("'post' reaches"));
}

TEST(an_overlap_names_the_pair)
{
  check_preflight(SETTINGS("bodies.post.position=[-0.7,0]"), SETTINGS("'post' and 'disc' overlap"));
  check_preflight(SETTINGS("bodies.post.position=[-0.75,0]", "bodies.post.parent=disc"), NULL);
  check_preflight(SETTINGS("bodies.post.position=[-0.5,0]", "bodies.post.parent=disc"),
                  SETTINGS("'post' overlaps its parent 'disc'"));
}

TEST(a_free_or_followed_frame_must_hold_its_beam)
{
  const char *rope = "bodies.disc={shape: {type: plate, length: 1}, beam: {bending: 1, mass: 1, ends: [pinned, free]}}";
  const char *loose = "bodies.disc.beam.ends=[free,free]";
  check_preflight(SETTINGS(rope, "bodies.disc.motion={x: free, y: free}", "grid.follow=disc"), NULL);
  check_preflight(SETTINGS(rope, "bodies.disc.motion.angle=free"), SETTINGS("motion.angle moves nothing"));
  check_preflight(SETTINGS(rope, loose, "bodies.disc.motion.y=free"), SETTINGS("motion.y moves nothing"));
  check_preflight(SETTINGS(rope, loose, "grid.follow=disc"), NULL);
}

TEST(a_function_of_time_must_stay_finite)
{
  check_preflight(SETTINGS("bodies.disc.motion.angle=ln(3-t)"), SETTINGS("bodies.disc.motion.angle", "t = 3"));
  check_preflight(SETTINGS("flow.freestream=[1/t,0]"), SETTINGS("flow.freestream", "t = 0"));
  check_preflight(SETTINGS("bodies.disc.density=2", "bodies.disc.motion.y={load: sqrt(1-t)}"),
                  SETTINGS("motion.y.load"));
}

TEST(a_running_case_is_watched_on_the_grid_where_it_is_now)
{
  Case *spec = case_with(SETTINGS("bodies.disc.motion.x=-t"));
  Structure *structure = preflight_structure(spec);
  assert_null(bodies_find_trouble(spec, structure, spec->grid.origin));
  check_message(bodies_find_trouble(spec, structure, (Vector){-1, -2, 0}), SETTINGS("'post'", "grid.x"));
  structure_begin_step(structure, 0, 0.2);
  check_message(bodies_find_trouble(spec, structure, spec->grid.origin), SETTINGS("'post' and 'disc'"));
  structure_destroy(structure);
  case_destroy(spec);
}

static double speed_with(const char *const *settings)
{
  Case *spec = case_with(settings);
  const double speed = preflight_speed(spec);
  case_destroy(spec);
  return speed;
}

TEST(the_first_guess_at_the_speed_sees_streams_and_motions_to_come)
{
  assert_near(speed_with(SETTINGS("reference.velocity=3")), 3, 0);
  assert_near(speed_with(SETTINGS("flow.freestream=[t,0]")), 8, 1e-9);
  assert_near(speed_with(SETTINGS("bodies.disc.motion.y=1-cos(t)")), 2, 1e-4);
  assert_near(speed_with(SETTINGS("bodies.disc.motion={x: free, y: 1-cos(t)}", "bodies.disc.density=1")), 2, 1e-4);
}

/* With density 1 the cylinder moves twice its own mass, π/2. The guess may be high, but never low. */
TEST(the_first_guess_at_the_speed_sees_springs_and_loads)
{
  const double peak = 0.2 * sqrt(1e4 / (M_PI / 2));
  assert_between(speed_with(SETTINGS("bodies.disc.density=1", "bodies.disc.motion.y={stiffness: 1e4, initial: 0.2}")),
                 2 * peak, 3 * peak);
  assert_above(speed_with(SETTINGS("bodies.disc.density=1", "bodies.disc.motion.y={load: 100*t}")),
               2 * sqrt(2 * 400 / (M_PI / 2)));
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_body_must_start_well_inside_the_grid),
                                     cmocka_unit_test(a_prescribed_path_is_followed_to_the_end),
                                     cmocka_unit_test(bodies_meet_across_a_periodic_boundary),
                                     cmocka_unit_test(the_subdomain_binds_only_bodies_that_move),
                                     cmocka_unit_test(a_grid_that_follows_one_body_leaves_another_behind),
                                     cmocka_unit_test(a_grid_follows_the_middle_of_a_body_that_turns_about_its_end),
                                     cmocka_unit_test(an_overlap_names_the_pair),
                                     cmocka_unit_test(a_free_or_followed_frame_must_hold_its_beam),
                                     cmocka_unit_test(a_function_of_time_must_stay_finite),
                                     cmocka_unit_test(a_running_case_is_watched_on_the_grid_where_it_is_now),
                                     cmocka_unit_test(the_first_guess_at_the_speed_sees_streams_and_motions_to_come),
                                     cmocka_unit_test(the_first_guess_at_the_speed_sees_springs_and_loads)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
