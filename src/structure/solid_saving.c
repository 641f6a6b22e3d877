/* A solid's state in a checkpoint: its nodes' positions, then their velocities.
 *
 * Alula 0.1.0 had one pressure in each element, which let a bent solid swell on one side and shrink on the other. The
 * present element would answer such a state with a pressure too large for any step, so loading undoes the swelling.
 * The state has no room for a version number. Instead 0.1.0 wrote each pair as (x, y) and it is now written as (y, x),
 * so that the sign of the solid's area tells the two apart. */
#include <string.h>

#include "solid_state.h"

/* Enough to spread a change of area over about ten elements. What is left is smooth, and a step takes it up. */
enum { RESTORING_SWEEPS = 100 };

static void swap_axes(const double *from, int pairs, Vec2 *into)
{
  for (int n = 0; n < pairs; n++) into[n] = (Vec2){from[2 * n + 1], from[2 * n]};
}

static double signed_area(const Solid *solid)
{
  double area = 0;
  Vec2 position[ELEMENT_NODES];
  for (int e = 0; e < solid->element_count; e++) {
    element_gather(&solid->elements[e], solid->trial.position, position);
    area += element_area(&solid->elements[e], position);
  }
  return area;
}

static void restore_areas(Solid *solid)
{
  for (int sweep = 0; sweep < RESTORING_SWEEPS; sweep++)
    for (const Element *element = solid->elements; element < solid->elements + solid->element_count; element++) {
      Vec2 position[ELEMENT_NODES];
      bool is_held[ELEMENT_NODES];
      for (int n = 0; n < ELEMENT_NODES; n++) is_held[n] = solid->spec->tethers[element->node[n]] > 0;
      element_gather(element, solid->trial.position, position);
      element_restore_area(element, is_held, position);
      for (int n = 0; n < ELEMENT_NODES; n++) solid->trial.position[element->node[n]] = position[n];
    }
}

void solid_save(const void *self, double *state)
{
  const Solid *solid = self;
  swap_axes((const double *)solid->accepted.position, 2 * solid->node_count, (Vec2 *)state);
}

void solid_load(void *self, const double *state)
{
  Solid *solid = self;
  const int pairs = 2 * solid->node_count;
  swap_axes(state, pairs, solid->trial.position);
  if (signed_area(solid) < 0) {
    memcpy(solid->trial.position, state, sizeof(Vec2) * (size_t)pairs);
    restore_areas(solid);
  }
  solid_kind.accept(solid);
}
