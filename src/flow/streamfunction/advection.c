/* The explicit side of the flow's equation: r in (CᵀAC) s* = r (Nair & Goza 2022, Eqs. 8 and 36).
 *
 * The vorticity obeys ∂ω/∂t = −∇·(u ω) + ν∇²ω. Let L be the five-point negative Laplacian in cell units, w = h²ω = Lψ,
 * and α = ν·Δt/(2h²). Crank–Nicolson for diffusion and Adams–Bashforth for advection give (1 + αL) w⁺ = r, with
 *
 *     r = (1 − αL) w + Δt·(N + (Δt/2Δt⁻)·(N − N⁻)),     N = −∇·(u w),
 *
 * where ⁻ marks the step before. N is centred on the vertices. It equals the curl of u × ω on the staggered grid, so it
 * conserves circulation and energy. elliptic/poisson.h solves for ψ⁺. */
#include "advection.h"

#include "base/simd.h"
#include "vorticity_window.h"

typedef struct {
  double alpha, dt;
  double flux_scale;  /* −1/(4h²), or + on transposed slabs */
  Vec2 stream;        /* times 2h, as a difference of ψ */
  double now, before; /* the weights of N and N⁻ */
} ExplicitCoefficients;

/* Pointers to vertex 0 of a row and of its neighbours. */
typedef struct {
  const double *psi_below, *psi_above;
  const double *w_below, *w, *w_above;
} NeighbourRows;

typedef struct {
  Fluid *fluid;
  Vec2 stream;
  Terms terms;
  VorticityWindow window;
} ExplicitPass;

/* N */
INLINED double advection_at(const ExplicitCoefficients *c, const NeighbourRows *s, long i)
{
  const double east = (s->psi_above[i + 1] - s->psi_below[i + 1] + c->stream.x) * s->w[i + 1];
  const double west = (s->psi_above[i - 1] - s->psi_below[i - 1] + c->stream.x) * s->w[i - 1];
  const double north = (s->psi_above[i - 1] - s->psi_above[i + 1] + c->stream.y) * s->w_above[i];
  const double south = (s->psi_below[i - 1] - s->psi_below[i + 1] + c->stream.y) * s->w_below[i];
  return c->flux_scale * ((east - west) + (north - south));
}

/* (1 − αL) w */
INLINED double diffused_at(const ExplicitCoefficients *c, const NeighbourRows *s, long i)
{
  return s->w[i] + c->alpha * ((s->w[i - 1] + s->w[i + 1]) + (s->w_below[i] + s->w_above[i]) - 4 * s->w[i]);
}

VECTORIZED static void explicit_span(Terms terms, long first, long end, ExplicitCoefficients c, NeighbourRows s,
                                     double *restrict kept, double *restrict r)
{
  switch (terms) {
  case TERMS_AB2:
    for (long i = first; i < end; i++) {
      const double now = advection_at(&c, &s, i);
      r[i] = diffused_at(&c, &s, i) + c.now * now + c.before * kept[i];
      kept[i] = now;
    }
    break;
  case TERMS_KEEP_START:
    for (long i = first; i < end; i++) r[i] = diffused_at(&c, &s, i);
    break;
  case TERMS_MIDPOINT:
    for (long i = first; i < end; i++) r[i] = kept[i] + c.dt * advection_at(&c, &s, i);
  }
}

static ExplicitCoefficients find_coefficients(const Fluid *fluid, int level, Vec2 stream)
{
  const double h = planar_spacing(&fluid->grid, level), dt = fluid->dt;
  const double lag = fluid->last_dt > 0 ? dt / (2 * fluid->last_dt) : 0;
  return (ExplicitCoefficients){.alpha = fluid->viscosity * dt / (2 * h * h),
                                .dt = dt,
                                .flux_scale = (fluid->solver.slabs.transposed ? 1 : -1) / (4 * h * h),
                                .stream = vec2_scale(2 * h, stream),
                                .now = dt * (1 + lag),
                                .before = -dt * lag};
}

static void explicit_row(void *context, int level, int j, double *r)
{
  ExplicitPass *pass = context;
  const Fluid *fluid = pass->fluid;
  const Slabs *slabs = &fluid->solver.slabs;
  const ExplicitCoefficients c = find_coefficients(fluid, level, pass->stream);
  const double *psi = field_row(slabs, &fluid->flow.level[level].psi, j);
  const int nx = slabs->nx;
  const int first = slabs_first_column(slabs);

  double *const *w = vorticity_window_slide(&pass->window, level, j);
  const NeighbourRows rows = {psi - slabs->stride, psi + slabs->stride, w[0], w[1], w[2]};
  double *kept = field_row(slabs, &fluid->advection[level], j);
  if (row_is_covered(slabs, level, j)) { /* the middle comes from the finer level */
    explicit_span(pass->terms, first, nx / 4 + 1, c, rows, kept, r);
    explicit_span(pass->terms, 3 * nx / 4, nx, c, rows, kept, r);
  } else {
    explicit_span(pass->terms, first, nx, c, rows, kept, r);
  }
}

PetscErrorCode fluid_load_terms(Fluid *fluid, Vec2 stream, Terms terms)
{
  const Rows rows = slabs_unknown_rows(&fluid->solver.slabs);
  ExplicitPass pass = {fluid, slabs_orient(&fluid->solver.slabs, stream), terms, vorticity_window_create(fluid)};

  PetscFunctionBeginUser;
  if (fluid->last_dt == 0 && terms != TERMS_MIDPOINT) PetscCall(fluid_find_wall_vorticity(fluid));
  if (terms == TERMS_KEEP_START) {
    for (int level = 0; level < fluid->grid.levels; level++)
      for (int j = rows.first; j < rows.end; j++)
        explicit_row(&pass, level, j, field_row(&fluid->solver.slabs, &fluid->advection[level], j));
  } else {
    PetscCall(hierarchy_set_source(&fluid->flow, explicit_row, &pass));
  }
  vorticity_window_destroy(&pass.window);
  PetscFunctionReturn(0);
}
