/* Fibres as a kind of body that the flow carries. Every point is a marker, and its velocity is two unknowns. Fibres
 * have no volume, so all of their mass is in excess of the fluid's, and nothing buoys it. */
#include <string.h>

#include "fiber_forces.h"
#include "tree.h"

typedef struct {
  Vec2 *position, *velocity;
  double *tension; /* of each spring, over the step, as Newton's method expects it */
} State;

typedef struct {
  const FiberModel *model;
  const Frame *frame;
  Vec2 gravity;
  Pose accepted_frame;
  State accepted, trial; /* each is one block of numbers, which starts at `position` */
  Vec2 *last_position;   /* of the trial before this one */
} Fibers;

static int state_size(const FiberModel *model)
{
  return 4 * model->point_count + model->spring_count;
}

static State state_create(const FiberModel *model)
{
  double *numbers = ALLOCATE(state_size(model), double);
  return (State){(Vec2 *)numbers, (Vec2 *)numbers + model->point_count, numbers + 4L * model->point_count};
}

static size_t point_bytes(const Fibers *fibers)
{
  return sizeof(Vec2) * (size_t)fibers->model->point_count;
}

static FiberShape trial_shape(const Fibers *fibers)
{
  return (FiberShape){fibers->trial.position, fibers->frame->pose};
}

static FiberStep trial_step(const Fibers *fibers, const Step *step)
{
  return (FiberStep){
      {fibers->accepted.position, fibers->accepted_frame}, trial_shape(fibers), step->dt, 0.5 + step->lean};
}

static void accept(void *self)
{
  Fibers *fibers = self;
  memcpy(fibers->accepted.position, fibers->trial.position, sizeof(double) * (size_t)state_size(fibers->model));
  fibers->accepted_frame = fibers->frame->pose;
}

static void *create(const BodySpec *spec, const StructureParameters *parameters, const Frame *frame,
                    DeformableSizes *sizes)
{
  const FiberModel *model = spec->fibers;
  const int count = model->point_count;
  Fibers *fibers = ALLOCATE(1, Fibers);
  *fibers = (Fibers){.model = model,
                     .frame = frame,
                     .gravity = vec2_of(parameters->gravity),
                     .accepted = state_create(model),
                     .trial = state_create(model),
                     .last_position = ALLOCATE(count, Vec2)};
  for (int p = 0; p < count; p++) fibers->trial.position[p] = frame_position(frame, model->position[p]);
  const FiberStep still = {.start = trial_shape(fibers), .end = trial_shape(fibers), .end_weight = 0.5};
  fiber_expect_tensions(model, still, fibers->trial.position, fibers->trial.tension);
  accept(fibers);
  *sizes = (DeformableSizes){.unknowns = 2 * count, .markers = count, .state = state_size(model)};
  return fibers;
}

static void destroy(void *self)
{
  Fibers *fibers = self;
  free(fibers->accepted.position);
  free(fibers->trial.position);
  free(fibers->last_position);
  free(fibers);
}

static void initial_velocities(const void *self, double *velocities)
{
  const Fibers *fibers = self;
  memcpy(velocities, fibers->accepted.velocity, point_bytes(fibers));
}

static void set_velocities(void *self, const double *velocities)
{
  Fibers *fibers = self;
  memcpy(fibers->trial.velocity, velocities, point_bytes(fibers));
  accept(fibers);
}

static void move(void *self, const Step *step, const double *velocities, bool is_prediction)
{
  Fibers *fibers = self;
  const State *before = &fibers->accepted, *after = &fibers->trial;
  memcpy(fibers->last_position, after->position, point_bytes(fibers));
  memcpy(after->velocity, velocities, point_bytes(fibers));
  for (int p = 0; p < fibers->model->point_count; p++) {
    const Vec2 v = before->velocity[p], next = after->velocity[p];
    after->position[p] =
        vec2_add(before->position[p], (Vec2){step_travel(step, v.x, next.x), step_travel(step, v.y, next.y)});
  }
  if (is_prediction)
    memcpy(after->tension, before->tension, sizeof(double) * (size_t)fibers->model->spring_count);
  else
    fiber_expect_tensions(fibers->model, trial_step(fibers, step), fibers->last_position, after->tension);
}

static void add_inertia_and_weight(const Fibers *fibers, int point, double dt, const Balance *balance)
{
  const double mass = fibers->model->mass[point];
  const Vec2 change = vec2_sub(fibers->trial.velocity[point], fibers->accepted.velocity[point]);
  const Vec2 impulse = vec2_scale(mass, vec2_add_scaled(change, -dt, fibers->gravity));
  for (int axis = 0; axis < 2; axis++) {
    const Freedom freedom = own_freedom(2 * point + axis);
    balance_add(balance, freedom, axis ? impulse.y : impulse.x);
    balance_add_slope(balance, freedom, freedom, 0, mass);
  }
}

static void add_balance(const void *self, const Step *step, Balance *balance)
{
  const Fibers *fibers = self;
  const int first = balance->link->first_unknown;
  const FiberAssembly into = {balance->residual + first, balance->tangent, first, step->dt, step->dt * balance->reach};
  fiber_add_forces(fibers->model, trial_step(fibers, step), fibers->trial.tension, into);
  for (int p = 0; p < fibers->model->point_count; p++)
    if (fibers->model->mass[p] > 0) add_inertia_and_weight(fibers, p, step->dt, balance);
}

static void marker(const void *self, int point, Vec2 *position, Vec2 *velocity)
{
  const Fibers *fibers = self;
  *position = fibers->trial.position[point];
  *velocity = fibers->trial.velocity[point];
}

static void map_marker(const void *self __attribute__((unused)), int point, const MarkerRows *rows)
{
  marker_rows_add(rows, own_freedom(2 * point), (Vec2){1, 0});
  marker_rows_add(rows, own_freedom(2 * point + 1), (Vec2){0, 1});
}

static Outline outline(const void *self)
{
  const Fibers *fibers = self;
  return fiber_model_outline(fibers->model, fibers->trial.position);
}

static void measure(const void *self, Body *body)
{
  const Fibers *fibers = self;
  const Vec2 *velocity = fibers->trial.velocity;
  double kinetic = 0;
  for (int p = 0; p < fibers->model->point_count; p++)
    kinetic += fibers->model->mass[p] * vec2_dot(velocity[p], velocity[p]) / 2;
  body->readings[0] = (Reading){"elastic_energy", fiber_energy(fibers->model, trial_shape(fibers)), READING_ENERGY};
  body->readings[1] = (Reading){"kinetic_energy", kinetic, READING_ENERGY};
  body->readings[2] = (Reading){"area", fiber_model_area(fibers->model, fibers->trial.position), READING_SIZE};
  body->reading_count = 3;
}

static Wrench inertial_wrench(const void *self, double dt, Vec2 origin)
{
  const Fibers *fibers = self;
  const State *before = &fibers->accepted, *after = &fibers->trial;
  Wrench wrench = {0};
  for (int p = 0; p < fibers->model->point_count; p++) {
    const Vec2 acceleration = vec2_scale(1 / dt, vec2_sub(after->velocity[p], before->velocity[p]));
    wrench_add_force(&wrench, vec2_sub(point_between(before->position[p], after->position[p], 0.5), origin),
                     vec2_scale(fibers->model->mass[p], vec2_sub(acceleration, fibers->gravity)));
  }
  return wrench;
}

static void save(const void *self, double *state)
{
  const Fibers *fibers = self;
  memcpy(state, fibers->accepted.position, sizeof(double) * (size_t)state_size(fibers->model));
}

static void load(void *self, const double *state)
{
  Fibers *fibers = self;
  memcpy(fibers->trial.position, state, sizeof(double) * (size_t)state_size(fibers->model));
  accept(fibers);
}

const DeformableKind fiber_kind = {.advected = true,
                                   .create = create,
                                   .destroy = destroy,
                                   .initial_velocities = initial_velocities,
                                   .set_velocities = set_velocities,
                                   .move = move,
                                   .add_balance = add_balance,
                                   .accept = accept,
                                   .marker = marker,
                                   .map_marker = map_marker,
                                   .read_marker = map_marker,
                                   .outline = outline,
                                   .measure = measure,
                                   .inertial_wrench = inertial_wrench,
                                   .save = save,
                                   .load = load};
