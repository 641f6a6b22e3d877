/* Making and moving a solid. */
#include <string.h>

#include "solid_state.h"

static size_t state_bytes(const Solid *solid)
{
  return 2 * sizeof(Vec2) * (size_t)solid->node_count;
}

static SolidNodes nodes_create(int count)
{
  Vec2 *block = ALLOCATE(2 * count, Vec2);
  return (SolidNodes){block, block + count};
}

static void accept(void *self)
{
  Solid *solid = self;
  memcpy(solid->accepted.position, solid->trial.position, state_bytes(solid));
  solid->accepted_frame = solid->frame->pose;
}

static void *create(const BodySpec *spec, const StructureParameters *parameters, const Frame *frame,
                    DeformableSizes *sizes)
{
  const Mesh *mesh = &spec->solid.mesh;
  const int nodes = mesh->point_count, elements = mesh->cell_count / 4;
  Solid *solid = ALLOCATE(1, Solid);
  *solid = (Solid){.spec = &spec->solid,
                   .frame = frame,
                   .parameters = *parameters,
                   .node_count = nodes,
                   .element_count = elements,
                   .elements = elements_create(mesh, parameters->cell),
                   .accepted = nodes_create(nodes),
                   .trial = nodes_create(nodes)};
  solid->markers = solid_markers_create(mesh, solid->elements, spec->marker_spacing * parameters->cell,
                                        spec->inset * parameters->cell, &solid->marker_count);
  solid->boundary = mesh_outer_boundary(mesh, &solid->boundary_count);
  for (int n = 0; n < nodes; n++) solid->trial.position[n] = frame_position(frame, mesh->points[n]);
  accept(solid);
  *sizes = (DeformableSizes){.unknowns = 2 * nodes, .markers = solid->marker_count, .state = 4 * nodes};
  return solid;
}

static void destroy(void *self)
{
  Solid *solid = self;
  free(solid->elements);
  free(solid->markers);
  free(solid->boundary);
  free(solid->accepted.position);
  free(solid->trial.position);
  free(solid);
}

static void initial_velocities(const void *self, double *velocities)
{
  const Solid *solid = self;
  memcpy(velocities, solid->accepted.velocity, state_bytes(solid) / 2);
}

static void set_velocities(void *self, const double *velocities)
{
  Solid *solid = self;
  memcpy(solid->trial.velocity, velocities, state_bytes(solid) / 2);
  accept(solid);
}

static void move(void *self, const Step *step, const double *velocities, bool is_prediction __attribute__((unused)))
{
  Solid *solid = self;
  memcpy(solid->trial.velocity, velocities, state_bytes(solid) / 2);
  for (int n = 0; n < solid->node_count; n++) {
    const Vec2 v = solid->accepted.velocity[n], next = solid->trial.velocity[n];
    solid->trial.position[n] =
        vec2_add(solid->accepted.position[n], (Vec2){step_travel(step, v.x, next.x), step_travel(step, v.y, next.y)});
  }
}

static void marker(const void *self, int index, Vec2 *position, Vec2 *velocity)
{
  const Solid *solid = self;
  const SolidMarker *m = &solid->markers[index];
  *position = *velocity = (Vec2){0, 0};
  for (int a = 0; a < ELEMENT_NODES; a++) {
    const int node = solid->elements[m->element].node[a];
    *position = vec2_add_scaled(*position, m->motion[a], solid->trial.position[node]);
    *velocity = vec2_add_scaled(*velocity, m->motion[a], solid->trial.velocity[node]);
  }
}

static void add_rows(const Solid *solid, int index, const double *weights, const MarkerRows *rows)
{
  for (int a = 0; a < ELEMENT_NODES; a++) {
    const int node = solid->elements[solid->markers[index].element].node[a];
    marker_rows_add(rows, own_freedom(2 * node), (Vec2){weights[a], 0});
    marker_rows_add(rows, own_freedom(2 * node + 1), (Vec2){0, weights[a]});
  }
}

static void map_marker(const void *self, int index, const MarkerRows *rows)
{
  add_rows(self, index, ((const Solid *)self)->markers[index].motion, rows);
}

static void read_marker(const void *self, int index, const MarkerRows *rows)
{
  add_rows(self, index, ((const Solid *)self)->markers[index].reading, rows);
}

static Outline outline(const void *self)
{
  const Solid *solid = self;
  return mesh_outline(solid->boundary, solid->boundary_count, solid->trial.position);
}

static void save(const void *self, double *state)
{
  const Solid *solid = self;
  memcpy(state, solid->accepted.position, state_bytes(solid));
}

static void load(void *self, const double *state)
{
  Solid *solid = self;
  memcpy(solid->trial.position, state, state_bytes(solid));
  accept(solid);
}

/* Checkpoints of format 1 had one pressure in each element, which let a bent solid swell on one side and shrink on the
 * other. The present element would answer that with a pressure too large for any step, so the swelling is undone. The
 * sweeps spread a change of area over about ten elements; what is left is smooth, and a step takes it up. */
static void upgrade(void *self)
{
  enum { RESTORING_SWEEPS = 100 };
  Solid *solid = self;
  for (int sweep = 0; sweep < RESTORING_SWEEPS; sweep++)
    for (const Element *element = solid->elements; element < solid->elements + solid->element_count; element++) {
      Vec2 position[ELEMENT_NODES];
      bool is_held[ELEMENT_NODES];
      for (int n = 0; n < ELEMENT_NODES; n++) is_held[n] = solid->spec->tethers[element->node[n]] > 0;
      element_gather(element, solid->trial.position, position);
      element_restore_area(element, is_held, position);
      for (int n = 0; n < ELEMENT_NODES; n++) solid->trial.position[element->node[n]] = position[n];
    }
  accept(solid);
}

const DeformableKind solid_kind = {.advected = true,
                                   .create = create,
                                   .destroy = destroy,
                                   .initial_velocities = initial_velocities,
                                   .set_velocities = set_velocities,
                                   .move = move,
                                   .add_balance = solid_add_balance,
                                   .accept = accept,
                                   .marker = marker,
                                   .map_marker = map_marker,
                                   .read_marker = read_marker,
                                   .outline = outline,
                                   .measure = solid_measure,
                                   .inertial_wrench = solid_inertial_wrench,
                                   .displaced_loads = solid_displaced_loads,
                                   .correct_shape = solid_correct_shape,
                                   .add_arrays = solid_add_arrays,
                                   .save = save,
                                   .load = load,
                                   .upgrade = upgrade};
