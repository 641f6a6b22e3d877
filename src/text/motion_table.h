/* Finding a quantity's history in a table. */
#pragma once

#include "spline.h"
#include "waveform.h"

/* The spline behind waveform_from_table, unscaled. Returns false, with the cause, if the table is refused. */
bool motion_table_fit(const Table *table, const char *column, bool periodic, ExpressionContext context, Spline *spline);
