/* The dynamics of a frame and the rigid body on it (Nair & Goza 2022, Eqs. 3, 9, 38 and 42). */
#pragma once

#include "tree.h"

/* Add the body's inertia and weight, less those of the fluid that it encloses, and its joints' springs and loads. */
void rigid_assemble(const Link *link, Vec2 gravity, const Step *step, const ResidualAssembly *assembly);

/* What the markers spent on the enclosed fluid over the step, as loads: the outer fluid never felt it. */
PlanarLoads rigid_enclosed_loads(const Link *link, double dt);

/* The mean rate of change of the real body's momentum over the step, less its weight and buoyancy. Both torques are
 * about the frame's origin in the middle of the step. */
Wrench rigid_inertial_wrench(const Link *link, Vec2 gravity, double dt);
