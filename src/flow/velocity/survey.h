/* Measures of the finest level: the functions of Flow that watch it. */
#pragma once

#include "velocity_flow.h"

PetscErrorCode survey_speed(Flow *flow, Vector stream, double *speed);
PetscErrorCode survey_fastest_place(Flow *flow, Vector stream, Vector *place);
PetscErrorCode survey_grid_oscillations(Flow *flow, Vector place, bool *has_grid_oscillations);
PetscErrorCode survey_kinetic_energy(Flow *flow, Vector stream, double *energy);
