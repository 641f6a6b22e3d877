/* The points of an outline file, on their way to an outline. ../outline_file.c takes them through this folder's stages.
 */
#pragma once

#include "base/diagnostics.h"
#include "geometry/planar/outline.h"

/* Each point remembers its line in the file, for messages. */
typedef struct {
  Vec2 *points;
  bool *is_corner;
  int *lines;
  int count;
  bool closed;
  const char *path;
  Diagnostics *found;
} ImportedPolyline;

/* An empty polyline with room for `capacity` points. It takes `closed`, `path` and `found` from the model. */
ImportedPolyline imported_polyline_create(const ImportedPolyline *model, int capacity);
void imported_polyline_destroy(ImportedPolyline *polyline);
void imported_append(ImportedPolyline *polyline, Vec2 point, bool is_corner, int line);
void imported_keep(ImportedPolyline *polyline, const bool *keep);

/* Reverse `count` points from `first` on, wrapping past the last. */
void imported_reverse(ImportedPolyline *polyline, int first, int count);

/* In these, an index wraps round. */
Vec2 imported_point(const ImportedPolyline *polyline, int point);
Location imported_locate(const ImportedPolyline *polyline, int point);

/* The length of the segment that starts at a point, and the turn at a point; 0 at an open polyline's ends. */
double imported_step(const ImportedPolyline *polyline, int point);
double imported_turn(const ImportedPolyline *polyline, int point);

/* The longer side of the bounding box. */
double imported_size(const ImportedPolyline *polyline);

/* Drop the points of a very dense polyline that add nothing to its shape. */
void imported_thin(ImportedPolyline *polyline);
