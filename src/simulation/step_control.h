/* The automatic time step. It holds the CFL number, and follows whatever the case prescribes (forcing.h), the bodies'
 * vibrations (vibration.h), and the viscous decay of the flow. Knows no MPI. */
#pragma once

#include "forcing.h"
#include "vibration.h"

/* A step this many times as long as an automatic one misses a sinusoid's peaks by about 2%, and earns a warning. */
#define FORCING_TOLERATED 2.5
#define VIBRATION_TOLERATED 5

/* An impulsive start is complete only at the end of the first step, and all that follows lags by about as much. So the
 * first two steps are short, and the next ones double, this many times. */
enum { START_DOUBLINGS = 3 };

/* All are doubles, as an archive holds them. */
typedef struct {
  double rung;                /* the step in use, before the end of the run shortens it */
  double limit;               /* on the next step, from the flow and the bodies as they are */
  double least_limit, waited; /* since the rung was last reconsidered, and for how many steps */
  double doublings;           /* that are left of the start */
  double speed, peak_speed;   /* the flow's largest |u| + |v|: now, and so far */
} StepState;

typedef struct {
  const Case *spec;
  Forcing forcing;
  VibrationMeter *meter;
  double known_speed; /* the largest that the case prescribes; may be 0 */
  int patience;       /* the steps to wait before going up */
  StepState state;
  VibrationLimit vibration; /* as the last step found it */
} StepControl;

/* The bodies must be as at time 0, and the case must outlive the control. */
StepControl step_control_create(const Case *spec, const Structure *bodies);
void step_control_destroy(StepControl *control);

/* At time 0, or after loading a state that lacks the control's own: with the last step's length, or 0. */
void step_control_start(StepControl *control, double speed, double last_dt);
PetscErrorCode step_control_archive(StepControl *control, Archive *archive);

/* The length of the step from `time`, fixed or automatic. Call it once for each step. */
double step_control_choose(StepControl *control, double time);

/* After a step. Returns a shorter length to take it again with if it has overshot, or else 0. */
double step_control_observe(StepControl *control, const Structure *bodies, double dt, double speed);

/* Hold the next step to this length, or at the start the step that the doublings lead to. */
void step_control_shorten(StepControl *control, double time, double dt);
