/* Where bodies meet: joints, resting, overlap and collision. */
#include "geometry/planar/shapes.h"
#include "mechanics.h"
#include "support/check.h"

static const double CELL = 0.02;

typedef struct {
  bool overlap, collision;
  int markers; /* of the last body */
} Outcome;

static Outcome examine(BodySpec *specs, int count)
{
  Structure *structure = structure_create(specs, count, (StructureParameters){.cell = CELL, .speed = 1});
  const Outcome outcome = {structure_find_overlap(structure).found, structure_find_collision(structure).found,
                           structure_body(structure, count - 1)->marker_count};
  structure_destroy(structure);
  specs_destroy(specs, count);
  return outcome;
}

static BodySpec placed(Outline outline, int parent, double x, double y, double degrees)
{
  BodySpec spec = rigid_spec(outline, parent);
  spec.placement = (Pose){{x, y}, degrees * DEGREE};
  spec.inset = 0.5;
  return spec;
}

static BodySpec hinged(BodySpec spec)
{
  spec.motion[COORDINATE_ANGLE] = sprung(0, 0, 0, 0);
  return spec;
}

/* A plate with 11 markers of its own, hinged on top of a block. */
static Outcome flap_on_block(double x, double degrees)
{
  return examine((BodySpec[]){placed(outline_rectangle(2, 1), -1, 0, 0, 0),
                              hinged(placed(outline_plate(0.4), 0, x, 0.5, degrees))},
                 2);
}

TEST(a_joint_costs_the_child_one_marker_wherever_it_is)
{
  for (int i = 0; i < 8; i++) assert_int_equal(flap_on_block(i * CELL / 4, 5).markers, 10);
  assert_int_equal(flap_on_block(1.2, 5).markers, 11);

  BodySpec flag[] = {placed(outline_ellipse(1, 1), -1, 0, 0, 0),
                     beam_spec(outline_plate(0.4), 0, (BeamSpec){.bending = 1, .ends = {END_PINNED}})};
  flag[1].placement.origin.x = 0.5;
  const Outcome outcome = examine(flag, 2);
  assert_int_equal(outcome.markers, 10);
  assert_false(outcome.overlap || outcome.collision);
}

TEST(a_child_may_rest_on_its_parent_but_not_sink_in)
{
  const Outcome resting = flap_on_block(0, -1), sunk = flap_on_block(0, -10);
  assert_false(resting.overlap || resting.collision);
  assert_true(sunk.overlap && sunk.collision);
}

TEST(wings_on_one_hinge_share_a_marker_and_may_close)
{
  const Outcome outcome = examine(
      (BodySpec[]){hinged(placed(outline_plate(0.4), -1, 0, 0, 89)), hinged(placed(outline_plate(0.4), -1, 0, 0, 91))},
      2);
  assert_int_equal(outcome.markers, 10);
  assert_false(outcome.overlap || outcome.collision);
}

TEST(a_child_may_not_cut_through_a_thin_parent)
{
  for (int cuts = 0; cuts < 2; cuts++) {
    BodySpec specs[] = {placed(outline_plate(2), -1, 0, 0, 0),
                        hinged(placed(outline_plate(0.4), 0, 1, 0.2, cuts ? -60 : -31))};
    assert_int_equal(examine(specs, 2).collision, cuts);
  }
}

static Outcome two_cylinders(double gap, bool one_moves)
{
  const BodySpec second = placed(outline_ellipse(1, 1), -1, 0.6 * (1 + gap), 0.8 * (1 + gap), 0);
  return examine((BodySpec[]){placed(outline_ellipse(1, 1), -1, 0, 0, 0), one_moves ? hinged(second) : second}, 2);
}

TEST(strangers_that_move_need_a_cell_between_them)
{
  assert_false(two_cylinders(1.2 * CELL, true).collision);
  assert_true(two_cylinders(0.8 * CELL, true).collision);
  assert_true(two_cylinders(0.8 * CELL, true).overlap);
}

TEST(fixed_bodies_count_only_if_they_overlap)
{
  assert_false(two_cylinders(0.5 * CELL, false).overlap);
  assert_true(two_cylinders(-0.5 * CELL, false).overlap);
  assert_true(two_cylinders(-1, false).overlap);
  assert_false(two_cylinders(-1, false).collision);
  assert_true(
      examine((BodySpec[]){placed(outline_ellipse(1, 1), -1, 0, 0, 0), placed(outline_plate(0.2), -1, 0, 0, 0)}, 2)
          .overlap);
  assert_true(
      examine((BodySpec[]){placed(outline_ellipse(1, 1), -1, 0, 0, 0), placed(outline_ellipse(1, 1), 0, 0, 0, 0)}, 2)
          .overlap);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_joint_costs_the_child_one_marker_wherever_it_is),
                                     cmocka_unit_test(a_child_may_rest_on_its_parent_but_not_sink_in),
                                     cmocka_unit_test(wings_on_one_hinge_share_a_marker_and_may_close),
                                     cmocka_unit_test(a_child_may_not_cut_through_a_thin_parent),
                                     cmocka_unit_test(strangers_that_move_need_a_cell_between_them),
                                     cmocka_unit_test(fixed_bodies_count_only_if_they_overlap)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
