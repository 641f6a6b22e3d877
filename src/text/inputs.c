#include "inputs.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

enum { COURSE_NUMBERS = sizeof(InputCourse) / sizeof(double) };

static InputCourse at_rest(double value)
{
  return (InputCourse){.from = value, .to = value, .value = value};
}

void inputs_add(Inputs *inputs, const char *name, double first)
{
  inputs->items = reallocate(inputs->items, (size_t)inputs->count + 1, sizeof(Input));
  inputs->items[inputs->count++] = (Input){string_copy(name), first, .wanted = first, .course = at_rest(first)};
}

void inputs_clear(Inputs *inputs)
{
  for (int i = 0; i < inputs->count; i++) free(inputs->items[i].name);
  free(inputs->items);
  free(inputs->integrals);
  *inputs = (Inputs){0};
}

Input *inputs_find(const Inputs *inputs, const char *name)
{
  for (int i = 0; inputs && i < inputs->count; i++)
    if (strcmp(inputs->items[i].name, name) == 0) return &inputs->items[i];
  return NULL;
}

double *inputs_copy_wanted(const Inputs *inputs)
{
  double *wanted = ALLOCATE(inputs->count, double);
  for (int i = 0; i < inputs->count; i++) wanted[i] = inputs->items[i].wanted;
  return wanted;
}

void inputs_want(Inputs *inputs, const double *wanted)
{
  for (int i = 0; i < inputs->count; i++) inputs->items[i].wanted = wanted[i];
}

void inputs_watch_integral(Inputs *inputs, Integral *integral)
{
  inputs->integrals = reallocate(inputs->integrals, (size_t)inputs->integral_count + 1, sizeof(Integral *));
  inputs->integrals[inputs->integral_count++] = integral;
}

void inputs_reset(Inputs *inputs)
{
  for (int i = 0; i < inputs->count; i++) inputs->items[i].course = at_rest(inputs->items[i].first);
  for (int n = 0; n < inputs->integral_count; n++) integral_reset(inputs->integrals[n]);
  inputs->step_end = 0;
}

/* A step as long as the ramp, but for rounding, finishes it. */
static InputCourse advance(const Input *input, double target, double time, double end)
{
  InputCourse course = input->course;
  const double before = course.value;
  if (input->ramp == 0) return at_rest(target);
  if (target != course.to) course = (InputCourse){.from = before, .to = target, .start = time};
  const double share = (end - course.start) / input->ramp;
  course.value = share > 1 - 1e-6 ? course.to : course.from + share * (course.to - course.from);
  course.slope = (course.value - before) / (end - time);
  return course;
}

/* An integral is closed off under the old lines before they change. */
void inputs_begin_step(Inputs *inputs, const double *targets, double time, double end)
{
  for (int n = 0; n < inputs->integral_count; n++)
    integral_restart(inputs->integrals[n], (IntegralStart){time, integral_to(inputs->integrals[n], time), end - time});
  for (int i = 0; i < inputs->count; i++) inputs->items[i].course = advance(&inputs->items[i], targets[i], time, end);
  inputs->step_end = end;
}

/* The nudges differ, so that no difference of two inputs hides them. */
void inputs_prepare(Inputs *inputs, double time)
{
  for (int i = 0; i < inputs->count; i++) {
    Input *input = &inputs->items[i];
    input->variable = input->course.value + input->course.slope * (time - inputs->step_end);
    if (inputs->is_nudged) input->variable += 1 / sqrt(1.1 + 0.1 * i);
  }
}

int inputs_state_size(const Inputs *inputs)
{
  return 1 + COURSE_NUMBERS * inputs->count + 3 * inputs->integral_count;
}

void inputs_save(const Inputs *inputs, double *state)
{
  *state++ = inputs->step_end;
  for (int i = 0; i < inputs->count; i++, state += COURSE_NUMBERS)
    memcpy(state, &inputs->items[i].course, sizeof(InputCourse));
  for (int n = 0; n < inputs->integral_count; n++) {
    const IntegralStart start = integral_start(inputs->integrals[n]);
    *state++ = start.time;
    *state++ = start.value;
    *state++ = start.span;
  }
}

void inputs_load(Inputs *inputs, const double *state)
{
  inputs->step_end = *state++;
  for (int i = 0; i < inputs->count; i++, state += COURSE_NUMBERS)
    memcpy(&inputs->items[i].course, state, sizeof(InputCourse));
  for (int n = 0; n < inputs->integral_count; n++, state += 3)
    integral_restart(inputs->integrals[n], (IntegralStart){state[0], state[1], state[2]});
}
