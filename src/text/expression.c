/* Expressions, evaluated by muparser. Its names and characters are checked here first: that gives better messages, and
 * shuts out its assignments and strings. */
#include "expression.h"

#include <math.h>
#include <muParserDLL.h>
#include <string.h>

#include "base/memory.h"
#include "number.h"
#include "text.h"

#define DIGITS "0123456789"
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_" DIGITS

enum { NAME_MAX_LENGTH = 64 };

static const char *const FUNCTIONS[] = {"sin",  "cos",   "tan",   "asin",  "acos",  "atan", "atan2", "sinh",
                                        "cosh", "tanh",  "asinh", "acosh", "atanh", "exp",  "ln",    "log",
                                        "log2", "log10", "sqrt",  "pow",   "abs",   "sign", "rint",  "floor",
                                        "ceil", "mod",   "erf",   "min",   "max",   "sum",  "avg"};

static bool name_is_function(const char *name)
{
  for (size_t i = 0; i < LENGTH_OF(FUNCTIONS); i++)
    if (strcmp(name, FUNCTIONS[i]) == 0) return true;
  return false;
}

/* No parameter may be called t, x or y. */
static bool name_is_variable(const char *name)
{
  return strlen(name) == 1 && strchr("txy", *name);
}

/* The parameter's value, or NULL. */
static const double *parameters_find(const Parameters *parameters, const char *name)
{
  for (int i = 0; parameters && i < parameters->count; i++)
    if (strcmp(parameters->names[i], name) == 0) return &parameters->values[i];
  return NULL;
}

bool parameters_add(Parameters *parameters, const char *name, double value, Location where, Diagnostics *found)
{
  const size_t length = strlen(name);
  if (length == 0 || length > NAME_MAX_LENGTH || strspn(name, NAME_CHARACTERS) < length || strchr(DIGITS, *name)) {
    diagnose_error(found, where,
                   "'%s' cannot name a parameter or an input; use up to %d letters, digits and _, with no digit first",
                   text_excerpt(name).text, NAME_MAX_LENGTH);
    return false;
  }
  if (name_is_function(name) || name_is_variable(name) || strcmp(name, "pi") == 0 ||
      parameters_find(parameters, name)) {
    diagnose_error(found, where,
                   "the name '%s' already has a meaning in expressions; give the parameter or input another", name);
    return false;
  }
  const size_t count = (size_t)++parameters->count;
  parameters->names = reallocate(parameters->names, count, sizeof *parameters->names);
  parameters->values = reallocate(parameters->values, count, sizeof *parameters->values);
  parameters->names[count - 1] = string_copy(name);
  parameters->values[count - 1] = value;
  return true;
}

void parameters_clear(Parameters *parameters)
{
  for (int i = 0; i < parameters->count; i++) free(parameters->names[i]);
  free(parameters->names);
  free(parameters->values);
  *parameters = (Parameters){0};
}

/* The next name in the text, or NULL. The e of 1e-3 is not one. */
static const char *name_next(const char *text, size_t *length)
{
  while (*text) {
    const size_t digits = strspn(text, DIGITS ".");
    *length = strspn(text, NAME_CHARACTERS);
    if (digits == 0 && *length > 0) return text;
    text += digits ? digits : 1;
    if (digits && (*text == 'e' || *text == 'E') && text[1] && strchr(DIGITS "+-", text[1])) text++;
  }
  return NULL;
}

bool expression_mentions(const char *text, const char *name)
{
  const size_t wanted = strlen(name);
  for (size_t length = 0; (text = name_next(text, &length)); text += length)
    if (length == wanted && strncmp(text, name, length) == 0) return true;
  return false;
}

/* The names of an expression's variables, or NULL for those it lacks: two of any name, then t, then z. */
enum { MOST_VARIABLES = 4 };
typedef const char *Variables[MOST_VARIABLES];

struct Expression {
  muParserHandle_t parser;
  double variables[MOST_VARIABLES];
  Inputs *inputs; /* NULL unless it uses any */
  bool *uses;     /* each of those, then */
  int time;       /* which variable that is */
};

void context_error(ExpressionContext context, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  char *message = string_vformat(format, arguments);
  va_end(arguments);
  diagnose_error(context.found, context.where, "%s%s%s", context.key ? context.key : "", context.key ? ": " : "",
                 message);
  free(message);
}

/* The text as the parser takes it: plain minus signs, ^ for **, & and | undoubled, and no blank before a bracket. */
static char *respell(const char *text)
{
  char *plain = ALLOCATE(strlen(text) + 1, char), *out = plain;
  while (*text) {
    const size_t minus = number_minus_length(text), blanks = strspn(text, " \t\n\r");
    if (minus) {
      *out++ = '-';
      text += minus;
    } else if (blanks) {
      text += blanks;
      if (*text != '(') *out++ = ' ';
    } else if (text[1] == *text && strchr("*&|", *text)) {
      *out++ = *text == '*' ? '^' : *text;
      text += 2;
    } else {
      *out++ = *text++;
    }
  }
  return plain;
}

static bool check_characters(const char *text, ExpressionContext context)
{
  const char *odd = text + strspn(text, NAME_CHARACTERS " .+-*/^(),<>=!&|?:");
  if (*odd) {
    context_error(context, "an expression cannot hold '%s'; use numbers, names, + - * / ^ and round brackets",
                  text_excerpt(odd).text);
    return false;
  }
  for (const char *c = text; *c; c++) {
    if (c[1] == '=' && strchr("<>=!", *c)) {
      c++;
    } else if (*c == '=') {
      context_error(context,
                    "'%s' has a single =; give only the right-hand side, or compare with ==", text_excerpt(text).text);
      return false;
    }
  }
  return true;
}

static int find_variable(const Variables variables, const char *name)
{
  for (int i = 0; i < MOST_VARIABLES; i++)
    if (variables[i] && strcmp(variables[i], name) == 0) return i;
  return -1;
}

static bool define_name(Expression *expression, const char *name, const Variables variables, ExpressionContext context)
{
  const double *parameter = parameters_find(context.parameters, name);
  const int variable = find_variable(variables, name);
  if (parameter && variable >= 0) {
    context_error(context, "'%s' is a variable here as well as a parameter; rename the parameter", name);
    return false;
  }
  Input *input = context.parameters ? inputs_find(context.parameters->inputs, name) : NULL;
  expression->time = find_variable(variables, "t");
  if (input && expression->time < 0) {
    context_error(context, "this value cannot change in time, so it cannot use the input '%s'; use a parameter", name);
    return false;
  }
  if (input) {
    mupDefineVar(expression->parser, name, &input->variable);
    expression->inputs = context.parameters->inputs;
    if (!expression->uses) expression->uses = ALLOCATE(expression->inputs->count, bool);
    expression->uses[input - expression->inputs->items] = true;
  } else if (parameter || strcmp(name, "pi") == 0) {
    mupDefineConst(expression->parser, name, parameter ? *parameter : M_PI);
  } else if (variable >= 0) {
    mupDefineVar(expression->parser, name, &expression->variables[variable]);
  } else if (name_is_variable(name)) {
    context_error(context, "this value cannot depend on %s; use %s%s%s%s%s%snumbers and parameters", name,
                  variables[0] ? variables[0] : "", variables[0] ? ", " : "", variables[1] ? variables[1] : "",
                  variables[1] ? ", " : "", variables[3] ? "z, " : "", variables[2] ? "t, " : "");
    return false;
  } else if (!name_is_function(name)) {
    context_error(context, "unknown name '%s'; give a number, check the spelling, or define it under `parameters`",
                  text_excerpt(name).text);
    return false;
  }
  return true;
}

static bool define_names(Expression *expression, const char *text, const Variables variables, ExpressionContext context)
{
  bool defined = true;
  for (size_t length = 0; defined && (text = name_next(text, &length)); text += length) {
    char *name = string_format("%.*s", (int)length, text);
    defined = define_name(expression, name, variables, context);
    free(name);
  }
  return defined;
}

/* With the divisor's sign, so that mod(t, period) repeats through t = 0. */
static double modulo(double a, double b)
{
  return a - b * floor(a / b);
}

static double both(double a, double b)
{
  return a != 0 && b != 0;
}

static double either(double a, double b)
{
  return a != 0 || b != 0;
}

/* The base of muparser's own log has changed between releases, and its && and || truncate constants to integers. */
static muParserHandle_t create_parser(void)
{
  enum { OR_PRECEDENCE = 1, AND_PRECEDENCE = 2, FROM_THE_LEFT = 0 };
  muParserHandle_t parser = mupCreate(muBASETYPE_FLOAT);
  mupDefineOprt(parser, "&", both, AND_PRECEDENCE, FROM_THE_LEFT, true);
  mupDefineOprt(parser, "|", either, OR_PRECEDENCE, FROM_THE_LEFT, true);
  mupDefineFun1(parser, "log", log, true);
  mupDefineFun1(parser, "floor", floor, true);
  mupDefineFun1(parser, "ceil", ceil, true);
  mupDefineFun1(parser, "erf", erf, true);
  mupDefineFun2(parser, "pow", pow, true);
  mupDefineFun2(parser, "mod", modulo, true);
  return parser;
}

/* muparser's own messages are not fetched: its C interface copies them, token and all, into a buffer of fixed size. */
static bool parse(Expression *expression, const char *text, ExpressionContext context)
{
  int results = 0;
  mupSetExpr(expression->parser, text);
  mupEvalMulti(expression->parser, &results);
  if (mupError(expression->parser) || results < 1) {
    context_error(context,
                  "'%s' is not a number or a whole expression; check its brackets and arguments, and write "
                  "every product with *",
                  text_excerpt(text).text);
    return false;
  }
  if (results > 1)
    context_error(context, "'%s' has a comma outside a function; write decimals with a point", text_excerpt(text).text);
  return results == 1;
}

static Expression *compile(const char *text, const Variables variables, ExpressionContext context)
{
  if (strnlen(text, EXPRESSION_MAX_LENGTH + 1) > EXPRESSION_MAX_LENGTH) {
    context_error(context, "the expression is longer than the limit of %d characters; use parameters or a table",
                  EXPRESSION_MAX_LENGTH);
    return NULL;
  }
  double number = 0;
  char *plain = respell(number_parse(text, &number) ? number_format(number).text : text);
  Expression *expression = ALLOCATE(1, Expression);
  expression->parser = create_parser();
  const bool valid = check_characters(plain, context) && define_names(expression, plain, variables, context) &&
                     parse(expression, plain, context);
  free(plain);
  if (valid) return expression;
  expression_destroy(expression);
  return NULL;
}

Expression *expression_compile_in(const char *text, const char *first, const char *second, ExpressionContext context)
{
  return compile(text, (Variables){first, second}, context);
}

static const char *unless_parameter(const char *name, ExpressionContext context)
{
  return name && !parameters_find(context.parameters, name) ? name : NULL;
}

Expression *expression_compile_in_time(const char *text, const char *first, const char *second,
                                       ExpressionContext context)
{
  return compile(
      text,
      (Variables){unless_parameter(first, context), unless_parameter(second, context), unless_parameter("t", context)},
      context);
}

Expression *expression_compile_in_space(const char *text, bool has_time, ExpressionContext context)
{
  return compile(text, (Variables){"x", "y", has_time ? "t" : NULL, "z"}, context);
}

bool expression_has_variable(const char *text, const char *name, ExpressionContext context)
{
  if (strcmp(name, "t") == 0) return expression_varies_in_time(text, context);
  return unless_parameter(name, context) && expression_mentions(text, name);
}

bool expression_varies_in_time(const char *text, ExpressionContext context)
{
  const Inputs *inputs = context.parameters ? context.parameters->inputs : NULL;
  for (int i = 0; inputs && i < inputs->count; i++)
    if (expression_mentions(text, inputs->items[i].name)) return true;
  return expression_mentions(text, "t");
}

Inputs *expression_inputs(const Expression *expression)
{
  return expression ? expression->inputs : NULL;
}

bool expression_uses_input(const Expression *expression, int input)
{
  return expression && expression->uses && expression->uses[input];
}

Expression *expression_compile(const char *text, ExpressionContext context)
{
  return expression_compile_in(text, "x", "y", context);
}

void expression_destroy(Expression *expression)
{
  if (!expression) return;
  mupRelease(expression->parser);
  free(expression->uses);
  free(expression);
}

double expression_at(Expression *expression, double x, double y)
{
  expression->variables[0] = x;
  expression->variables[1] = y;
  if (expression->inputs) inputs_prepare(expression->inputs, expression->variables[expression->time]);
  return mupEval(expression->parser);
}

double expression_at_time(Expression *expression, double x, double y, double time)
{
  expression->variables[2] = time;
  return expression_at(expression, x, y);
}

double expression_in_space(Expression *expression, Vector place, double time)
{
  expression->variables[3] = place.z;
  return expression_at_time(expression, place.x, place.y, time);
}

bool expression_evaluate(const char *text, ExpressionContext context, double *value)
{
  if (number_parse(text, value)) return true;
  Expression *expression = expression_compile_in(text, NULL, NULL, context);
  if (!expression) return false;
  const double result = expression_at(expression, 0, 0);
  expression_destroy(expression);
  if (!isfinite(result)) {
    context_error(context, "'%s' comes to %s; give a finite number", text_excerpt(text).text,
                  number_format(result).text);
    return false;
  }
  *value = result;
  return true;
}
