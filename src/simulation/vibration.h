/* The time scales of the bodies that the flow moves: springs, and whichever modes of an elastic body carry energy. No
 * model can say beforehand which those are, so they are measured as the run goes. */
#pragma once

#include "grid/archive.h"
#include "structure/structure.h"

/* ω·Δt for the longest automatic step under a vibration of angular frequency ω: 100 steps a cycle. The trapezoidal
 * rule lags by (ω·Δt)²/12, which then adds up to 0.02 radians in ten cycles. */
#define VIBRATION_PHASE_STEP 0.0625

/* The first step is often impulsive and is left out, and a second derivative takes three more. */
enum { VIBRATION_FIRST_STEP = 4 };

typedef struct VibrationMeter VibrationMeter;

/* The bodies must be as at time 0. */
VibrationMeter *vibration_meter_create(const Structure *bodies);
void vibration_meter_destroy(VibrationMeter *meter);
PetscErrorCode vibration_meter_archive(VibrationMeter *meter, Archive *archive);

typedef struct {
  double step; /* the longest that follows every body; infinite if there is no limit */
  int body;    /* that sets it */
} VibrationLimit;

/* After each step. `flow_speed` is the largest that the flow has had. */
VibrationLimit vibration_meter_update(VibrationMeter *meter, const Structure *bodies, double dt, double flow_speed);
