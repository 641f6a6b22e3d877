/* A force that joins two bodies: a spring between a point of each. */
#include "geometry/planar/shapes.h"
#include "mechanics.h"
#include "structure/structure_state.h"
#include "support/check.h"

enum { UNKNOWNS = 2 * PLANAR_COORDINATES };
static const double STIFFNESS = 40, DAMPING = 3, DT = 0.1;
static const Vec2 ends[2] = {{0.4, 0.1}, {-0.2, 0.3}};

/* The spring has no length at rest, a damper beside it, and acts at the step's end. */
static void assemble_spring(const Structure *structure, const ResidualAssembly *assembly)
{
  for (int b = 0; b < 2; b++) {
    const Link *own = &structure->links[b], *other = &structure->links[1 - b];
    const Frame *here = &own->trial.frame, *there = &other->trial.frame;
    const Vec2 stretch = vec2_sub(frame_position(here, ends[b]), frame_position(there, ends[1 - b]));
    const Vec2 rate = vec2_sub(frame_velocity(here, ends[b]), frame_velocity(there, ends[1 - b]));
    const Vec2 impulse = vec2_add_scaled(vec2_scale(DT * STIFFNESS, stretch), DT * DAMPING, rate);
    for (Coordinate c = COORDINATE_X; c <= COORDINATE_Y; c++) {
      const DegreeOfFreedom row = held_dof(own, ends[b], c);
      assembly_add(assembly, row, c == COORDINATE_X ? impulse.x : impulse.y);
      assembly_add_slope(assembly, row, row, DT * STIFFNESS, DT * DAMPING);
      assembly_add_slope(assembly, row, held_dof(other, ends[1 - b], c), -DT * STIFFNESS, -DT * DAMPING);
    }
  }
}

typedef struct {
  double residual[UNKNOWNS], tangent[UNKNOWNS][UNKNOWNS];
} SpringTerms;

/* The spring's R and J, after adding `change` to one unknown. */
static SpringTerms spring_terms(Structure *structure, int unknown, double change)
{
  double changes[UNKNOWNS] = {0};
  changes[unknown] = change;
  structure_update(structure, changes);
  SpringTerms terms = {0};
  Triplets tangent = {0};
  assemble_spring(structure, &(ResidualAssembly){&structure->step, 0, terms.residual, &tangent});
  for (const Triplet *entry = tangent.entries; entry < tangent.entries + tangent.count; entry++)
    terms.tangent[entry->row][entry->column] += entry->value;
  triplets_destroy(&tangent);
  return terms;
}

TEST(a_spring_between_two_free_bodies_has_the_tangent_of_its_residual)
{
  BodySpec specs[2] = {rigid_spec(outline_plate(1), -1), rigid_spec(outline_ellipse(1, 0.6), -1)};
  specs[1].placement = (Pose){{2, 0.5}, 0.7};
  for (int b = 0; b < 2; b++) {
    give_mass(&specs[b], 1 + b);
    for (Coordinate c = 0; c < PLANAR_COORDINATES; c++) specs[b].motion[c] = sprung(0, 0, 0, 1.5 * b - 0.9 * c + 0.4);
  }
  Structure *structure = structure_create(specs, 2, (StructureParameters){.cell = 0.05});
  assert_int_equal(structure_unknown_count(structure), UNKNOWNS);
  structure_begin_step(structure, 0, DT);

  /* The forces are equal and opposite, and each body's turning pulls on the other's. */
  const SpringTerms exact = spring_terms(structure, 0, 0);
  for (Coordinate c = COORDINATE_X; c <= COORDINATE_Y; c++) {
    assert_above(fabs(exact.residual[c]), 0.1);
    assert_near(exact.residual[c] + exact.residual[PLANAR_COORDINATES + c], 0, 1e-13);
  }
  assert_above(fabs(exact.tangent[COORDINATE_ANGLE][PLANAR_COORDINATES + COORDINATE_ANGLE]), 1e-3);

  const double nudge = 1e-5;
  for (int column = 0; column < UNKNOWNS; column++) {
    const SpringTerms above = spring_terms(structure, column, nudge);
    const SpringTerms below = spring_terms(structure, column, -2 * nudge);
    spring_terms(structure, column, nudge);
    for (int row = 0; row < UNKNOWNS; row++)
      assert_near(exact.tangent[row][column], (above.residual[row] - below.residual[row]) / (2 * nudge), 1e-8);
  }
  structure_destroy(structure);
  specs_destroy(specs, 2);
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_spring_between_two_free_bodies_has_the_tangent_of_its_residual)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
