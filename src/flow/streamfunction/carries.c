/* First the carries of an endless column, which give the values that it would have on the walls; then the carries that
 * the walls must send in to correct those. A mode fades as λ^distance, so only the longest waves travel far. In a
 * periodic box, what leaves through one wall comes in through the other. */
#include "carries.h"

#include "base/memory.h"

/* The most that `pack` writes. */
static int message_size(const Carries *carries)
{
  return EQUATION_COUNT + carries->size;
}

Carries carries_create(const Slabs *slabs, bool rank_independent)
{
  /* Slabs are cut at multiples of 4 rows, so chunks of 4 are the same on any number of ranks. */
  Carries carries = {.slabs = slabs,
                     .rank_independent = rank_independent,
                     .chunk_rows = rank_independent ? 4 : MOST_CHUNK_ROWS,
                     .size = EQUATION_COUNT * slabs->nx};
  carries.chunk_count = (rows_count(slabs->own) + carries.chunk_rows - 1) / carries.chunk_rows;
  for (int d = 0; d < DIRECTION_COUNT; d++) {
    carries.chunks[d] = ALLOCATE((size_t)carries.chunk_count * (size_t)carries.size, double);
    carries.entering[d] = ALLOCATE(carries.size, double);
    carries.leaving[d] = ALLOCATE(carries.size, double);
  }
  carries.at_walls = ALLOCATE(DIRECTION_COUNT * carries.size, double);
  carries.spare = ALLOCATE(DIRECTION_COUNT * message_size(&carries), double);
  return carries;
}

void carries_destroy(Carries *carries)
{
  for (int d = 0; d < DIRECTION_COUNT; d++) {
    free(carries->chunks[d]);
    free(carries->entering[d]);
    free(carries->leaving[d]);
  }
  free(carries->at_walls);
  free(carries->spare);
}

/* The rank `steps` further in a direction, or MPI_PROC_NULL past a wall. */
static int rank_along(const Slabs *slabs, Direction direction, int steps)
{
  const int rank = slabs->rank + (direction == UPWARD ? steps : -steps);
  return rank >= 0 && rank < slabs->size ? rank : MPI_PROC_NULL;
}

/* From the wall that a direction starts at, to where it enters a rank's slab. */
static Decay decay_from_wall(const Slabs *slabs, LevelRecursion *level, Direction direction, int rank)
{
  return level_recursion_decay(level, direction == UPWARD ? slabs->cuts[rank] : slabs->ny - slabs->cuts[rank + 1]);
}

/* The row where a direction leaves a rank's slab. */
static int exit_row(const Slabs *slabs, Direction direction, int rank)
{
  return slabs->cuts[rank + (direction == UPWARD)];
}

/* Take `entering` through this rank's chunks to `leaving`, and if `keep`, leave each chunk the carry that enters it. */
static void cross_slab(Carries *carries, LevelRecursion *level, Direction direction, bool keep)
{
  const size_t bytes = sizeof(double) * (size_t)carries->size;
  double *carry = memcpy(carries->leaving[direction], carries->entering[direction], bytes);
  for (int n = 0; n < carries->chunk_count; n++) {
    const int chunk = direction == UPWARD ? n : carries->chunk_count - 1 - n;
    const Decay decay = level_recursion_decay(level, rows_count(carries_chunk_rows(carries, chunk)));
    sweep_carry(carries->size, decay.factor, carry, carries_of_chunk(carries, direction, chunk), keep);
  }
}

/* The same, rank after rank: slow, but with the very operations of one rank. The first rank keeps its `entering`. */
static PetscErrorCode relay(Carries *carries, LevelRecursion *level, Direction direction, bool keep)
{
  const Slabs *slabs = carries->slabs;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Recv(carries->entering[direction], carries->size, MPI_DOUBLE, rank_along(slabs, direction, -1), 0,
                        slabs->comm, MPI_STATUS_IGNORE));
  cross_slab(carries, level, direction, keep);
  PetscCallMPI(MPI_Send(carries->leaving[direction], carries->size, MPI_DOUBLE, rank_along(slabs, direction, 1), 0,
                        slabs->comm));
  PetscFunctionReturn(0);
}

/* Copy the modes that survive a decay into a message, and return its length. Their counts come first, since the
 * receiver's pow might put the limit elsewhere. */
static int pack(const Carries *carries, Decay decay, const double *values, double *message)
{
  int length = EQUATION_COUNT;
  for (int e = 0; e < EQUATION_COUNT; e++) {
    message[e] = decay.reach[e];
    for (int k = 0; k < decay.reach[e]; k++) message[length++] = values[e * carries->size / EQUATION_COUNT + k];
  }
  return length;
}

static void unpack(const Carries *carries, const double *message, double *values)
{
  const int width = carries->size / EQUATION_COUNT;
  const double *next = message + EQUATION_COUNT;
  for (int e = 0; e < EQUATION_COUNT; e++)
    for (int k = 0, reach = (int)message[e]; k < width; k++) values[e * width + k] = k < reach ? *next++ : 0;
}

/* Recursive doubling: after the round of `steps`, `leaving` holds the moments of the last 2·steps slabs. */
static PetscErrorCode scan_round(Carries *carries, LevelRecursion *level, Direction direction, int steps)
{
  const Slabs *slabs = carries->slabs;
  const int to = rank_along(slabs, direction, steps), from = rank_along(slabs, direction, -steps);
  const int here = exit_row(slabs, direction, slabs->rank);
  double *outgoing = carries->spare, *incoming = carries->spare + message_size(carries);
  int length = 0;

  PetscFunctionBeginUser;
  if (to != MPI_PROC_NULL)
    length = pack(carries, level_recursion_decay(level, abs(exit_row(slabs, direction, to) - here)),
                  carries->leaving[direction], outgoing);
  PetscCallMPI(MPI_Sendrecv(outgoing, length, MPI_DOUBLE, to, 0, incoming, message_size(carries), MPI_DOUBLE, from, 0,
                            slabs->comm, MPI_STATUS_IGNORE));
  if (from == MPI_PROC_NULL) PetscFunctionReturn(0);
  const Decay decay = level_recursion_decay(level, abs(exit_row(slabs, direction, from) - here));
  unpack(carries, incoming, outgoing);
  for (int k = 0; k < carries->size; k++) carries->leaving[direction][k] += decay.factor[k] * outgoing[k];
  PetscFunctionReturn(0);
}

/* The carries that enter and leave each slab when none comes from the wall. */
static PetscErrorCode cross_column(Carries *carries, LevelRecursion *level, Direction direction)
{
  const Slabs *slabs = carries->slabs;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(carries->entering[direction], carries->size));
  if (carries->rank_independent) PetscFunctionReturn(relay(carries, level, direction, false));
  cross_slab(carries, level, direction, false);
  for (int steps = 1; steps < slabs->size; steps *= 2) PetscCall(scan_round(carries, level, direction, steps));
  PetscCallMPI(MPI_Sendrecv(carries->leaving[direction], carries->size, MPI_DOUBLE, rank_along(slabs, direction, 1), 0,
                            carries->entering[direction], carries->size, MPI_DOUBLE, rank_along(slabs, direction, -1),
                            0, slabs->comm, MPI_STATUS_IGNORE));
  PetscFunctionReturn(0);
}

/* On the rank where a direction starts: what its wall lacks. */
static PetscErrorCode find_shortfall(Carries *carries, Direction direction, const double *wall)
{
  const Slabs *slabs = carries->slabs;
  const int first = rank_along(slabs, direction, 1 - slabs->size), last = rank_along(slabs, direction, slabs->size - 1);
  double *shortfall = carries->at_walls + (ptrdiff_t)direction * carries->size;

  PetscFunctionBeginUser;
  if (slabs_periodic(slabs))
    PetscCallMPI(MPI_Sendrecv(carries->leaving[direction], carries->size, MPI_DOUBLE, first, 0, shortfall,
                              carries->size, MPI_DOUBLE, last, 0, slabs->comm, MPI_STATUS_IGNORE));
  else if (last != MPI_PROC_NULL)
    for (int k = 0; k < carries->size; k++) shortfall[k] = wall[k] - carries->leaving[!direction][k];
  PetscFunctionReturn(0);
}

/* That shortfall, sent from its rank down a binomial tree. Each rank gets only the modes that reach its slab, which
 * include those that the ranks beyond it need, and those that cross to the other wall. */
static PetscErrorCode share_shortfall(Carries *carries, LevelRecursion *level, Direction direction)
{
  const Slabs *slabs = carries->slabs;
  const int place = direction == UPWARD ? slabs->rank : slabs->size - 1 - slabs->rank;
  double *shortfall = carries->at_walls + (ptrdiff_t)direction * carries->size;
  int span = 1; /* this rank serves the span − 1 after it */

  PetscFunctionBeginUser;
  while (span < slabs->size && !(place & span)) span *= 2;
  if (place > 0) {
    PetscCallMPI(MPI_Recv(carries->spare, message_size(carries), MPI_DOUBLE, rank_along(slabs, direction, -span), 0,
                          slabs->comm, MPI_STATUS_IGNORE));
    unpack(carries, carries->spare, shortfall);
  }
  for (int steps = span / 2; steps > 0; steps /= 2) {
    const int to = rank_along(slabs, direction, steps);
    if (to == MPI_PROC_NULL) continue;
    const int length = pack(carries, decay_from_wall(slabs, level, direction, to), shortfall, carries->spare);
    PetscCallMPI(MPI_Send(carries->spare, length, MPI_DOUBLE, to, 0, slabs->comm));
  }
  PetscFunctionReturn(0);
}

/* With t = λ^ny, the walls' carries a and b satisfy a + t·b = (bottom's shortfall) and t·a + b = (top's). In a
 * periodic box, a = t·a + (bottom's shortfall). */
static void add_wall_carry(Carries *carries, LevelRecursion *level, Direction direction)
{
  const Slabs *slabs = carries->slabs;
  const double *across = level_recursion_decay(level, slabs->ny).factor;
  const double *to_here = decay_from_wall(slabs, level, direction, slabs->rank).factor;
  const double *near = carries->at_walls + (ptrdiff_t)direction * carries->size;
  const double *far = carries->at_walls + (ptrdiff_t)!direction * carries->size;
  double *entering = carries->entering[direction];
  if (slabs_periodic(slabs))
    for (int k = 0; k < carries->size; k++) entering[k] += to_here[k] * near[k] / (1 - across[k]);
  else
    for (int k = 0; k < carries->size; k++)
      entering[k] += to_here[k] * (near[k] - across[k] * far[k]) / (1 - across[k] * across[k]);
}

PetscErrorCode carries_resolve(Carries *carries, LevelRecursion *level, const double *bottom, const double *top)
{
  PetscFunctionBeginUser;
  for (Direction d = UPWARD; d < DIRECTION_COUNT; d++) PetscCall(cross_column(carries, level, d));
  PetscCall(find_shortfall(carries, UPWARD, bottom));
  PetscCall(find_shortfall(carries, DOWNWARD, top));
  for (Direction d = UPWARD; d < DIRECTION_COUNT; d++) PetscCall(share_shortfall(carries, level, d));
  for (Direction d = UPWARD; d < DIRECTION_COUNT; d++) {
    add_wall_carry(carries, level, d);
    if (carries->rank_independent)
      PetscCall(relay(carries, level, d, true));
    else
      cross_slab(carries, level, d, true);
  }
  PetscFunctionReturn(0);
}
