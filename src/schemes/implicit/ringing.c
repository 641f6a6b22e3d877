#include "ringing.h"

#include "base/memory.h"
#include "structure/advected.h"

/* Leaning by δ takes about 4δ of the ringing away in a step. Once heard, it is damped for a few steps more. */
static const double GAIN = 2, MEMORY = 0.5;

Ringing ringing_create(const Structure *bodies)
{
  const int count = structure_markers(bodies)->count - structure_markers(bodies)->constrained;
  return (Ringing){0.5, ALLOCATE(count, Vec2), ALLOCATE(count, Vec2), count};
}

void ringing_destroy(Ringing *ringing)
{
  free(ringing->force);
  free(ringing->change);
}

PetscErrorCode ringing_archive(Ringing *ringing, Archive *archive)
{
  PetscFunctionBeginUser;
  PetscCall(archive->numbers(archive, "ringing_weight", &ringing->end_weight, 1));
  PetscCall(archive->numbers(archive, "ringing_force", (double *)ringing->force, 2 * (size_t)ringing->count));
  PetscCall(archive->numbers(archive, "ringing_change", (double *)ringing->change, 2 * (size_t)ringing->count));
  PetscFunctionReturn(0);
}

void ringing_start(Ringing *ringing, const Structure *bodies, bool struck)
{
  const double *velocities = advected_velocities(bodies);
  for (int n = 0; n < advected_unknown_count(bodies); n++) struck = struck || velocities[n] != 0;
  for (int b = 0; b < structure_body_count(bodies); b++) {
    const Body *body = structure_body(bodies, b);
    struck = struck || (body->advected && (vec2_length(body->velocity) > 0 || body->spin != 0));
  }
  ringing->end_weight = struck ? 1 : 0.5;
}

/* The amplitude of the part of one body's forces that alternates, over their size. Forces f ± a change by ±2a. */
static double alternating_share(Ringing *ringing, int first, int count, const Vec2 *impulses, const SchemeStep *step)
{
  double reversal = 0, size = 0;
  for (int m = first; m < first + count; m++) {
    const Vec2 force = vec2_scale(1 / step->dt, impulses[m]);
    const Vec2 change = step->number > 1 ? vec2_sub(force, ringing->force[m]) : (Vec2){0, 0};
    reversal -= vec2_dot(change, ringing->change[m]);
    size += (vec2_dot(force, force) + vec2_dot(ringing->force[m], ringing->force[m])) / 2;
    ringing->force[m] = force;
    ringing->change[m] = change;
  }
  return reversal > 0 && size > 0 ? sqrt(reversal / size) / 2 : 0;
}

void ringing_listen(Ringing *ringing, const Structure *bodies, const Vec2 *impulses, const SchemeStep *step)
{
  double loudest = 0;
  for (int b = 0; b < structure_body_count(bodies); b++) {
    const Body *body = structure_body(bodies, b);
    const int first = body->first_marker - structure_markers(bodies)->constrained;
    if (body->advected) loudest = fmax(loudest, alternating_share(ringing, first, body->marker_count, impulses, step));
  }
  ringing->end_weight = fmin(1, 0.5 + fmax(GAIN * loudest, MEMORY * (ringing->end_weight - 0.5)));
}
