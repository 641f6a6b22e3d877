/* Numbers as text. Nothing here depends on the locale. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Whether the whole text, blanks around it aside, is one finite decimal number: 12, -.5, 0012, 1e-3, 1.5D+02, or one
 * with a Unicode minus. If not, `value` is left alone. */
bool number_parse(const char *text, double *value);

/* The shortest text that reads back as exactly this number, or nan, inf or -inf: `number_format(value).text`. */
typedef struct {
  char text[32];
} NumberText;

NumberText number_format(double value);

/* The bytes taken by a minus sign at the start of the text, be it a hyphen, a Unicode minus or an en dash; else 0. */
size_t number_minus_length(const char *text);

/* Whether the whole text is spelt as a decimal number, with `mark` as its decimal mark if it has one. */
bool number_is_spelt(const char *text, char mark);

/* Rewrite such a number, in place, with a hyphen, a decimal point and an e. */
void number_respell(char *text);
