/* The names in expressions: functions, variables and parameters. */
#pragma once

#include <stddef.h>

#include "waveform.h"

#define DIGITS "0123456789"
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_" DIGITS

bool name_is_function(const char *name);

/* Whether it is t, x or y, which no parameter may be called. */
bool name_is_variable(const char *name);

/* The next name in the text, or NULL. The e of 1e-3 is not one. */
const char *name_next(const char *text, size_t *length);

/* The parameter's value, or NULL. */
const double *parameters_find(const Parameters *parameters, const char *name);
