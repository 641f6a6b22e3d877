/* Outlines from files of points, such as airfoil coordinates. */
#pragma once

#include "geometry/planar/outline.h"
#include "text/table.h"

/* Returns false, with the cause in `found`. A chord of 0 keeps the file's points as written; any other scales them
 * about the origin to that length along x. */
bool outline_from_table(const Table *table, bool closed, double chord, Diagnostics *found, Outline *outline);
