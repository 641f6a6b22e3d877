/* Panels are laid from time 0 as they are needed. Each is halved until the rule on it agrees with that on its halves.
 */
#include "integral.h"

#include <math.h>

#include "base/memory.h"
#include "spline.h"

/* The first panel's length; and as fractions of its start, any other's longest and shortest. The longest is what keeps
 * a short pulse from falling between the rule's points, and the shortest lets a jump be passed. */
static const double FIRST_PANEL = 0x1p-30, LONGEST_PANEL = 0x1p-10, SHORTEST_PANEL = 0x1p-40;
static const double TOLERANCE = 1e-11;

/* Past this, as with a function that is noise, panels are no longer halved. */
enum { MOST_HALVED_PANELS = 1 << 22 };

struct Integral {
  double (*function)(void *context, double time);
  void *context;
  double *time, *value; /* where each panel starts, and the last ends */
  int count, capacity;
  double largest; /* of the function's sizes so far */
  double initial, span;
};

Integral *integral_create(double (*function)(void *context, double time), void *context, double initial)
{
  Integral *integral = ALLOCATE(1, Integral);
  *integral = (Integral){function, context, ALLOCATE(1, double), ALLOCATE(1, double), 1, 1, 0, initial, 0};
  integral->value[0] = initial;
  return integral;
}

void integral_destroy(Integral *integral)
{
  if (!integral) return;
  free(integral->time);
  free(integral->value);
  free(integral);
}

IntegralStart integral_start(const Integral *integral)
{
  return (IntegralStart){integral->time[0], integral->value[0], integral->span};
}

void integral_restart(Integral *integral, IntegralStart start)
{
  integral->time[0] = start.time;
  integral->value[0] = start.value;
  integral->span = start.span;
  integral->count = 1;
  integral->largest = 0;
}

void integral_reset(Integral *integral)
{
  integral_restart(integral, (IntegralStart){0, integral->initial, 0});
}

/* Gauss–Lobatto with four points, which sees a jump that lies next to an end. */
static double quadrature(const Integral *integral, double start, double end)
{
  const double middle = (start + end) / 2, half = (end - start) / 2, offset = half / sqrt(5);
  const double ends = integral->function(integral->context, start) + integral->function(integral->context, end);
  const double inner =
      integral->function(integral->context, middle - offset) + integral->function(integral->context, middle + offset);
  return half * (ends + 5 * inner) / 6;
}

static void add_panel(Integral *integral)
{
  const int last = integral->count - 1;
  const double start = integral->time[last];
  double length = fmax(start == 0 ? FIRST_PANEL : LONGEST_PANEL * start, integral->span / 4);
  if (last > 0) length = fmin(length, 2 * (start - integral->time[last - 1]));
  if (last >= MOST_HALVED_PANELS) length = LONGEST_PANEL * start;
  double whole = quadrature(integral, start, start + length);
  while (last < MOST_HALVED_PANELS && start + integral->span > 0 &&
         length > SHORTEST_PANEL * (start + integral->span)) {
    const double first = quadrature(integral, start, start + length / 2);
    const double second = quadrature(integral, start + length / 2, start + length);
    integral->largest = fmax(integral->largest, (fabs(first) + fabs(second)) / length);
    if (!(fabs(first + second - whole) > TOLERANCE * integral->largest * length)) break;
    whole = first;
    length /= 2;
  }
  if (integral->count == integral->capacity) {
    integral->capacity *= 2;
    integral->time = reallocate(integral->time, (size_t)integral->capacity, sizeof(double));
    integral->value = reallocate(integral->value, (size_t)integral->capacity, sizeof(double));
  }
  integral->time[integral->count] = start + length;
  integral->value[integral->count++] = integral->value[last] + whole;
}

double integral_to(Integral *integral, double time)
{
  if (!isfinite(time)) return NAN;
  if (time == integral->time[0]) return integral->value[0];
  while (integral->count < 2 || integral->time[integral->count - 1] <= time) add_panel(integral);
  const int panel = spline_find_piece(integral->time, integral->count, fmax(time, integral->time[0]));
  return integral->value[panel] + quadrature(integral, integral->time[panel], time);
}
