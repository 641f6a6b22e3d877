/* How the ranks share a level: each has a pencil, whole along x and cut at even cells along y and z, with one layer of
 * ghosts round it. Every level is cut alike. Functions that return an error code are collective. */
#pragma once

#include <petscsys.h>

#include "cuboid.h"
#include "grid/grid.h"

/* Where a quantity lives: a bit for each axis along which it is at the vertices rather than the cells' centres. Along
 * such an axis, point i is at the low side of cell i, and the last point, n, is among the ghosts. */
typedef unsigned Staggering;
enum { AT_CENTRES = 0, AT_VERTICES = 7 };

static inline Staggering at_faces(int component)
{
  return 1U << component;
}

static inline Staggering at_edges(int component)
{
  return AT_VERTICES ^ at_faces(component);
}

static inline bool is_staggered(Staggering staggering, int axis)
{
  return (staggering & at_faces(axis)) != 0;
}

typedef struct {
  MPI_Comm comm;
  int rank, ranks;
  int cells[3];
  bool is_periodic[3];
  int parts[3], part[3]; /* along each axis: how many pencils there are, and which this one is */
  Cuboid own, padded;    /* its cells, without and with the ghosts */
  ptrdiff_t stride[3];   /* of the padded arrays */
} Pencils;

PetscErrorCode pencils_create(MPI_Comm comm, const Grid *grid, Pencils *pencils);

/* A padded array of zeros, for the caller to free. */
double *pencils_allocate(const Pencils *pencils);
void pencils_clear(const Pencils *pencils, double *values);

static inline CuboidArray pencils_array(const Pencils *pencils, double *values)
{
  return (CuboidArray){pencils->padded, values};
}

static inline ptrdiff_t pencils_offset(const Pencils *pencils, const int at[3])
{
  return cuboid_offset(pencils->padded, at);
}

/* This rank's share of the points from 0 to n; of those that are distinct, since n is 0 on a periodic axis; and of
 * those that are on no side. */
Cuboid pencils_points(const Pencils *pencils, Staggering staggering);
Cuboid pencils_distinct_points(const Pencils *pencils, Staggering staggering);
Cuboid pencils_inner_points(const Pencils *pencils, Staggering staggering);

/* Its points and their next neighbours: all those round its cells. */
Cuboid pencils_closure(const Pencils *pencils, Staggering staggering);

/* The start of a part, when `count` things are cut into `parts`. */
static inline int part_start(int count, int parts, int part)
{
  return (int)((long)count * part / parts);
}

/* Fill the ghosts that lie in other pencils, or in periodic images. */
PetscErrorCode pencils_fill_ghosts(const Pencils *pencils, double *values);

/* Copy each point that a rank offers to every rank that wants it. No two may offer the same. */
PetscErrorCode pencils_exchange(const Pencils *pencils, CuboidArray from, Cuboid offered, CuboidArray to,
                                Cuboid wanted);
