/* Bodies for tests, and stepping them in a vacuum. */
#pragma once

#include "structure/measures.h"

/* Fixed, massless and at the origin, with markers 2 cells apart. A spec owns its outline and waveforms. */
BodySpec rigid_spec(Outline outline, int parent);
BodySpec beam_spec(Outline outline, int parent, BeamSpec beam);
void specs_destroy(BodySpec *specs, int count);

Motion driven(double (*path)(double time));
Motion sprung(double stiffness, double damping, double initial, double initial_rate);

/* Fill a shape evenly with this mass. */
void give_mass(BodySpec *spec, double mass);

/* An open arc of unit radius about the origin, anticlockwise from (1, 0). */
Outline arc_outline(double angle);

/* A body's state in the plane's own types. */
Pose body_pose(const Body *body);
Vec2 beam_tip(const Structure *structure, int body);

/* The numbers of one of a body's arrays, for the caller to free. */
double *body_array(const Structure *structure, int body, const char *name, int *rows);

/* J as a dense matrix, row after row, for the caller to free. */
double *dense_tangent(Structure *structure, double *residual);

/* Replace x by −A⁻¹x, for a dense A that needs no pivoting. A is overwritten. */
void solve_negated(int n, double *a, double *x);

/* Newton's method on R = 0, to 1e-10 in position. Returns the iterations taken. */
int solve_step(Structure *structure);
void accept_step(Structure *structure);

/* Begin, solve and accept. */
int vacuum_step(Structure *structure, double time, double dt);
