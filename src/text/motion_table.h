/* Finding a quantity's history in a table. */
#pragma once

#include "expression.h"
#include "spline.h"
#include "table.h"
#include "table_units.h"

/* The spline behind waveform_from_table, unscaled. Returns false, with the cause, if the table is refused. */
bool motion_table_fit(const Table *table, const char *column, bool periodic, ExpressionContext context, Spline *spline);

/* Warn if the headings of a table that waveform_from_table took name units that the case has not converted. */
void motion_table_check_units(const Table *table, const char *column, TableUnits given, ExpressionContext context);
