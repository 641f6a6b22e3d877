/* Numbers that a program changes between steps, and that expressions in time may use.
 *
 * Within a step each is a straight line in time. A new value is reached over the input's ramp, or at once if it has
 * none. So an input that sets a position gives it the rate (change)/(ramp), and never an infinite one. */
#pragma once

#include <stdbool.h>

#include "integral.h"

/* All are doubles, as an archive holds them. */
typedef struct {
  double from, to, start; /* the ramp under way, and the time at which it began */
  double value, slope;    /* at the end of the last step begun, and over it */
} InputCourse;

typedef struct {
  char *name;
  double first, ramp;
  double wanted; /* what the program has set; the next step takes it */
  InputCourse course;
  double variable; /* that expressions read */
} Input;

/* Start one as {0}. Expressions point into it, so it must not move, and must have all its inputs before the first. */
typedef struct {
  Input *items;
  int count;
  double step_end;
  Integral **integrals; /* of expressions that use them */
  int integral_count;
  bool is_nudged; /* while true, each reads as about 1 more, so that a survey can see what they would move */
} Inputs;

void inputs_add(Inputs *inputs, const char *name, double first);
void inputs_clear(Inputs *inputs);

/* NULL if there is none of that name. `inputs` may be NULL. */
Input *inputs_find(const Inputs *inputs, const char *name);

/* What is wanted of each. The caller frees the copy. */
double *inputs_copy_wanted(const Inputs *inputs);
void inputs_want(Inputs *inputs, const double *wanted);

/* The integral must last as long as the inputs are used. */
void inputs_watch_integral(Inputs *inputs, Integral *integral);

/* Go back to the first values at time 0, but for what is wanted. */
void inputs_reset(Inputs *inputs);

/* Head for these values, one for each input, in a step from `time` to `end`. */
void inputs_begin_step(Inputs *inputs, const double *targets, double time, double end);

/* Set the variables, for an expression that is about to be evaluated at this time. */
void inputs_prepare(Inputs *inputs, double time);

/* Their courses as numbers, without what is wanted. */
int inputs_state_size(const Inputs *inputs);
void inputs_save(const Inputs *inputs, double *state);
void inputs_load(Inputs *inputs, const double *state);
