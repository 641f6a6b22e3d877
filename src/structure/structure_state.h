/* What the files behind structure.h share. */
#pragma once

#include "tree.h"

enum { PAST_LEVELS = 3 };

/* What the predictor extrapolates from, newest first. */
typedef struct {
  double *velocities[PAST_LEVELS];
  double dt[PAST_LEVELS - 1];
  int steps; /* taken so far, counted up to PAST_LEVELS */
} Past;

struct Structure {
  StructureParameters parameters;
  int body_count;
  int joint_count, coupled_count, unknown_count; /* where the unknowns of joints, beams and advected bodies end */
  Link *links;                                   /* in the case's order */
  int *order;                                    /* of the links, with parents first */
  Markers markers;
  Vec2 *marker_positions, *marker_velocities; /* the arrays that `markers` shows */
  Vec2 *accepted_marker_velocities;
  double *velocities; /* the trial v⁺ */
  Past past;
  Step step;
};

/* Give every body its markers, but for those that would stay on top of another body's. */
void markers_create(Structure *structure);

/* Move a body's markers to the trial state. Returns the farthest that one went, or NaN. */
double markers_move(Structure *structure, const Link *link);

/* Bring a body's trial state and markers in line with `velocities`. Returns what markers_move does. */
double structure_move_body(Structure *structure, Link *link, bool is_prediction);

/* Make the trial state of the frames and markers the accepted one, and take the bodies' readings. */
void structure_accept_trial(Structure *structure);

/* Before the trial state is accepted: set each body's loads and drives, from the markers' impulses. */
void structure_find_loads(Structure *structure, const Vec2 *impulse);
