/* A beam as a deformable body. Its unknowns are the velocities and spins of its nodes, in the laboratory. */
#include <string.h>

#include "beam_state.h"

/* An inextensible beam stretches by this much under the loads that the case suggests, and so by under 0.1% if the true
 * ones are a thousand times as large. */
static const double INEXTENSIBLE_STRAIN = 1e-6;

static double inextensible_stiffness(const BeamSpec *beam, double length, const StructureParameters *parameters)
{
  const double dynamic = (parameters->fluid_density * length + beam->mass) * parameters->speed * parameters->speed;
  const double weight = beam->mass * length * vec2_length(vec2_of(parameters->gravity));
  return (dynamic + weight + vec2_length(beam->tip_load) + beam->bending / (length * length)) / INEXTENSIBLE_STRAIN;
}

/* A wave shorter than two markers apart moves no real fluid, but the grid gives it a false added mass, and it would
 * ring in the forces. This gives a wave of that length an eighth of critical damping. Longer ones get less, as the
 * square of their length: the first mode of a beam with 20 markers gets 0.01%. */
static double bending_lag(const BodySpec *spec, const StructureParameters *parameters)
{
  if (parameters->fluid_density == 0 || spec->beam.bending == 0) return 0;
  const double wavenumber = M_PI / (spec->marker_spacing * parameters->cell);
  const double mass = spec->beam.mass + 2 * parameters->fluid_density / wavenumber;
  return 0.25 / (wavenumber * wavenumber * sqrt(spec->beam.bending / mass));
}

static BeamEnd support_of(const Beam *beam, int node)
{
  const int last = beam->mesh.element_count;
  if (node > last) return END_CLAMPED;
  if (node == last) return beam->material.ends[1];
  return node == 0 ? beam->material.ends[0] : END_FREE;
}

/* Returns the number of unknowns. */
static int place_nodes(Beam *beam)
{
  int unknowns = 0;
  for (int n = 0; n < beam->node_count; n++) {
    const Vec2 point = n <= beam->mesh.element_count ? beam->mesh.nodes[n] : (Vec2){0, 0};
    const BeamEnd support = support_of(beam, n);
    for (Coordinate c = 0; c < COORDINATE_COUNT; c++) {
      const bool is_held = support == END_CLAMPED || (support == END_PINNED && c != COORDINATE_ANGLE);
      beam->freedoms[n][c] = is_held ? held_freedom(point, c) : own_freedom(unknowns++);
    }
    beam->past[n] = beam->accepted[n] = beam->trial[n] = node_on_frame(beam->frame, point);
  }
  return unknowns;
}

static void *create(const BodySpec *spec, const StructureParameters *parameters, const Frame *frame,
                    DeformableSizes *sizes)
{
  const BeamMesh mesh = beam_mesh_create(&spec->outline, spec->marker_spacing * parameters->cell, spec->beam.elements);
  const int nodes = mesh.element_count + 2;
  Beam *beam = ALLOCATE(1, Beam);
  *beam = (Beam){.material = spec->beam,
                 .mesh = mesh,
                 .gravity = vec2_of(parameters->gravity),
                 .frame = frame,
                 .node_count = nodes,
                 .freedoms = allocate((size_t)nodes, sizeof *beam->freedoms),
                 .past = ALLOCATE(nodes, Node),
                 .accepted = ALLOCATE(nodes, Node),
                 .trial = ALLOCATE(nodes, Node),
                 .last_trial = ALLOCATE(nodes, Node),
                 .known_rate = ALLOCATE(mesh.element_count, StrainRate),
                 .tension = ALLOCATE(mesh.element_count, double),
                 .accepted_tension = ALLOCATE(mesh.element_count, double)};
  if (spec->beam.stretching == 0) {
    /* That stiffness only stands in for a constraint, so its lowest vibration is damped critically, lest a short step
     * show it in the forces. Sliding along itself, a beam drags about two cells of fluid. */
    const double mass = spec->beam.mass + 2 * parameters->fluid_density * parameters->cell;
    beam->material.stretching = inextensible_stiffness(&spec->beam, mesh.length, parameters);
    beam->stretching_lag = 4 / M_PI * mesh.length * sqrt(mass / beam->material.stretching);
  }
  beam->bending_lag = bending_lag(spec, parameters);
  *sizes = (DeformableSizes){.unknowns = place_nodes(beam),
                             .markers = mesh.marker_count,
                             .state = 2 * nodes * NODE_NUMBERS + mesh.element_count};
  return beam;
}

static void destroy(void *self)
{
  Beam *beam = self;
  beam_mesh_destroy(&beam->mesh);
  free(beam->freedoms);
  free(beam->past);
  free(beam->accepted);
  free(beam->trial);
  free(beam->last_trial);
  free(beam->tension);
  free(beam->known_rate);
  free(beam->accepted_tension);
  free(beam);
}

static void initial_velocities(const void *self, double *velocities)
{
  const Beam *beam = self;
  for (int n = 0; n < beam->node_count; n++)
    for (Coordinate c = 0; c < COORDINATE_COUNT; c++)
      if (beam->freedoms[n][c].unknown >= 0) velocities[beam->freedoms[n][c].unknown] = beam->trial[n].v[c];
}

static PointMotion motion_of(const Beam *beam, const MaterialPoint *point)
{
  const ElementState state = beam_element_state(beam, beam->trial, point->element);
  return element_point(point, &state);
}

static void locate_marker(const void *self, int marker, Vec2 *position, Vec2 *velocity)
{
  const Beam *beam = self;
  const PointMotion motion = motion_of(beam, &beam->mesh.markers[marker]);
  *position = motion.position;
  *velocity = motion.velocity;
}

static void map_marker(const void *self, int marker, const MarkerRows *rows)
{
  const Beam *beam = self;
  const MaterialPoint *point = &beam->mesh.markers[marker];
  const PointMotion motion = motion_of(beam, point);
  for (int i = 0; i < NODE_FREEDOMS; i++) marker_rows_add(rows, beam_freedom(beam, point->element, i), motion.lever[i]);
}

static bool holds_marker(const void *self, int marker)
{
  const Beam *beam = self;
  return (marker == 0 && beam->material.ends[0] != END_FREE) ||
         (marker == beam->mesh.marker_count - 1 && beam->material.ends[1] != END_FREE);
}

static Outline current_outline(const void *self)
{
  const Beam *beam = self;
  const int count = beam->mesh.outline_count;
  const Outline outline = {ALLOCATE(count, Vec2), ALLOCATE(count, bool), count, false, false};
  for (int i = 0; i < count; i++) {
    outline.points[i] = motion_of(beam, &beam->mesh.outline[i]).position;
    outline.is_corner[i] = beam->mesh.is_corner[i];
  }
  return outline;
}

static void measure(const void *self, Body *body)
{
  const Beam *beam = self;
  const Node *tip = &beam->trial[beam->mesh.element_count];
  body->readings[0] = (Reading){"tip_x", tip->q[COORDINATE_X], READING_POSITION};
  body->readings[1] = (Reading){"tip_y", tip->q[COORDINATE_Y], READING_POSITION};
  body->reading_count = 2;
}

static Wrench inertial_wrench(const void *self, double dt, Vec2 origin)
{
  const Beam *beam = self;
  const int tip = beam->mesh.element_count;
  const double *tip_before = beam->accepted[tip].q, *tip_after = beam->trial[tip].q;
  const Vec2 tip_middle = point_between((Vec2){tip_before[COORDINATE_X], tip_before[COORDINATE_Y]},
                                        (Vec2){tip_after[COORDINATE_X], tip_after[COORDINATE_Y]}, 0.5);
  Wrench wrench = {0};
  wrench_add_force(&wrench, vec2_sub(tip_middle, origin), vec2_scale(-1, beam->material.tip_load));
  for (int e = 0; e < beam->mesh.element_count; e++) {
    const ElementState start = beam_element_state(beam, beam->accepted, e),
                       end = beam_element_state(beam, beam->trial, e);
    for (const GaussPoint *g = beam->mesh.quadrature[e]; g < beam->mesh.quadrature[e] + GAUSS_POINTS; g++) {
      const PointMotion before = element_point(&g->point, &start), after = element_point(&g->point, &end);
      const Vec2 acceleration = vec2_scale(1 / dt, vec2_sub(after.velocity, before.velocity));
      wrench_add_force(&wrench, vec2_sub(point_between(before.position, after.position, 0.5), origin),
                       vec2_scale(beam->material.mass * g->length, vec2_sub(acceleration, beam->gravity)));
    }
  }
  return wrench;
}

static void save(const void *self, double *state)
{
  const Beam *beam = self;
  const size_t level = (size_t)beam->node_count * NODE_NUMBERS;
  memcpy(state, beam->past, level * sizeof *state);
  memcpy(state + level, beam->accepted, level * sizeof *state);
  memcpy(state + 2 * level, beam->accepted_tension, beam->mesh.element_count * sizeof *state);
}

static void load(void *self, const double *state)
{
  Beam *beam = self;
  const size_t level = (size_t)beam->node_count * NODE_NUMBERS;
  memcpy(beam->past, state, level * sizeof *state);
  memcpy(beam->accepted, state + level, level * sizeof *state);
  memcpy(beam->trial, state + level, level * sizeof *state);
  memcpy(beam->accepted_tension, state + 2 * level, beam->mesh.element_count * sizeof *state);
}

const DeformableKind beam_kind = {.predictor_degree = 2,
                                  .create = create,
                                  .destroy = destroy,
                                  .initial_velocities = initial_velocities,
                                  .move = beam_move,
                                  .add_balance = beam_add_balance,
                                  .accept = beam_accept,
                                  .marker = locate_marker,
                                  .map_marker = map_marker,
                                  .holds_marker = holds_marker,
                                  .outline = current_outline,
                                  .measure = measure,
                                  .inertial_wrench = inertial_wrench,
                                  .save = save,
                                  .load = load};
