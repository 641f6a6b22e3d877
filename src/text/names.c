#include "names.h"

#include <string.h>

#include "base/memory.h"
#include "text.h"

enum { NAME_MAX_LENGTH = 64 };

static const char *const FUNCTIONS[] = {"sin",  "cos",   "tan",   "asin",  "acos",  "atan", "atan2", "sinh",
                                        "cosh", "tanh",  "asinh", "acosh", "atanh", "exp",  "ln",    "log",
                                        "log2", "log10", "sqrt",  "pow",   "abs",   "sign", "rint",  "floor",
                                        "ceil", "mod",   "erf",   "min",   "max",   "sum",  "avg"};

bool name_is_function(const char *name)
{
  for (size_t i = 0; i < LENGTH_OF(FUNCTIONS); i++)
    if (strcmp(name, FUNCTIONS[i]) == 0) return true;
  return false;
}

bool name_is_variable(const char *name)
{
  return strlen(name) == 1 && strchr("txy", *name);
}

const double *parameters_find(const Parameters *parameters, const char *name)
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
                   "'%s' cannot name a parameter; use up to %d letters, digits and _, with no digit first",
                   text_excerpt(name).text, NAME_MAX_LENGTH);
    return false;
  }
  if (name_is_function(name) || name_is_variable(name) || strcmp(name, "pi") == 0 ||
      parameters_find(parameters, name)) {
    diagnose_error(found, where, "the name '%s' already has a meaning in expressions; give the parameter another",
                   name);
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

const char *name_next(const char *text, size_t *length)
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
