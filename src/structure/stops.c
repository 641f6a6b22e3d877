#include "stops.h"

/* Times the largest mass that the coordinate could have. */
static const double STIFFNESS = 1e8;

void stops_begin_step(Structure *structure)
{
  for (Link *link = structure->links; link < structure->links + structure->body_count; link++)
    for (Coordinate c = 0; c < PLANAR_COORDINATES; c++) {
      const Motion *motion = &link->body.spec->motion[c];
      const double q = link->accepted.coordinates[c], rate = link->accepted.rates[c];
      const int side = motion->has_limits ? (q >= motion->limits[1]) - (q <= motion->limits[0]) : 0;
      link->stops[c] = (Stop){.side = side * rate >= 0 ? side : 0};
    }
}

/* The fluid's share is that of a square as large as all the bodies together. */
static double largest_mass(const Structure *structure, Coordinate c)
{
  Box bounds = box_empty();
  for (int m = 0; m < structure->markers.count; m++) bounds = box_include(bounds, structure->marker_positions[m]);
  const double size = vec2_distance(bounds.low, bounds.high);
  return structure->parameters.fluid_density * pow(size, c == COORDINATE_ANGLE ? 4 : 2);
}

void stops_assemble(const Structure *structure, const ResidualAssembly *assembly)
{
  const int entries = assembly->tangent->count;
  for (const Link *link = structure->links; link < structure->links + structure->body_count; link++)
    for (Coordinate c = 0; c < PLANAR_COORDINATES; c++) {
      if (link->stops[c].side == 0) continue;
      const int unknown = link->joints[c].unknown;
      double mass = largest_mass(structure, c);
      for (const Triplet *entry = assembly->tangent->entries; entry < assembly->tangent->entries + entries; entry++)
        if (entry->row == unknown && entry->column == unknown) mass += fabs(entry->value);
      assembly->residual[unknown] += STIFFNESS * mass * structure->velocities[unknown];
      triplets_add(assembly->tangent, unknown, unknown, STIFFNESS * mass);
    }
}

/* A stop may let go only a few times in a step, so that rounding cannot keep the iteration going. */
static bool update(Link *link, Coordinate c, double dt, double rate)
{
  enum { MOST_RELEASES = 3 };
  const Motion *motion = &link->body.spec->motion[c];
  Stop *stop = &link->stops[c];
  if (stop->side != 0) {
    if (stop->side * rate >= 0 || stop->releases == MOST_RELEASES) return false;
    *stop = (Stop){.releases = stop->releases + 1};
    return true;
  }
  const double q = link->accepted.coordinates[c] + dt * (link->accepted.rates[c] + rate) / 2;
  stop->side = (q > motion->limits[1] && rate > 0) - (q < motion->limits[0] && rate < 0);
  return stop->side != 0;
}

int stops_update(Structure *structure)
{
  int changed = -1;
  for (int b = 0; b < structure->body_count; b++)
    for (Coordinate c = 0; c < PLANAR_COORDINATES; c++) {
      Link *link = &structure->links[b];
      if (link->body.spec->motion[c].has_limits &&
          update(link, c, structure->step.dt, structure->velocities[link->joints[c].unknown]))
        changed = b;
    }
  return changed;
}

bool stops_were_struck(const Structure *structure)
{
  for (const Link *link = structure->links; link < structure->links + structure->body_count; link++)
    for (Coordinate c = 0; c < PLANAR_COORDINATES; c++)
      if (link->stops[c].side != 0 && link->trial.coordinates[c] != link->accepted.coordinates[c]) return true;
  return false;
}
