#include "edges.h"

#include "alula/memory.h"

static Edges create(int horizontal, int vertical)
{
  Edges edges = {.count = 2 * PART_COUNT * (horizontal + vertical),
                 .length = {horizontal, horizontal, vertical, vertical}};
  double *next = edges.values = ALLOCATE(edges.count, double);
  for (int part = 0; part < PART_COUNT; part++)
    for (int side = 0; side < EDGE_COUNT; side++) {
      edges.line[part][side] = next;
      next += edges.length[side];
    }
  return edges;
}

Edges edges_create(int nx, int ny)
{
  return create(nx + 1, ny + 1);
}

Edges edges_create_ring(int nx, int ny)
{
  return create(nx / 2 + 3, ny / 2 + 3);
}

void edges_destroy(Edges *edges)
{
  free(edges->values);
  *edges = (Edges){0};
}

static EdgeSide orient_side(const Slabs *slabs, EdgeSide side)
{
  return slabs->turned ? (side + EDGE_LEFT) % EDGE_COUNT : side;
}

void edges_orient(const Slabs *slabs, const Edges *from, Edges *into)
{
  for (EdgePart part = 0; part < PART_COUNT; part++)
    for (EdgeSide side = 0; side < EDGE_COUNT; side++)
      memcpy(into->line[part][orient_side(slabs, side)], from->line[part][side],
             sizeof(double) * (size_t)from->length[side]);
}

void edges_orient_speeds(const Slabs *slabs, double speeds[EDGE_COUNT])
{
  for (EdgeSide side = EDGE_BOTTOM; side <= EDGE_TOP; side++) {
    const Vec2 corner = slabs_orient(slabs, (Vec2){speeds[side], speeds[side + EDGE_LEFT]});
    speeds[side] = corner.x;
    speeds[side + EDGE_LEFT] = corner.y;
  }
}

void ring_set_row(Edges *ring, const Slabs *slabs, EdgePart part, int j, const double *row)
{
  const EdgeSide side = ring_side_of_row(slabs->ny, j);
  if (side == EDGE_COUNT) return;
  memcpy(ring->line[part][side], row + slabs->nx / 4 - 1, sizeof(double) * (size_t)ring->length[side]);
}

void ring_set_crossings(Edges *ring, const Slabs *slabs, EdgePart part, int j, double left, double right)
{
  const Rows rows = ring_rows(slabs->ny);
  if (!rows_contain(rows, j)) return;
  ring->line[part][EDGE_LEFT][j - rows.first] = left;
  ring->line[part][EDGE_RIGHT][j - rows.first] = right;
}

void ring_record(Edges *ring, const Slabs *slabs, EdgePart part, int j, const double *row)
{
  ring_set_row(ring, slabs, part, j, row);
  ring_set_crossings(ring, slabs, part, j, row[slabs->nx / 4], row[3 * slabs->nx / 4]);
}

/* Cubic, so that the velocity through an edge is as smooth as the flow. */
static void refine(const double *coarse, int fine_length, double *fine)
{
  for (int i = 0; i < fine_length; i++) {
    const double *near = coarse + 1 + i / 2;
    fine[i] = i % 2 == 0 ? near[0] : (9 * (near[0] + near[1]) - (near[-1] + near[2])) / 16;
  }
}

PetscErrorCode edges_from_ring(const Slabs *slabs, Edges *ring, Edges *edges)
{
  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, ring->values, ring->count, MPI_DOUBLE, MPI_SUM, slabs->comm));
  for (int part = 0; part < PART_COUNT; part++)
    for (int side = 0; side < EDGE_COUNT; side++)
      refine(ring->line[part][side], edges->length[side], edges->line[part][side]);
  PetscCall(PetscArrayzero(ring->values, ring->count));
  PetscFunctionReturn(0);
}

void edges_apply(const Slabs *slabs, const Edges *edges, Rows rows, Field *psi)
{
  double *const *line = edges->line[PART_PSI];
  rows = rows_common(rows, slabs_held(slabs));
  for (int j = rows.first; j < rows.end; j++) {
    double *row = field_row(slabs, psi, j);
    row[0] = line[EDGE_LEFT][j];
    row[slabs->nx] = line[EDGE_RIGHT][j];
    if (j == 0 || j == slabs->ny)
      memcpy(row, line[j == 0 ? EDGE_BOTTOM : EDGE_TOP], sizeof(double) * (size_t)(slabs->nx + 1));
  }
}
