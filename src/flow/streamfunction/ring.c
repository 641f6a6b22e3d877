#include "ring.h"

#include "base/memory.h"

/* The points of a side that this rank interpolates: those beside its rows and their halo. */
static Rows fine_points(const Slabs *slabs, EdgeSide side)
{
  return edges_beside(slabs, (Rows){slabs->own.first - HALO, slabs->own.end + HALO}, side);
}

/* Fine point i lies on ring point 1 + i/2, or halfway between that and the next. */
static Rows coarse_points(Rows fine)
{
  return rows_count(fine) > 0 ? (Rows){fine.first / 2, fine.end / 2 + 3} : fine;
}

static int recording_rank(const Slabs *slabs, EdgeSide side, int point)
{
  const int j = side > EDGE_TOP ? ring_rows(slabs->ny).first + point : (side == EDGE_TOP ? 3 : 1) * slabs->ny / 4;
  int rank = 0;
  while (slabs->cuts[rank + 1] <= j) rank++;
  return rank;
}

PetscErrorCode ring_create(const Slabs *slabs, Ring *ring)
{
  PetscInt count = 0;

  PetscFunctionBeginUser;
  *ring = (Ring){slabs, edges_create(slabs->nx / 2 + 2, slabs->ny / 2 + 2),
                 edges_create(slabs->nx / 2 + 2, slabs->ny / 2 + 2), NULL};
  PetscCall(PetscSFCreate(slabs->comm, &ring->exchange));
  PetscInt *places = ALLOCATE(ring->received.count, PetscInt);
  PetscSFNode *origins = ALLOCATE(ring->received.count, PetscSFNode);
  for (EdgePart part = 0; part < PART_COUNT; part++)
    for (EdgeSide side = 0; side < EDGE_COUNT; side++) {
      const Rows needed = coarse_points(fine_points(slabs, side));
      for (int point = needed.first; point < needed.end; point++, count++) {
        places[count] = (PetscInt)(ring->received.line[part][side] + point - ring->received.values);
        origins[count] = (PetscSFNode){recording_rank(slabs, side, point), places[count]};
      }
    }
  const PetscErrorCode code = PetscSFSetGraph(ring->exchange, ring->recorded.count, count, places, PETSC_COPY_VALUES,
                                              origins, PETSC_COPY_VALUES);
  free(places);
  free(origins);
  PetscFunctionReturn(code);
}

PetscErrorCode ring_destroy(Ring *ring)
{
  edges_destroy(&ring->recorded);
  edges_destroy(&ring->received);
  return PetscSFDestroy(&ring->exchange);
}

void ring_set_row(Ring *ring, EdgePart part, int j, const double *row)
{
  const EdgeSide side = ring_side_of_row(ring->slabs->ny, j);
  if (side == EDGE_COUNT) return;
  memcpy(ring->recorded.line[part][side], row + ring->slabs->nx / 4 - 1,
         sizeof(double) * (size_t)ring->recorded.length[side]);
}

void ring_set_crossings(Ring *ring, EdgePart part, int j, double left, double right)
{
  const Rows rows = ring_rows(ring->slabs->ny);
  if (!rows_contain(rows, j)) return;
  ring->recorded.line[part][EDGE_LEFT][j - rows.first] = left;
  ring->recorded.line[part][EDGE_RIGHT][j - rows.first] = right;
}

void ring_record(Ring *ring, EdgePart part, int j, const double *row)
{
  ring_set_row(ring, part, j, row);
  ring_set_crossings(ring, part, j, row[ring->slabs->nx / 4], row[3 * ring->slabs->nx / 4]);
}

/* Cubic, so that the velocity through an edge is as smooth as the flow. */
static void refine(const double *coarse, Rows points, double *fine)
{
  for (int i = points.first; i < points.end; i++) {
    const double *near = coarse + 1 + i / 2;
    fine[i] = i % 2 == 0 ? near[0] : (9 * (near[0] + near[1]) - (near[-1] + near[2])) / 16;
  }
}

PetscErrorCode ring_interpolate(Ring *ring, Edges *edges)
{
  PetscFunctionBeginUser;
  PetscCall(PetscSFBcastBegin(ring->exchange, MPI_DOUBLE, ring->recorded.values, ring->received.values, MPI_REPLACE));
  PetscCall(PetscSFBcastEnd(ring->exchange, MPI_DOUBLE, ring->recorded.values, ring->received.values, MPI_REPLACE));
  for (EdgePart part = 0; part < PART_COUNT; part++)
    for (EdgeSide side = 0; side < EDGE_COUNT; side++)
      refine(ring->received.line[part][side], fine_points(ring->slabs, side), edges->line[part][side]);
  PetscFunctionReturn(0);
}
