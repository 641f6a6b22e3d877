/* What a Fluid holds, for the files of this folder. */
#pragma once

#include "hierarchy.h"
#include "spectral.h"

struct Fluid {
  PlanarGrid given, grid; /* the latter with the slabs' cell counts */
  double viscosity;
  HierarchySolver solver;

  /* The state. Vorticity is not stored: inside a level it is Lψ, and on its edges it is the edges' z/α. */
  Hierarchy flow;
  Field *advection;  /* for each level, at the start of the last step */
  double edge_alpha; /* the α that the edges' z was found with */
  double last_dt;    /* 0 before the first step */

  double dt;
  bool predicting; /* between fluid_predict and fluid_correct */
  Rows predicted;  /* the rows of the finest level that hold s* */
  double *vorticity_rows[3];

  Hierarchy response, pressure; /* made when first needed */
  Spectral *mirrored;           /* for the pressure between walls; likewise */
  double seconds;
  long solve_count;
};

/* h²ω on an edge of a level. */
static inline double edge_vorticity(const Fluid *fluid, int level, EdgeSide side, int index)
{
  return fluid->flow.level[level].edges.line[PART_Z][side][index] * ((double)(1L << 2 * level) / fluid->edge_alpha);
}

/* In the slabs' axes, at one of this rank's vertices or a row beyond them: the velocity, and h²ω. */
Vec2 vertex_velocity(const Fluid *fluid, int level, int i, int j, Vec2 stream);
double vertex_circulation(const Fluid *fluid, int level, int i, int j);

/* From the head that pressure.c finds. */
double vertex_pressure(const Fluid *fluid, int level, int i, int j, Vec2 stream);

/* Set the walls' vorticity from the present flow and their speeds. Collective. */
PetscErrorCode fluid_find_wall_vorticity(Fluid *fluid);

/* Three neighbouring rows of h²ω, edges included, from column −1 in a periodic box. Only one window may be in use at a
 * time. */
typedef struct {
  const Fluid *fluid;
  double *w[3];
  int level, j;
} VorticityWindow;

VorticityWindow vorticity_window(const Fluid *fluid);

/* Rows j − 1, j and j + 1. Moving up by one row finds only the new one. */
double *const *vorticity_window_slide(VorticityWindow *window, int level, int j);

typedef enum {
  TERMS_AB2,        /* source ← r, the explicit side of the step; `advection` ← N */
  TERMS_KEEP_START, /* `advection` ← (1 − αL) w, for the midpoint rule; the source is left alone */
  TERMS_MIDPOINT    /* source ← `advection` + Δt·N */
} Terms;

/* From the present flow, and a stream in the case's axes. Collective. */
PetscErrorCode fluid_load_terms(Fluid *fluid, Vec2 stream, Terms terms);
