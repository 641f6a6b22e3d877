/* The second stage of reading an outline: the order of its points. */
#pragma once

#include "rows.h"

/* Put the points in order of travel, whatever the file's layout, and make sure that they are one outline. Returns
 * false, with the cause, if the file is refused. */
bool imported_arrange(ImportedPolyline *polyline, const FileLayout *layout);
