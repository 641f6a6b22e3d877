#include "number.h"

#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

#define BLANKS " \t\n\r"

static locale_t c_locale(void)
{
  static locale_t locale;
  if (!locale) locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  return locale;
}

size_t number_minus_length(const char *text)
{
  if (*text == '-') return 1;
  return *text == '\xe2' && (strncmp(text, "\u2212", 3) == 0 || strncmp(text, "\u2013", 3) == 0) ? 3 : 0;
}

static const char *skip_sign(const char *text)
{
  return text + (*text == '+' ? 1 : number_minus_length(text));
}

static const char *skip_digits(const char *text)
{
  while (*text >= '0' && *text <= '9') text++;
  return text;
}

/* The end of the number that the text starts with, or NULL. */
static const char *skip_number(const char *text, char mark)
{
  const char *whole = skip_sign(text), *end = skip_digits(whole);
  const bool has_mark = *end == mark;
  if (has_mark) end = skip_digits(end + 1);
  if (end - whole == has_mark) return NULL;
  if (!*end || !strchr("eEdD", *end)) return end;
  const char *exponent = skip_sign(end + 1);
  end = skip_digits(exponent);
  return end > exponent ? end : NULL;
}

bool number_is_spelt(const char *text, char mark)
{
  const char *end = skip_number(text, mark);
  return end && !*end;
}

void number_respell(char *text)
{
  char *out = text;
  while (*text) {
    const size_t minus = number_minus_length(text);
    *out++ = minus ? '-' : *text == ',' ? '.' : *text == 'd' || *text == 'D' ? 'e' : *text;
    text += minus ? minus : 1;
  }
  *out = '\0';
}

bool number_parse(const char *text, double *value)
{
  text += strspn(text, BLANKS);
  const char *end = skip_number(text, '.');
  if (!end || end[strspn(end, BLANKS)]) return false;

  char *stop = NULL;
  double number = strtod_l(text, &stop, c_locale());
  if (stop != end) {
    char *plain = string_copy(text);
    number_respell(plain);
    number = strtod_l(plain, NULL, c_locale());
    free(plain);
  }
  if (!isfinite(number)) return false;
  *value = number;
  return true;
}

NumberText number_format(double value)
{
  if (isnan(value)) return (NumberText){"nan"};
  NumberText number;
  const locale_t users = uselocale(c_locale());
  /* %g drops trailing zeros, so 15 digits also give every shorter spelling. */
  for (int digits = 15; digits <= 17; digits++) {
    (void)snprintf(number.text, sizeof number.text, "%.*g", digits, value);
    if (strtod(number.text, NULL) == value) break;
  }
  uselocale(users);
  return number;
}
