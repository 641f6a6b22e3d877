/* The steps from a table to an outline. */
#pragma once

#include "geometry/planar/shape.h"

/* An outline in the making. Each point remembers its line in the file, for messages. */
typedef struct {
  Vec2 *points;
  bool *is_corner;
  int *lines;
  int count;
  bool closed;
  const char *path;
  Diagnostics *found;
} Trace;

/* With no points, but with room for so many, and otherwise like the model. */
Trace trace_create(const Trace *model, int capacity);
void trace_destroy(Trace *trace);
void trace_append(Trace *trace, Vec2 point, bool is_corner, int line);
void trace_keep(Trace *trace, const bool *keep);

/* Reverse so many points from `first` on, wrapping past the last. */
void trace_reverse(Trace *trace, int first, int count);

/* In these, an index wraps round. */
Vec2 trace_point(const Trace *trace, int point);
Location trace_locate(const Trace *trace, int point);

/* The length of the segment that starts at a point, and the turn at a point; 0 at an open trace's ends. */
double trace_step(const Trace *trace, int point);
double trace_turn(const Trace *trace, int point);

/* The longer side of the bounding box. */
double trace_size(const Trace *trace);

/* A place where the rows of points are interrupted. */
typedef struct {
  int point;            /* the first after it */
  const TableRow *text; /* the first row in it; NULL if it has only empty ones */
} Interruption;

/* What a file has besides its points. */
typedef struct {
  Interruption *interruptions; /* for the caller to free */
  int count;
  const TableRow *above; /* the row above the first point, or NULL */
} Layout;

/* Each of these returns false, with the cause, if the file is refused. */

/* Find the rows and columns that hold points, and fill an empty trace with them. */
bool trace_read_rows(const Table *table, Trace *trace, Layout *layout);

/* Put the points in order of travel, whatever the file's layout, and make sure that they are one outline. */
bool trace_arrange(Trace *trace, const Layout *layout);

/* Undo crossings that are only rounding, as at a sharp trailing edge, and refuse any other. */
bool trace_untangle(Trace *trace);

/* Refuse points that fill an area row by row. */
bool trace_check_not_filled(const Trace *trace);

/* Warn of a closed trace whose ends lie far apart; and of points that look mistyped. */
void trace_check_ends(const Trace *trace);
void trace_check_spikes(const Trace *trace);

/* Drop the points of a very dense trace that add nothing to its shape. */
void trace_thin(Trace *trace);

/* Find the corners, and return a finer trace that follows splines between them. */
Trace trace_smooth(const Trace *trace);
