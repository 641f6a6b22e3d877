/* Expressions that users write, and the parameters in them. */
#pragma once

#include "base/diagnostics.h"
#include "base/vector.h"
#include "inputs.h"

enum { EXPRESSION_MAX_LENGTH = 4000 };

/* Named numbers for use in expressions. Start one as {0}. Wherever one is taken, NULL stands for none. */
typedef struct {
  char **names;
  double *values;
  int count;
  Inputs *inputs; /* borrowed; NULL for none. Only expressions in time may use them */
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

/* Report an error at the context's place, after its key. */
void context_error(ExpressionContext context, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* A number, or an expression in the parameters alone. Returns false, with the cause, unless its value is finite. */
bool expression_evaluate(const char *text, ExpressionContext context, double *value);

/* Whether the text holds this name as a whole word: what orders parameters that are defined by each other. */
bool expression_mentions(const char *text, const char *name);

/* Whether the text depends on time: by t, or by an input. */
bool expression_varies_in_time(const char *text, ExpressionContext context);

/* An expression in x and y. */
typedef struct Expression Expression;

/* Returns NULL, with the cause, if the text is not one. */
Expression *expression_compile(const char *text, ExpressionContext context);

/* The same with other names, or NULL for none, in place of x and y. */
Expression *expression_compile_in(const char *text, const char *first, const char *second, ExpressionContext context);
void expression_destroy(Expression *expression);

double expression_at(Expression *expression, double x, double y);

/* An expression in t and up to two other names. A parameter hides the variable of its name, so that a key may gain
 * variables without changing what a case means. */
Expression *expression_compile_in_time(const char *text, const char *first, const char *second,
                                       ExpressionContext context);
bool expression_has_variable(const char *text, const char *name, ExpressionContext context);
double expression_at_time(Expression *expression, double x, double y, double time);

/* An expression in x, y and z, and in t too if `has_time`. */
Expression *expression_compile_in_space(const char *text, bool has_time, ExpressionContext context);
double expression_in_space(Expression *expression, Vector place, double time);

/* The inputs, if it uses any; else NULL. `expression` may be NULL. */
Inputs *expression_inputs(const Expression *expression);

/* Whether it uses the input with this index. `expression` may be NULL. */
bool expression_uses_input(const Expression *expression, int input);
