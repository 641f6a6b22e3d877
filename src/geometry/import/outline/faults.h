/* Checks on an imported outline's shape. Those that return false have refused the file, with the cause. */
#pragma once

#include "imported_polyline.h"

/* Undo crossings that are only rounding, as at a sharp trailing edge, and refuse any other. */
bool imported_untangle(ImportedPolyline *polyline);

/* Refuse points that fill an area row by row. */
bool imported_check_not_filled(const ImportedPolyline *polyline);

/* Warn of a filling that is too small to be sure of. The points must be in order of travel. */
void imported_check_few_rows(const ImportedPolyline *polyline);

/* Warn of a closed polyline whose ends lie far apart; and of points that look mistyped. */
void imported_check_ends(const ImportedPolyline *polyline);
void imported_check_spikes(const ImportedPolyline *polyline);
