/* Functions that users write: expressions, and quantities that depend on time. */
#pragma once

#include "base/diagnostics.h"
#include "table.h"

enum { EXPRESSION_MAX_LENGTH = 4000 };

/* Named numbers for use in expressions. Start one as {0}. Wherever one is taken, NULL stands for none. */
typedef struct {
  char **names;
  double *values;
  int count;
} Parameters;

/* Returns false, with the cause in `found`, if an expression could not use the name or it is taken. */
bool parameters_add(Parameters *parameters, const char *name, double value, Location where, Diagnostics *found);
void parameters_clear(Parameters *parameters);

/* What a user's text is read against. Messages are placed at `where`, and start with `key` unless it is NULL. Nothing
 * here needs to outlive the call that takes it. */
typedef struct {
  const Parameters *parameters;
  const char *key;
  Location where;
  Diagnostics *found;
} ExpressionContext;

/* A number, or an expression in the parameters alone. Returns false, with the cause, unless its value is finite. */
bool expression_evaluate(const char *text, ExpressionContext context, double *value);

/* Whether the text holds this name as a whole word: what orders parameters that are defined by each other. */
bool expression_mentions(const char *text, const char *name);

/* An expression in x and y. */
typedef struct Expression Expression;

/* Returns NULL, with the cause, if the text is not one. */
Expression *expression_compile(const char *text, ExpressionContext context);

/* The same with other names, or NULL for none, in place of x and y. */
Expression *expression_compile_in(const char *text, const char *first, const char *second, ExpressionContext context);
void expression_destroy(Expression *expression);

double expression_at(Expression *expression, double x, double y);

/* A function of time: a constant, an expression in t, or a smooth curve through a table. NULL stands for zero. */
typedef struct Waveform Waveform;

Waveform *waveform_constant(double value);

/* Wrap a C function of time. */
Waveform *waveform_from_function(double (*function)(double time));

/* `scale` times an expression in t; give DEGREE for an angle. One that does not mention t is a constant. Returns NULL
 * if, and only if, the text is refused. */
Waveform *waveform_from_expression(const char *text, double scale, ExpressionContext context);

/* `scale` times the cubic spline through a column, against the first column, which is time and must increase. `column`
 * is a name, or a number counted from 1, or NULL if there are only two. A periodic table spans one whole period, so its
 * last value repeats its first. The waveform keeps nothing of the table. Returns NULL if, and only if, it is refused:
 * faults of the table are placed at its lines, and a column that it lacks at the context. */
Waveform *waveform_from_table(const Table *table, const char *column, bool periodic, double scale,
                              ExpressionContext context);

/* What a case says of a table's units. */
typedef struct {
  bool is_angle, is_in_radians;
  bool has_units, has_scale, has_time_scale; /* whether it gives these keys */
} TableUnits;

/* Warn if the headings of a table that waveform_from_table took name units that the case has not converted. */
void waveform_check_units(const Table *table, const char *column, TableUnits given, ExpressionContext context);

/* Multiply a table's times by a positive factor. */
void waveform_stretch(Waveform *waveform, double factor);

/* Returns false, with the cause, if the waveform is a table that does not reach from time 0 to `end`, rounding aside.
 * Past its ends a table carries on in a straight line, so a last step that overshoots `end` does no harm. */
bool waveform_check_covers(const Waveform *waveform, double end, ExpressionContext context);

void waveform_divide(Waveform *waveform, double divisor);
void waveform_destroy(Waveform *waveform);

/* The times of a table's rows, which increase and are valid as long as the waveform is. Any other waveform has none. */
typedef struct {
  const double *time;
  int count;
  bool periodic; /* whether they repeat, with the period time[count − 1] − time[0] */
} WaveformKnots;

WaveformKnots waveform_knots(const Waveform *waveform);

/* May be NaN or infinite where a user's expression is. */
double waveform_value(Waveform *waveform, double time);

/* The derivative of waveform_value, to about 1e-9 of its scale. It never looks before time 0. */
double waveform_rate(Waveform *waveform, double time);
bool waveform_is_constant(const Waveform *waveform);
