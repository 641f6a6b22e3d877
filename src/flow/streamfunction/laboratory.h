/* The flow's fields as users see them: in the laboratory, with the stream included. The functions are those of flow.h.
 */
#pragma once

#include "back_end.h"

PetscErrorCode laboratory_solve_pressure(Flow *base, const LaboratoryFrame *frame, const MarkerForces *forces);
PetscErrorCode laboratory_field(Flow *base, const LaboratoryFrame *frame, FieldKind kind, int level, Block field);
PetscErrorCode laboratory_sample(Flow *flow, const LaboratoryFrame *frame, FieldKind kind, const Vector *points,
                                 int count, double *values);
PetscErrorCode laboratory_has_grid_oscillations(Flow *flow, Vector place, bool *has_grid_oscillations);
