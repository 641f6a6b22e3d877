#include "stops.h"

void stops_begin_step(Structure *structure)
{
  for (Link *link = structure->links; link < structure->links + structure->body_count; link++)
    for (Coordinate c = 0; c < PLANAR_COORDINATES; c++)
      link->stops[c] =
          stop_at_start(&link->body.spec->motion[c], link->accepted.coordinates[c], link->accepted.rates[c]);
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
  for (const Link *link = structure->links; link < structure->links + structure->body_count; link++)
    for (Coordinate c = 0; c < PLANAR_COORDINATES; c++) {
      if (link->stops[c].side == 0) continue;
      const int unknown = link->joints[c].unknown;
      stop_assemble(unknown, structure->velocities[unknown], largest_mass(structure, c), assembly->residual,
                    assembly->tangent);
    }
}

int stops_update(Structure *structure)
{
  int changed = -1;
  for (int b = 0; b < structure->body_count; b++)
    for (Coordinate c = 0; c < PLANAR_COORDINATES; c++) {
      Link *link = &structure->links[b];
      const Motion *motion = &link->body.spec->motion[c];
      if (!motion->has_limits) continue;
      const double rate = structure->velocities[link->joints[c].unknown];
      const double q = link->accepted.coordinates[c] + structure->step.dt * (link->accepted.rates[c] + rate) / 2;
      if (stop_update(&link->stops[c], motion, q, rate)) changed = b;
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
