#include "coarse_fine.h"

#include "base/memory.h"

/* The points of a side that this rank interpolates: those beside its rows and their halo. */
static Rows fine_points(const Slabs *slabs, EdgeSide side)
{
  return edges_beside(slabs, (Rows){slabs->own.first - HALO, slabs->own.end + HALO}, side);
}

/* Fine point i lies on interface point 1 + i/2, or halfway between that and the next. */
static Rows coarse_points(Rows fine)
{
  return rows_count(fine) > 0 ? (Rows){fine.first / 2, fine.end / 2 + 3} : fine;
}

static int recording_rank(const Slabs *slabs, EdgeSide side, int point)
{
  const int j =
      side_is_vertical(side) ? coarse_fine_rows(slabs->ny).first + point : (side == EDGE_TOP ? 3 : 1) * slabs->ny / 4;
  int rank = 0;
  while (slabs->cuts[rank + 1] <= j) rank++;
  return rank;
}

PetscErrorCode coarse_fine_create(const Slabs *slabs, CoarseFineInterface *interface)
{
  PetscInt count = 0;

  PetscFunctionBeginUser;
  *interface = (CoarseFineInterface){slabs, edges_create(slabs->nx / 2 + 2, slabs->ny / 2 + 2),
                                     edges_create(slabs->nx / 2 + 2, slabs->ny / 2 + 2), NULL};
  PetscCall(PetscSFCreate(slabs->comm, &interface->exchange));
  PetscInt *places = ALLOCATE(interface->received.count, PetscInt);
  PetscSFNode *origins = ALLOCATE(interface->received.count, PetscSFNode);
  for (EdgePart part = 0; part < PART_COUNT; part++)
    for (EdgeSide side = 0; side < EDGE_COUNT; side++) {
      const Rows needed = coarse_points(fine_points(slabs, side));
      for (int point = needed.first; point < needed.end; point++, count++) {
        places[count] = (PetscInt)(interface->received.line[part][side] + point - interface->received.values);
        origins[count] = (PetscSFNode){recording_rank(slabs, side, point), places[count]};
      }
    }
  const PetscErrorCode code = PetscSFSetGraph(interface->exchange, interface->recorded.count, count, places,
                                              PETSC_COPY_VALUES, origins, PETSC_COPY_VALUES);
  free(places);
  free(origins);
  PetscFunctionReturn(code);
}

PetscErrorCode coarse_fine_destroy(CoarseFineInterface *interface)
{
  edges_destroy(&interface->recorded);
  edges_destroy(&interface->received);
  return PetscSFDestroy(&interface->exchange);
}

void coarse_fine_set_row(CoarseFineInterface *interface, EdgePart part, int j, const double *row)
{
  const EdgeSide side = coarse_fine_side_of_row(interface->slabs->ny, j);
  if (side == EDGE_COUNT) return;
  memcpy(interface->recorded.line[part][side], row + interface->slabs->nx / 4 - 1,
         sizeof(double) * (size_t)interface->recorded.length[side]);
}

void coarse_fine_set_crossings(CoarseFineInterface *interface, EdgePart part, int j, double left, double right)
{
  const Rows rows = coarse_fine_rows(interface->slabs->ny);
  if (!rows_contain(rows, j)) return;
  interface->recorded.line[part][EDGE_LEFT][j - rows.first] = left;
  interface->recorded.line[part][EDGE_RIGHT][j - rows.first] = right;
}

void coarse_fine_record(CoarseFineInterface *interface, EdgePart part, int j, const double *row)
{
  coarse_fine_set_row(interface, part, j, row);
  coarse_fine_set_crossings(interface, part, j, row[interface->slabs->nx / 4], row[3 * interface->slabs->nx / 4]);
}

/* Cubic, so that the velocity through an edge is as smooth as the flow. */
static void refine(const double *coarse, Rows points, double *fine)
{
  for (int i = points.first; i < points.end; i++) {
    const double *near = coarse + 1 + i / 2;
    fine[i] = i % 2 == 0 ? near[0] : (9 * (near[0] + near[1]) - (near[-1] + near[2])) / 16;
  }
}

PetscErrorCode coarse_fine_interpolate(CoarseFineInterface *interface, Edges *edges)
{
  PetscFunctionBeginUser;
  PetscCall(PetscSFBcastBegin(interface->exchange, MPI_DOUBLE, interface->recorded.values, interface->received.values,
                              MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(interface->exchange, MPI_DOUBLE, interface->recorded.values, interface->received.values,
                            MPI_REPLACE));
  for (EdgePart part = 0; part < PART_COUNT; part++)
    for (EdgeSide side = 0; side < EDGE_COUNT; side++)
      refine(interface->received.line[part][side], fine_points(interface->slabs, side), edges->line[part][side]);
  PetscFunctionReturn(0);
}
