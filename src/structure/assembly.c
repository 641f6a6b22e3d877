#include "assembly.h"

#include "tree.h"

static double component(Vec2 vector, Coordinate coordinate)
{
  if (coordinate == COORDINATE_ANGLE) return 0;
  return coordinate == COORDINATE_X ? vector.x : vector.y;
}

/* ∂(held degree of freedom)/∂q, with the joint's link in `state` and the held point's in `frame`. */
static double jacobian_in(const TreeJoint *joint, const LinkState *state, const Frame *frame, DegreeOfFreedom held)
{
  if (held.coordinate == COORDINATE_ANGLE) return joint->coordinate == COORDINATE_ANGLE ? 1 : 0;
  return component(joint_jacobian(joint, state, frame_position(frame, held.point)), held.coordinate);
}

static double trial_jacobian(const TreeJoint *joint, DegreeOfFreedom held)
{
  return jacobian_in(joint, &joint->link->trial, &held.link->trial.frame, held);
}

/* Impulses act through the mean of the Jacobian at both ends of the step, which makes it second order and reversible.
 */
static double mean_jacobian(const TreeJoint *joint, DegreeOfFreedom held)
{
  return (jacobian_in(joint, &joint->link->accepted, &held.link->accepted.frame, held) + trial_jacobian(joint, held)) /
         2;
}

/* Where a body's own unknown stands in a system that starts at `first_unknown`. */
static int index_of(DegreeOfFreedom own, int first_unknown)
{
  return own.link->first_unknown + own.unknown - first_unknown;
}

/* ∂q⁺/∂v⁺ of a deformable body's own unknowns. */
static double travel_per_velocity(const Link *link, const Step *step)
{
  return step->dt * (link->body.advected ? step->theta : link->kind->end_weight);
}

static void add_entry(Triplets *matrix, int row, int column, double value)
{
  if (value != 0) triplets_add(matrix, row, column, value);
}

void assembly_add(const ResidualAssembly *assembly, DegreeOfFreedom row, double impulse)
{
  const Link *link = row.link;
  if (row.unknown >= 0) {
    assembly->residual[index_of(row, assembly->first_unknown)] += impulse;
    return;
  }
  const Vec2 position = frame_position(&link->trial.frame, row.point);
  for (const TreeJoint *joint = link->innermost; joint; joint = joint->outer) {
    assembly->residual[joint->unknown] += mean_jacobian(joint, row) * impulse;
    for (const TreeJoint *other = link->innermost; other; other = other->outer) {
      const double curvature = component(joint_curvature(joint, other, position), row.coordinate);
      add_entry(assembly->tangent, joint->unknown, other->unknown, assembly->step->dt / 4 * curvature * impulse);
    }
  }
}

static void add_to_column(const ResidualAssembly *assembly, DegreeOfFreedom row, int column, double slope)
{
  const Link *link = row.link;
  if (row.unknown >= 0) {
    triplets_add(assembly->tangent, index_of(row, assembly->first_unknown), column, slope);
    return;
  }
  for (const TreeJoint *joint = link->innermost; joint; joint = joint->outer)
    add_entry(assembly->tangent, joint->unknown, column, mean_jacobian(joint, row) * slope);
}

void assembly_add_slope(const ResidualAssembly *assembly, DegreeOfFreedom row, DegreeOfFreedom column,
                        double per_position, double per_velocity)
{
  const Link *link = column.link;
  if (column.unknown >= 0) {
    add_to_column(assembly, row, index_of(column, assembly->first_unknown),
                  per_position * travel_per_velocity(link, assembly->step) + per_velocity);
    return;
  }
  const double half_step = assembly->step->dt / 2;
  const Vec2 velocity = frame_velocity(&link->trial.frame, column.point);
  for (const TreeJoint *joint = link->innermost; joint; joint = joint->outer) {
    const double jacobian = trial_jacobian(joint, column);
    const double jacobian_rate = component(joint_jacobian_rate(joint, velocity), column.coordinate);
    add_to_column(assembly, row, joint->unknown,
                  per_position * half_step * jacobian + per_velocity * (jacobian + half_step * jacobian_rate));
  }
}

static void add_marker_column(const MarkerRows *rows, int column, Vec2 jacobian)
{
  add_entry(rows->map, 2 * rows->marker, column, jacobian.x);
  add_entry(rows->map, 2 * rows->marker + 1, column, jacobian.y);
}

void marker_rows_add(const MarkerRows *rows, DegreeOfFreedom column, Vec2 jacobian)
{
  const Link *link = column.link;
  if (column.unknown >= 0) {
    add_marker_column(rows, index_of(column, rows->first_unknown), jacobian);
    return;
  }
  for (const TreeJoint *joint = link->innermost; joint; joint = joint->outer)
    add_marker_column(rows, joint->unknown, vec2_scale(trial_jacobian(joint, column), jacobian));
}

void marker_rows_add_held(const MarkerRows *rows, const Link *link, Vec2 point)
{
  const Vec2 position = frame_position(&link->trial.frame, point);
  for (const TreeJoint *joint = link->innermost; joint; joint = joint->outer)
    add_marker_column(rows, joint->unknown, joint_jacobian(joint, &joint->link->trial, position));
}
