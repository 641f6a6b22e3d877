/* Fibres as an advected body. Every point is a marker, and its velocity is two unknowns. Fibres
 * have no volume, so all of their mass is in excess of the fluid's, and nothing buoys it. */
#include <string.h>

#include "forces.h"
#include "structure/node_states.h"

typedef struct {
  NodeStates nodes; /* first, as node_states.h requires; `extra` is each spring's tension, as Newton expects it */
  const FiberModel *model;
  Vec2 gravity;
  Vec2 *last_position; /* of the trial before this one */
} Fibers;

static FiberShape trial_shape(const Fibers *fibers)
{
  return (FiberShape){fibers->nodes.trial.position, fibers->nodes.link->trial.frame.pose};
}

static FiberStep trial_step(const Fibers *fibers, const Step *step)
{
  return (FiberStep){{fibers->nodes.accepted.position, fibers->nodes.link->accepted.frame.pose},
                     trial_shape(fibers),
                     step->dt,
                     step->theta};
}

static void *create(const Link *link, const StructureParameters *parameters, DeformableSizes *sizes)
{
  const BodySpec *spec = link->body.spec;
  const FiberModel *model = spec->fibers;
  const int count = model->point_count;
  Fibers *fibers = ALLOCATE(1, Fibers);
  *fibers = (Fibers){.nodes = node_states_create(link, model->position, count, model->spring_count),
                     .model = model,
                     .gravity = vec2_of(parameters->gravity),
                     .last_position = ALLOCATE(count, Vec2)};
  const FiberStep still = {.start = trial_shape(fibers), .end = trial_shape(fibers), .theta = 0.5};
  fiber_expect_tensions(model, still, fibers->nodes.trial.position, fibers->nodes.trial.extra);
  node_states_accept(&fibers->nodes);
  *sizes = (DeformableSizes){.unknowns = 2 * count, .markers = count, .state = fibers->nodes.size};
  return fibers;
}

static void destroy(void *self)
{
  Fibers *fibers = self;
  node_states_destroy(&fibers->nodes);
  free(fibers->last_position);
  free(fibers);
}

static void move(void *self, const Step *step, const double *velocities, bool is_prediction)
{
  Fibers *fibers = self;
  const NodeState *before = &fibers->nodes.accepted, *after = &fibers->nodes.trial;
  memcpy(fibers->last_position, after->position, sizeof(Vec2) * (size_t)fibers->nodes.count);
  node_states_move(&fibers->nodes, step, velocities);
  if (is_prediction)
    memcpy(after->extra, before->extra, sizeof(double) * (size_t)fibers->model->spring_count);
  else
    fiber_expect_tensions(fibers->model, trial_step(fibers, step), fibers->last_position, after->extra);
}

static void add_inertia_and_weight(const Fibers *fibers, int point, double dt, const ResidualAssembly *assembly)
{
  const double mass = fibers->model->mass[point];
  const Vec2 change = vec2_sub(fibers->nodes.trial.velocity[point], fibers->nodes.accepted.velocity[point]);
  const Vec2 impulse = vec2_scale(mass, vec2_add_scaled(change, -dt, fibers->gravity));
  for (int axis = 0; axis < 2; axis++) {
    const DegreeOfFreedom dof = own_dof(fibers->nodes.link, 2 * point + axis);
    assembly_add(assembly, dof, axis ? impulse.y : impulse.x);
    assembly_add_slope(assembly, dof, dof, 0, mass);
  }
}

static void assemble(const void *self, const Step *step, const ResidualAssembly *assembly)
{
  const Fibers *fibers = self;
  const int first = fibers->nodes.link->first_unknown - assembly->first_unknown;
  const FiberAssembly into = {assembly->residual + first, assembly->tangent, first, step->dt,
                              step->dt * (step->dt * step->theta)};
  fiber_add_forces(fibers->model, trial_step(fibers, step), fibers->nodes.trial.extra, into);
  for (int p = 0; p < fibers->model->point_count; p++)
    if (fibers->model->mass[p] > 0) add_inertia_and_weight(fibers, p, step->dt, assembly);
}

static void marker(const void *self, int point, Vec2 *position, Vec2 *velocity)
{
  const Fibers *fibers = self;
  *position = fibers->nodes.trial.position[point];
  *velocity = fibers->nodes.trial.velocity[point];
}

static void map_marker(const void *self, int point, const MarkerRows *rows)
{
  const Fibers *fibers = self;
  marker_rows_add(rows, own_dof(fibers->nodes.link, 2 * point), (Vec2){1, 0});
  marker_rows_add(rows, own_dof(fibers->nodes.link, 2 * point + 1), (Vec2){0, 1});
}

static Outline outline(const void *self)
{
  const Fibers *fibers = self;
  return fiber_model_outline(fibers->model, fibers->nodes.trial.position);
}

static void measure(const void *self, Body *body)
{
  const Fibers *fibers = self;
  const Vec2 *velocity = fibers->nodes.trial.velocity;
  double kinetic = 0;
  for (int p = 0; p < fibers->model->point_count; p++)
    kinetic += fibers->model->mass[p] * vec2_dot(velocity[p], velocity[p]) / 2;
  body->readings[0] = (Reading){"elastic_energy", fiber_energy(fibers->model, trial_shape(fibers)), READING_ENERGY};
  body->readings[1] = (Reading){"kinetic_energy", kinetic, READING_ENERGY};
  body->readings[2] = (Reading){"area", fiber_model_area(fibers->model, fibers->nodes.trial.position), READING_SIZE};
  body->reading_count = 3;
}

static Wrench inertial_wrench(const void *self, double dt, Vec2 origin)
{
  const Fibers *fibers = self;
  const NodeState *before = &fibers->nodes.accepted, *after = &fibers->nodes.trial;
  Wrench wrench = {0};
  for (int p = 0; p < fibers->model->point_count; p++) {
    const Vec2 acceleration = vec2_scale(1 / dt, vec2_sub(after->velocity[p], before->velocity[p]));
    wrench_add_force(&wrench, vec2_sub(point_between(before->position[p], after->position[p], 0.5), origin),
                     vec2_scale(fibers->model->mass[p], vec2_sub(acceleration, fibers->gravity)));
  }
  return wrench;
}

const DeformableKind fiber_kind = {.advected = true,
                                   .create = create,
                                   .destroy = destroy,
                                   .initial_velocities = node_states_initial_velocities,
                                   .set_velocities = node_states_set_velocities,
                                   .move = move,
                                   .assemble = assemble,
                                   .accept = node_states_accept,
                                   .marker = marker,
                                   .map_marker = map_marker,
                                   .read_marker = map_marker,
                                   .outline = outline,
                                   .measure = measure,
                                   .inertial_wrench = inertial_wrench,
                                   .save = node_states_save,
                                   .load = node_states_load};
