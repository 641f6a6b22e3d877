/* The default solver: transforms along rows, which need no communication, and tridiagonal solves across them.
 * Only the rows that are wanted are transformed back. */
#include "base/memory.h"
#include "carries.h"
#include "periodic.h"
#include "poisson.h"

typedef struct {
  Poisson base;
  const Slabs *slabs;
  int level_count;
  RowTransform *transform;
  LevelRecursion *levels;
  Carries carries;
  double *beside_edge;
  double *walls[2];                 /* bottom and top, over the modes */
  double *ring_rows[2][PART_COUNT]; /* the ring's bottom and top */
  double *row_means;                /* of φ, in a periodic box; otherwise zero */
  double *chunk_psi;
} Tridiagonal;

static void prepare(Poisson *poisson, Batch batch)
{
  row_transform_forward(((Tridiagonal *)poisson)->transform, batch);
}

/* The chunks are being taken in `direction`. */
static Chunk find_chunk(const Tridiagonal *solver, const PoissonProblem *problem, Rows rows, Direction direction)
{
  const Slabs *slabs = solver->slabs;
  double *const *psi = problem->edges->line[PART_PSI], *const *z = problem->edges->line[PART_Z];
  const int count = rows_count(rows);
  const int next =
      direction == UPWARD ? PetscMin(rows.end, slabs->own.end - count) : PetscMax(rows.first - count, slabs->own.first);
  Chunk chunk = {.count = count,
                 .source = field_row(slabs, problem->source, rows.first),
                 .next = field_row(slabs, problem->source, next),
                 .stride = slabs->stride};
  for (int j = PetscMax(rows.first, 1); j < rows.end; j++) {
    chunk.left[EQUATION_PHI][j - rows.first] = psi[EDGE_LEFT][j] + z[EDGE_LEFT][j];
    chunk.right[EQUATION_PHI][j - rows.first] = psi[EDGE_RIGHT][j] + z[EDGE_RIGHT][j];
    chunk.left[EQUATION_Z][j - rows.first] = z[EDGE_LEFT][j];
    chunk.right[EQUATION_Z][j - rows.first] = z[EDGE_RIGHT][j];
  }
  return chunk;
}

/* The transforms of φ and z along this rank's walls, divided by the recursion's own gain. */
static void transform_walls(Tridiagonal *solver, const Recursion *recursion, const Edges *edges)
{
  const Slabs *slabs = solver->slabs;
  const int nx = slabs->nx;
  const bool held[] = {[EDGE_BOTTOM] = slabs->own.first == 0, [EDGE_TOP] = slabs->own.end == slabs->ny};
  Batch batch = {0};
  for (EdgeSide side = EDGE_BOTTOM; side <= EDGE_TOP; side++)
    for (EdgePart part = 0; held[side] && part < PART_COUNT; part++)
      batch_add(&batch, edges->line[part][side], solver->walls[side] + (ptrdiff_t)part * nx);
  row_transform_forward(solver->transform, batch);
  for (int n = 0; n < batch.count; n += PART_COUNT) {
    double *wall = batch.out[n];
    for (int k = 1; k < nx; k++) wall[k] += wall[nx + k];
    for (int k = 0; k < EQUATION_COUNT * nx; k++)
      wall[k] = recursion->gain[k] > 0 ? wall[k] / (2 * nx * recursion->gain[k]) : 0;
  }
}

/* The ring's columns lie at ¼ and ¾ of the row, where the sines change sign every 4 modes. */
static void record_crossings(Ring *ring, EdgePart part, int j, const Lanes *folded)
{
  const double odd = M_SQRT2 * ((*folded)[1] + (*folded)[3]), even = 2 * (*folded)[2];
  ring_set_crossings(ring, part, j, odd + even, odd - even);
}

static void record_ring_columns(Tridiagonal *solver, const ChunkSolution *solution, Rows rows, Ring *ring)
{
  const Slabs *slabs = solver->slabs;
  for (int j = rows.first; j < rows.end; j++) {
    const int n = j - rows.first;
    record_crossings(ring, PART_PSI, j, &solution->psi_folded[n]);
    record_crossings(ring, PART_Z, j, &solution->z_folded[n]);
    if (solution->z[n])
      memcpy(solver->ring_rows[ring_side_of_row(slabs->ny, j)][PART_PSI], solution->psi + (ptrdiff_t)n * slabs->stride,
             sizeof(double) * (size_t)slabs->nx);
  }
}

/* From the modes that the chunks have left in `ring_rows`. */
static void record_ring_rows(Tridiagonal *solver, Ring *ring)
{
  const Slabs *slabs = solver->slabs;
  const int rows[] = {[EDGE_BOTTOM] = slabs->ny / 4, [EDGE_TOP] = 3 * slabs->ny / 4};
  Batch batch = {0};
  for (EdgeSide side = EDGE_BOTTOM; side <= EDGE_TOP; side++)
    for (EdgePart part = 0; rows_contain(slabs->own, rows[side]) && part < PART_COUNT; part++)
      batch_add(&batch, solver->ring_rows[side][part], solver->ring_rows[side][part]);
  row_transform_backward(solver->transform, batch);
  for (EdgeSide side = EDGE_BOTTOM; side <= EDGE_TOP; side++)
    for (EdgePart part = 0; rows_contain(slabs->own, rows[side]) && part < PART_COUNT; part++)
      ring_set_row(ring, part, rows[side], solver->ring_rows[side][part]);
}

/* Some rows of the chunk that starts at row `first`. */
static void transform_back(Tridiagonal *solver, int first, Rows rows, Field *psi)
{
  for (int j = rows.first; j < rows.end;) {
    Batch batch = {0};
    for (; j < rows.end && batch.count < BATCH_ROWS; j++) {
      double *modes = solver->chunk_psi + (ptrdiff_t)(j - first) * solver->slabs->stride;
      modes[0] += solver->row_means[j];
      batch_add(&batch, modes, field_row(solver->slabs, psi, j));
    }
    row_transform_backward(solver->transform, batch);
  }
}

static void solve_chunk(Tridiagonal *solver, const PoissonProblem *problem, int index)
{
  const Slabs *slabs = solver->slabs;
  const Rows rows = carries_chunk_rows(&solver->carries, index);
  const Rows wanted = rows_in_pairs(rows_common(rows, problem->wanted));
  const bool on_ring = problem->ring && rows_count(rows_common(rows, ring_rows(slabs->ny))) > 0;
  if (rows_count(wanted) == 0 && !on_ring) return;

  ChunkSolution solution = {.psi = solver->chunk_psi, .on_ring = on_ring};
  for (int j = rows.first; on_ring && j < rows.end; j++) {
    const EdgeSide side = ring_side_of_row(slabs->ny, j);
    if (side != EDGE_COUNT) solution.z[j - rows.first] = solver->ring_rows[side][PART_Z];
  }
  const Chunk chunk = find_chunk(solver, problem, rows, DOWNWARD);
  sweep_solve(&solver->levels[problem->level].recursion, &chunk, carries_of_chunk(&solver->carries, UPWARD, index),
              carries_of_chunk(&solver->carries, DOWNWARD, index), &solution);
  if (on_ring) record_ring_columns(solver, &solution, rows, problem->ring);
  transform_back(solver, rows.first, wanted, problem->psi);
}

static PetscErrorCode solve(Poisson *poisson, const PoissonProblem *problem)
{
  Tridiagonal *solver = (Tridiagonal *)poisson;
  Carries *carries = &solver->carries;
  LevelRecursion *level = &solver->levels[problem->level];

  PetscFunctionBeginUser;
  level_recursion_set(level, solver->slabs, problem->alpha, solver->beside_edge);
  for (int index = 0; index < carries->chunk_count; index++) {
    const Chunk chunk = find_chunk(solver, problem, carries_chunk_rows(carries, index), UPWARD);
    sweep_moments(&level->recursion, &chunk, carries_of_chunk(carries, UPWARD, index),
                  carries_of_chunk(carries, DOWNWARD, index));
  }
  if (slabs_periodic(solver->slabs))
    PetscCall(periodic_solve_row_means(solver->slabs, problem->source, solver->row_means));
  else
    transform_walls(solver, &level->recursion, problem->edges);
  PetscCall(carries_resolve(carries, level, solver->walls[EDGE_BOTTOM], solver->walls[EDGE_TOP]));
  for (int index = carries->chunk_count - 1; index >= 0; index--) solve_chunk(solver, problem, index);
  if (problem->ring) record_ring_rows(solver, problem->ring);
  PetscFunctionReturn(0);
}

static PetscErrorCode destroy(Poisson *poisson)
{
  Tridiagonal *solver = (Tridiagonal *)poisson;
  for (int level = 0; level < solver->level_count; level++) level_recursion_destroy(&solver->levels[level]);
  for (int n = 0; n < 2; n++) {
    free(solver->walls[n]);
    for (EdgePart part = 0; part < PART_COUNT; part++) free(solver->ring_rows[n][part]);
  }
  carries_destroy(&solver->carries);
  row_transform_destroy(solver->transform);
  free(solver->levels);
  free(solver->beside_edge);
  free(solver->chunk_psi);
  free(solver->row_means);
  free(solver);
  return 0;
}

Poisson *poisson_tridiagonal_create(const Slabs *slabs, int levels, bool rank_independent)
{
  const int width = slabs->nx;
  Tridiagonal *solver = ALLOCATE(1, Tridiagonal);
  *solver = (Tridiagonal){.base = {prepare, solve, destroy},
                          .slabs = slabs,
                          .level_count = levels,
                          .transform = row_transform_create(width, slabs_periodic(slabs)),
                          .levels = ALLOCATE(levels, LevelRecursion),
                          .carries = carries_create(slabs, rank_independent),
                          .beside_edge = ALLOCATE(width, double),
                          .row_means = ALLOCATE(slabs->ny, double),
                          .chunk_psi = ALLOCATE(MOST_CHUNK_ROWS * slabs->stride, double)};
  for (int n = 0; n < 2; n++) {
    solver->walls[n] = ALLOCATE(EQUATION_COUNT * width, double);
    for (EdgePart part = 0; part < PART_COUNT; part++) solver->ring_rows[n][part] = ALLOCATE(width, double);
  }
  for (int k = 1; k < slabs->nx; k++) solver->beside_edge[k] = 2 * sin(M_PI * k / slabs->nx);
  return &solver->base;
}
