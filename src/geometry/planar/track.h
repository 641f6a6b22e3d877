/* The steps of outline_place_markers: the track that markers lie on, and the merging of those that crowd. */
#pragma once

#include "shape.h"

/* In spacings. Sides nearer than the first become one line, which with the usual spacing and inset is where a body is
 * about two cells thick. The second holds for any two markers. */
#define JOINING_GAP 0.9
#define LEAST_GAP 0.5

typedef enum {
  TRACK_NONE,  /* this part of the outline has no room for a marker */
  TRACK_SIDE,  /* one inset inside the outline */
  TRACK_SPINE, /* midway between two sides that are too close for markers of their own */
} TrackKind;

/* A closed loop of points much nearer together than markers, one for each sample of the outline. It passes along a
 * spine twice, once for each side. */
typedef struct {
  Vec2 *position;
  TrackKind *kind;
  bool *may_be_corner;
  int *opposite; /* on a spine, the point that the other side has there */
  int count;
} Track;

Track track_create(const Outline *outline, double spacing, double inset);
void track_destroy(Track *track);

typedef struct {
  Vec2 *position;
  bool *is_corner;
  int count, capacity;
} MarkerList;

/* Merge markers until no two are nearer than `gap`. Order and symmetry are kept, and a corner yields
 * only to another. */
void markers_merge(MarkerList *markers, double gap);
