/* The steps of table_parse. */
#pragma once

#include "table.h"

/* Cut table->text, in place, into rows and cells at table->separator. Returns false if they pass a limit. */
bool table_split(Table *table);

/* The separator that makes the most sense of the text. */
char table_choose_separator(const char *text);

/* Respell the cells that are numbers. Returns false, with the cause, if one could be read in two ways. */
bool table_respell_numbers(Table *table, Diagnostics *found);

/* Whether a cell is spelt as a number, with a decimal point or a decimal comma. */
bool cell_is_number(const char *cell);
