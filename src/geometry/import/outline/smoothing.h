/* The last stage of reading an outline: a smooth curve through its points. */
#pragma once

#include "imported_polyline.h"

/* Find the corners, and return a finer polyline that follows splines between them. */
ImportedPolyline imported_smooth(const ImportedPolyline *polyline);
