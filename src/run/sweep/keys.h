/* The keys of a case, as they head the columns of a spreadsheet. */
#pragma once

#include "case/case.h"

/* Whether the text has the form of a key inside a section: a word, a dot and more. */
bool sweep_key_is_dotted(const char *text);

/* A dotted key in any letter case, as `base` spells it; `base` may be NULL. The caller frees it. */
char *sweep_key_respell(const char *key, const Case *base);
