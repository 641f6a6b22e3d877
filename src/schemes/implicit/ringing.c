#include "ringing.h"

#include "base/memory.h"
#include "structure/advected.h"

/* θ − ½ is GAIN times the share of the forces that alternates. A step multiplies a very fast vibration by −(1 − θ)/θ,
 * so θ = ½ + δ removes about 4δ of it. With this gain, ringing of a quarter of the forces is removed in one step. */
static const double GAIN = 2;

/* θ − ½ falls by at most this factor in a step. Alternation shows only over three steps, so without this θ would drop
 * to ½ as soon as the damping broke the pattern, before the vibration had gone. */
static const double DECAY = 0.5;

Ringing ringing_create(const Structure *bodies, int dimension)
{
  const int count = structure_markers(bodies)->count - structure_markers(bodies)->constrained;
  const size_t size = (size_t)dimension * (size_t)count;
  return (Ringing){0.5, dimension, count, ALLOCATE(size, double), ALLOCATE(size, double)};
}

void ringing_destroy(Ringing *ringing)
{
  free(ringing->forces);
  free(ringing->changes);
}

PetscErrorCode ringing_archive(Ringing *ringing, Archive *archive)
{
  const size_t size = (size_t)ringing->dimension * (size_t)ringing->marker_count;

  PetscFunctionBeginUser;
  PetscCall(archive->numbers(archive, "ringing_weight", &ringing->theta, 1));
  PetscCall(archive->numbers(archive, "ringing_force", ringing->forces, size));
  PetscCall(archive->numbers(archive, "ringing_change", ringing->changes, size));
  PetscFunctionReturn(0);
}

void ringing_start(Ringing *ringing, const Structure *bodies, bool is_impulsive)
{
  const double *velocities = advected_velocities(bodies);
  for (int n = 0; n < advected_unknown_count(bodies); n++) is_impulsive = is_impulsive || velocities[n] != 0;
  for (int b = 0; b < structure_body_count(bodies); b++) {
    const Body *body = structure_body(bodies, b);
    is_impulsive =
        is_impulsive ||
        (body->advected && (vector_length(body->linear_velocity) > 0 || vector_length(body->angular_velocity) > 0));
  }
  ringing->theta = is_impulsive ? 1 : 0.5;
}

/* The amplitude of the part of one body's forces that alternates, over their size. Forces f ± a change by ±2a, so the
 * product of two successive changes is −4a². This also records the forces for the next step. */
static double alternating_share(Ringing *ringing, int first, int count, const double *impulses, const SchemeStep *step)
{
  const int dimension = ringing->dimension;
  double reversal = 0, size = 0;
  for (int m = first; m < first + count; m++) {
    const Vector force = vector_scale(1 / step->dt, vector_load(impulses, dimension, m));
    const Vector last_force = vector_load(ringing->forces, dimension, m);
    const Vector change = step->number > 1 ? vector_sub(force, last_force) : (Vector){0, 0, 0};
    reversal -= vector_dot(change, vector_load(ringing->changes, dimension, m));
    size += (vector_dot(force, force) + vector_dot(last_force, last_force)) / 2;
    vector_store(ringing->forces, dimension, m, force);
    vector_store(ringing->changes, dimension, m, change);
  }
  return reversal > 0 && size > 0 ? sqrt(reversal / size) / 2 : 0;
}

void ringing_update(Ringing *ringing, const Structure *bodies, const double *impulses, const SchemeStep *step)
{
  double largest_share = 0;
  for (int b = 0; b < structure_body_count(bodies); b++) {
    const Body *body = structure_body(bodies, b);
    const int first = body->first_marker - structure_markers(bodies)->constrained;
    if (body->advected)
      largest_share = fmax(largest_share, alternating_share(ringing, first, body->marker_count, impulses, step));
  }
  ringing->theta = fmin(1, 0.5 + fmax(GAIN * largest_share, DECAY * (ringing->theta - 0.5)));
}
