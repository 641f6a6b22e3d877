/* B′ by offset, and the entries of K = P B′ Pᵀ that are looked up in it. Every rank holds all of it. */
#pragma once

#include "green_quadrant.h"

/* The look-ups of a pair of markers go this much further than the distance between them. */
enum { LOOKUP_MARGIN = 8 };

/* In cells. */
typedef struct {
  int x, y;
} TablePeriod;

typedef struct {
  double alpha;
  Reach asked, reach;
  bool complete; /* everything beyond `radius` was dropped, so the tables serve markers at any distance */
  int radius;
  double diagonal;    /* K's, not B′'s, for a marker on a face: the scale of the drop tolerance */
  bool is_smooth;     /* whether nothing was dropped */
  TablePeriod period; /* 0 unless the box is periodic */
  long stride;
  double *storage;
  const double *centre[TABLE_COUNT]; /* [j·stride + i] is the velocity on face (i, j) from an impulse on face (0, 0) */
} GreenTables;

/* Collective. */
PetscErrorCode tables_create(MPI_Comm comm, const GreenOptions *options, double alpha, Reach reach, GreenTables *tables,
                             CacheOutcome *outcome);
void tables_destroy(GreenTables *tables);

/* Whether the tables serve all pairs of markers in a box of this size, in cells. */
bool tables_cover(const GreenTables *tables, Vec2 size);

/* Markers this far apart along either axis do not feel each other, and must not be looked up. Unless the tables
 * are complete and not periodic, no distance is that far. */
double tables_range(const GreenTables *tables);

/* A reach for markers in a box of this size, with room to grow if they move. */
Reach tables_choose_reach(const PlanarGrid *grid, Vec2 size, bool moving);

/* The two rows of K for one marker, against `count` others: 2·count numbers in each. */
void tables_fill_rows(const GreenTables *tables, const KernelWeights *marker, const KernelWeights *others, int count,
                      double *const rows[AXIS_COUNT]);
