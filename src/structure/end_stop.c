#include "end_stop.h"

/* Times the largest mass that the coordinate could have. */
static const double STIFFNESS = 1e8;

Stop stop_at_start(const Motion *motion, double q, double rate)
{
  const int side = motion->has_limits ? (q >= motion->limits[1]) - (q <= motion->limits[0]) : 0;
  return (Stop){.side = side * rate >= 0 ? side : 0};
}

double stop_confine(Stop stop, const Motion *motion, double q)
{
  if (!motion->has_limits) return q;
  return stop.side == 0 ? fmin(fmax(q, motion->limits[0]), motion->limits[1]) : motion->limits[stop.side > 0];
}

/* A stop may let go only a few times in a step, so that rounding cannot keep the iteration going. */
bool stop_update(Stop *stop, const Motion *motion, double q, double rate)
{
  enum { MOST_RELEASES = 3 };
  if (!motion->has_limits) return false;
  if (stop->side != 0) {
    if (stop->side * rate >= 0 || stop->releases == MOST_RELEASES) return false;
    *stop = (Stop){.releases = stop->releases + 1};
    return true;
  }
  stop->side = (q > motion->limits[1] && rate > 0) - (q < motion->limits[0] && rate < 0);
  return stop->side != 0;
}

void stop_assemble(int unknown, double rate, double fluid_mass, double *residual, Triplets *tangent)
{
  double mass = fluid_mass;
  for (const Triplet *entry = tangent->entries; entry < tangent->entries + tangent->count; entry++)
    if (entry->row == unknown && entry->column == unknown) mass += fabs(entry->value);
  residual[unknown] += STIFFNESS * mass * rate;
  triplets_add(tangent, unknown, unknown, STIFFNESS * mass);
}
