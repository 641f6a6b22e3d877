/* The elliptic problem on all levels (Colonius & Taira 2008). Sources pass from fine to coarse, so that every level
 * sees all the vorticity; edges pass from coarse to fine, so that every level sees the far field. */
#pragma once

#include "poisson.h"
#include "restriction.h"
#include "walls.h"

/* What any number of nests on one grid share. It must stay where it was created. */
typedef struct {
  Slabs slabs;
  int levels;
  Poisson *poisson;
  Influence *influence; /* with walls */
  Restriction restriction;
  Ring ring; /* with several levels */
  double *batch[BATCH_ROWS];
  double *patch; /* footprints, spread over this rank's rows */
  size_t patch_size;
} NestSolver;

/* Turning would change the last bits, so the rank-independent solver needs four of the grid's own rows for each rank.
 */
typedef enum { SOLVER_TRIDIAGONAL, SOLVER_RANK_INDEPENDENT, SOLVER_FFTW_MPI } SolverKind;

PetscErrorCode nest_solver_create(MPI_Comm comm, const Grid *grid, SolverKind kind, NestSolver *solver);
PetscErrorCode nest_solver_destroy(NestSolver *solver);

typedef struct {
  Field source;
  Field psi; /* made when first solved for */
  Edges edges;
} NestLevel;

typedef struct {
  NestSolver *solver;
  NestLevel *level;
  Vec2 mean_flow; /* in a periodic box, times h: the source's impulse over the area. Part of ψ once solved for */
  double sliding[EDGE_COUNT]; /* the walls' speeds, times h */
} Nest;

/* Everything below is collective. Creating a nest that exists, or destroying one that does not, does nothing. */
PetscErrorCode nest_create(NestSolver *solver, Nest *nest);
PetscErrorCode nest_destroy(Nest *nest);

/* Write the interior of row j of a level's source, in cell units. A covered middle may be skipped. It is called for
 * this rank's interior rows in order, level after level. */
typedef void (*RowSource)(void *context, int level, int j, double *row);

PetscErrorCode nest_set_source(Nest *nest, RowSource source, void *context);
PetscErrorCode nest_clear_source(Nest *nest);

/* Add a source that is zero but on some rows of the finest level. */
PetscErrorCode nest_add_rows(Nest *nest, RowSource source, void *context, Rows rows);

/* Add Σ amount·weight on the finest level. It costs only the rows that the footprints touch. */
PetscErrorCode nest_add_source(Nest *nest, Footprints footprints, const double *amounts);

/* ψ everywhere, halos included. `alpha` is the finest level's. */
PetscErrorCode nest_solve(Nest *nest, double alpha);

/* The cheaper way to a few rows: the edges of every level, and then any rows of the finest. */
PetscErrorCode nest_solve_edges(Nest *nest, double alpha);
PetscErrorCode nest_solve_finest(Nest *nest, double alpha, Rows rows);

/* After this rank's rows of ψ have changed. */
PetscErrorCode nest_fill_halo(Nest *nest, int level);

/* Σ weight·ψ on the finest level, for each footprint. */
PetscErrorCode nest_gather(const Nest *nest, Footprints probes, double *values);

/* The rest are not collective. ψ on the finest level, wrapped if need be, or 0 if another rank holds it. */
double nest_own_value(const Nest *nest, int i, int j);

Rows footprints_rows(const Slabs *slabs, Footprints footprints);

/* Add Σ amount·weight to this rank's rows of a field. */
void footprints_spread(const Slabs *slabs, Footprints footprints, const double *amounts, Field *field);
