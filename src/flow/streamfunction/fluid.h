/* Incompressible flow on nested grids, as a streamfunction ψ on the vertices. Knows no bodies: forces come in, and
 * velocities go out, through stencils on the finest level.
 *
 * The velocity is a uniform stream plus (∂ψ/∂y, −∂ψ/∂x). A step is fluid_set_step, fluid_predict, any number of
 * fluid_gather and fluid_respond, and fluid_correct. Functions that return an error code are collective.
 *
 * In a periodic box ψ also holds the mean flow, as a part that is linear in x and y and that impulses drive. Whatever
 * reads or adds to ψ therefore includes it. */
#pragma once

#include "grid/archive.h"
#include "grid/fields.h"
#include "grid/options.h"
#include "planar_grid.h"

typedef struct Fluid Fluid;

/* Rows first, ..., end − 1. */
typedef struct {
  int first, end;
} Rows;

enum { STENCIL_SIZE = 6 };

/* Weights on the square of vertices whose lower left one is (i, j). With those of E·C for one component at one marker,
 * Σ weight·ψ is the velocity there, and impulse·weight is the circulation that an impulse there adds to each vertex.
 * In a periodic box the square may lie anywhere, and wraps. */
typedef struct {
  int i, j;
  double weight[STENCIL_SIZE][STENCIL_SIZE]; /* [row][column] */
} Stencil;

typedef struct {
  Stencil *items;
  int count;
} Stencils;

/* Fill a slab with the vorticity on one level of `grid`. Collective. */
typedef PetscErrorCode (*SlabVorticity)(void *context, const PlanarGrid *grid, int level, Slab vorticity);

/* Fluid at rest. Destroy it even if this fails. */
PetscErrorCode fluid_create(MPI_Comm comm, const PlanarGrid *grid, double viscosity, PoissonKind poisson,
                            Fluid **created);
PetscErrorCode fluid_destroy(Fluid **destroyed);
PetscErrorCode fluid_set_vorticity(Fluid *fluid, SlabVorticity source, void *context);
PetscErrorCode fluid_archive(Fluid *fluid, Archive *archive);

void fluid_set_step(Fluid *fluid, double dt);

/* How fast each wall slides along +x or +y at the end of the next step: bottom, top, left, right. They
 * start at rest. */
void fluid_set_walls(Fluid *fluid, const double speeds[4]);

/* What a periodic box's mean velocity has gained from impulses; zero with other boundaries. */
Vec2 fluid_mean_flow(const Fluid *fluid);

/* α = ν·Δt/(2h²), the only way in which the step enters the response to an impulse. */
double fluid_diffusion_number(const Fluid *fluid);

/* Begin a step without the bodies: s* = (CᵀAC)⁻¹ r. `stream` is relative to the grid, at the step's start. */
PetscErrorCode fluid_predict(Fluid *fluid, Vec2 stream);

/* Σ weight·ψ for each stencil, of the predicted flow if a step is under way. */
PetscErrorCode fluid_gather(Fluid *fluid, Stencils probes, double *values);

/* End the step: s = s* + (CᵀAC)⁻¹ Cᵀ Eᵀ λ. */
PetscErrorCode fluid_correct(Fluid *fluid, Stencils sources, const double *impulses);

/* What those impulses alone would add at the probes, by one flow solve. The flow is left as it is. */
PetscErrorCode fluid_respond(Fluid *fluid, Stencils sources, const double *impulses, Stencils probes, double *values);

/* The streamfunction that one source gives in fluid at rest, on the block of vertices [i, i + columns) × rows, which
 * every rank receives. Bit for bit the same on any number of ranks if the weights are powers of two. */
typedef struct {
  int i, columns;
  Rows rows;
  double *values;
} VertexWindow;

PetscErrorCode fluid_green_function(MPI_Comm comm, const PlanarGrid *grid, double diffusion_number, Stencil source,
                                    VertexWindow block);

/* The largest |u| + |v| on the finest level, infinite if the flow is not finite; and the vertex where it is. */
PetscErrorCode fluid_speed(Fluid *fluid, Vec2 stream, double *speed);
PetscErrorCode fluid_fastest_vertex(Fluid *fluid, Vec2 stream, Vertex *vertex);

/* Between steps: solve for the pressure, with Σ force·weight as −h²∇·f. More of that may come already spread on the
 * finest level, in fluid_share; otherwise `spread` is NULL. */
PetscErrorCode fluid_solve_pressure(Fluid *fluid, Vec2 stream, Stencils sources, const double *forces,
                                    const Slab *spread);

/* ½∫|u|² over the finest level, summed on the cells' faces: what advection conserves in a box. */
PetscErrorCode fluid_kinetic_energy(Fluid *fluid, Vec2 stream, double *energy);

/* With no values: the vertices that this rank holds, which may be transposed; and its rows of a field that is read or
 * stored, which never are. Unless the former is transposed, they are the same. */
Slab fluid_share(const Fluid *fluid);
Slab fluid_layout(const Fluid *fluid);

/* Between steps: a field at one of this rank's vertices. The streamfunction and the pressure leave out what the stream
 * adds to them linearly in x and y. In a periodic or walled box the pressure's mean is zero. */
double fluid_field_at(const Fluid *fluid, FieldKind kind, int level, int i, int j, Vec2 stream);

/* Seconds that this process has spent in the functions of a step. */
double fluid_seconds(const Fluid *fluid);

/* The calls of fluid_correct and fluid_respond so far. */
long fluid_solve_count(const Fluid *fluid);
