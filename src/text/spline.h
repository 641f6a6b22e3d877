/* Cubic splines, held as a value and a slope at each knot. */
#pragma once

#include <stdbool.h>

/* There are at least two knots, and they increase. */
typedef struct {
  double *knot, *value, *slope;
  int count;
} Spline;

Spline spline_create(int count);
void spline_destroy(Spline *spline);

/* Set the slopes that make the second derivative continuous. A periodic spline's last value repeats its first. Any
 * other has not-a-knot ends, so it reproduces a cubic exactly. */
void spline_fit(Spline *spline, bool periodic);

/* The value and the derivative of the cubic that starts at knot `piece`, a fraction of the way to the next knot. */
double spline_value(const Spline *spline, int piece, double fraction);
double spline_derivative(const Spline *spline, int piece, double fraction);

/* The last of `count` increasing knots, the very last excepted, that is not above `at`; 0 if all are. */
int spline_find_piece(const double *knot, int count, double at);
