/* Measures of the finest level: the functions of Flow that watch it. */
#pragma once

#include "velocity_flow.h"

PetscErrorCode survey_speed(Flow *base, Vector stream, double *speed);
PetscErrorCode survey_fastest_place(Flow *base, Vector stream, Vector *place);
PetscErrorCode survey_grid_oscillations(Flow *base, Vector place, bool *has_grid_oscillations);
PetscErrorCode survey_kinetic_energy(Flow *base, Vector stream, double *energy);
