/* Which cells of a mesh meet. Side 4c + k runs from corner k of cell c to the next corner. */
#pragma once

#include "mesh.h"

static inline int side_start(const Mesh *mesh, int side)
{
  return mesh->cells[side / 4][side % 4];
}

static inline int side_end(const Mesh *mesh, int side)
{
  const int *cell = mesh->cells[side / 4];
  return cell[(side % 4 + 1) % cell_sides(cell)];
}

/* For each side, the neighbour's side that joins the same points, or −1. The caller frees it. */
int *mesh_find_twins(const Mesh *mesh);
