/* The step of Nair & Goza 2022, `time.scheme: ab2`: Adams–Bashforth for advection, Crank–Nicolson for diffusion, and
 * the bodies strongly coupled by a block LU factorisation, Eqs. 36–40. The symbols are those of flow.h and coupler.h.
 */
#include "base/memory.h"
#include "scheme.h"

typedef struct {
  Scheme base;
  Flow *flow;
  Coupler *coupler;
} ExplicitScheme;

static PetscErrorCode advance(Scheme *scheme, const SchemeStep *step, double *advected_impulses PETSC_UNUSED,
                              int *iterations)
{
  Flow *flow = ((ExplicitScheme *)scheme)->flow;
  Coupler *coupler = ((ExplicitScheme *)scheme)->coupler;

  PetscFunctionBeginUser;
  /* Eq. 36: the flow without the bodies, s* = (CᵀAC)⁻¹ r. */
  PetscCall(flow->predict(flow, step->relative_stream));
  /* Eqs. 37–39: the markers' impulses λ and the bodies' motion, from K = P B′ Pᵀ alone. */
  PetscCall(coupler_solve(coupler, step->end));
  /* Eq. 40: the flow with them, s = s* + (CᵀAC)⁻¹ CᵀPᵀλ. */
  PetscCall(flow->correct(flow, coupler_stencils(coupler), coupler_impulses(coupler)));
  *iterations = coupler_report(coupler)->iterations;
  PetscFunctionReturn(0);
}

static PetscErrorCode destroy(Scheme *scheme)
{
  free(scheme);
  return 0;
}

Scheme *explicit_scheme_create(Flow *flow, Coupler *coupler)
{
  ExplicitScheme *scheme = ALLOCATE(1, ExplicitScheme);
  *scheme = (ExplicitScheme){{.destroy = destroy, .advance = advance}, flow, coupler};
  return &scheme->base;
}
