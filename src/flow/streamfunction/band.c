#include "band.h"

#include "base/memory.h"
#include "numerics/sparse.h"

/* In cells. A wider band costs more to factor, and leaves fewer long waves to the Krylov iteration. */
enum { WIDENING = 4 };

enum { OUTSIDE = -1 };

#ifdef PETSC_HAVE_SUITESPARSE
static const MatSolverType PACKAGE = MATSOLVERUMFPACK; /* about three times as fast as PETSc's own */
#else
static const MatSolverType PACKAGE = MATSOLVERPETSC;
#endif

struct Band {
  PlanarGrid grid;
  int *number; /* for each of the grid's vertices, its place in `members`, or OUTSIDE */
  Vertex *members;
  int count;
  Mat stiffness; /* W */
  Vec velocities, source, change;
  KSP solver;
};

/* NULL for a vertex on or past an edge, where ψ is not an unknown. */
static int *number_of(const Band *band, int i, int j)
{
  const int nx = band->grid.nx, ny = band->grid.ny;
  if (band->grid.boundary == BOUNDARY_PERIODIC) return &band->number[(long)((j + ny) % ny) * nx + (i + nx) % nx];
  return i > 0 && i < nx && j > 0 && j < ny ? &band->number[(long)j * nx + i] : NULL;
}

static void admit(Band *band, int i, int j)
{
  int *number = number_of(band, i, j);
  if (!number || *number != OUTSIDE) return;
  *number = band->count;
  band->members[band->count++] = (Vertex){(i + band->grid.nx) % band->grid.nx, (j + band->grid.ny) % band->grid.ny};
}

static void find_members(Band *band, const Transfer *transfer)
{
  const long vertices = (long)band->grid.nx * band->grid.ny;
  VertexWeight weights[TRANSFER_VERTICES];
  band->number = ALLOCATE(vertices, int);
  band->members = ALLOCATE(vertices, Vertex);
  for (long n = 0; n < vertices; n++) band->number[n] = OUTSIDE;
  for (int marker = 0; marker < transfer->count; marker++) {
    transfer_weights(transfer, marker, weights);
    for (int n = 0; n < TRANSFER_VERTICES; n++) admit(band, weights[n].i, weights[n].j);
  }
  for (int layer = 0, next = 0; layer < WIDENING; layer++)
    for (const int end = band->count; next < end; next++)
      for (int n = 0; n < 9; n++) admit(band, band->members[next].i + n % 3 - 1, band->members[next].j + n / 3 - 1);
}

static void add_at_vertex(const Band *band, Triplets *matrix, int row, int i, int j, double value)
{
  const int *column = number_of(band, i, j);
  if (column && *column != OUTSIDE) triplets_add(matrix, row, *column, value);
}

/* With a row for each marker's x and y: E·C; or, given the impulses, the derivative of their circulation. */
static Triplets marker_rows(const Band *band, const Transfer *transfer, const Vec2 *impulse)
{
  Triplets matrix = {0};
  VertexWeight weights[TRANSFER_VERTICES];
  for (int marker = 0; marker < transfer->count; marker++) {
    transfer_weights(transfer, marker, weights);
    for (const VertexWeight *at = weights; at < weights + TRANSFER_VERTICES; at++) {
      const Vec2 entries = impulse ? (Vec2){vec2_dot(impulse[marker], jet_velocity_change(at->weight, (Vec2){1, 0})),
                                            vec2_dot(impulse[marker], jet_velocity_change(at->weight, (Vec2){0, 1}))}
                                   : jet_velocity(at->weight);
      add_at_vertex(band, &matrix, 2 * marker, at->i, at->j, entries.x);
      add_at_vertex(band, &matrix, 2 * marker + 1, at->i, at->j, entries.y);
    }
  }
  return matrix;
}

/* L + αL², and a trace of the identity for a band that fills a periodic box, where ψ has a free constant. */
static Triplets flow_matrix(const Band *band, double alpha)
{
  const double by_squared_distance[5] = {(4 + 20 * alpha) * (1 + 1e-12), -1 - 8 * alpha, 2 * alpha, 0, alpha};
  Triplets matrix = {0};
  for (int row = 0; row < band->count; row++) {
    const Vertex at = band->members[row];
    for (int n = 0; n < 25; n++) {
      const int di = n % 5 - 2, dj = n / 5 - 2, squared = di * di + dj * dj;
      if (squared <= 4) add_at_vertex(band, &matrix, row, at.i + di, at.j + dj, by_squared_distance[squared]);
      /* No slip mirrors ψ in a wall. */
      if (squared == 1 && !number_of(band, at.i + di, at.j + dj)) triplets_add(&matrix, row, row, alpha);
    }
  }
  return matrix;
}

/* mapᵀ·marker_rows */
static PetscErrorCode node_rows(const Band *band, const BandProblem *problem, const Triplets *map, const Vec2 *impulse,
                                Mat *product)
{
  const int rows = 2 * problem->transfer->count;
  Triplets entries = marker_rows(band, problem->transfer, impulse);
  Mat left, right;

  PetscFunctionBeginUser;
  PetscCall(sparse_assemble(&entries, rows, band->count, &right));
  triplets_destroy(&entries);
  PetscCall(sparse_assemble(map, rows, problem->unknowns, &left));
  PetscCall(MatTransposeMatMult(left, right, MAT_INITIAL_MATRIX, PETSC_DEFAULT, product));
  PetscCall(MatDestroy(&left));
  PetscCall(MatDestroy(&right));
  PetscFunctionReturn(0);
}

static PetscErrorCode create_stiffness(Band *band, const BandProblem *problem, Mat reader)
{
  Mat tangent, transposed, shift;

  PetscFunctionBeginUser;
  PetscCall(sparse_assemble(problem->tangent, problem->unknowns, problem->unknowns, &tangent));
  PetscCall(MatTransposeMatMult(tangent, reader, MAT_INITIAL_MATRIX, PETSC_DEFAULT, &transposed));
  PetscCall(node_rows(band, problem, problem->motion, problem->impulse, &shift));
  PetscCall(MatAXPY(transposed, -problem->reach, shift, DIFFERENT_NONZERO_PATTERN));
  PetscCall(MatTranspose(transposed, MAT_INITIAL_MATRIX, &band->stiffness));
  PetscCall(MatDestroy(&shift));
  PetscCall(MatDestroy(&transposed));
  PetscCall(MatDestroy(&tangent));
  PetscFunctionReturn(0);
}

static PetscErrorCode create_solver(Band *band, double alpha, Mat reader)
{
  Triplets entries = flow_matrix(band, alpha);
  Mat flow, sum;

  PetscFunctionBeginUser;
  PetscCall(sparse_assemble(&entries, band->count, band->count, &flow));
  triplets_destroy(&entries);
  PetscCall(MatMatMult(band->stiffness, reader, MAT_INITIAL_MATRIX, PETSC_DEFAULT, &sum));
  PetscCall(MatAXPY(sum, 1, flow, DIFFERENT_NONZERO_PATTERN));
  PetscCall(sparse_create_solver(sum, PACKAGE, "implicit_band_", &band->solver));
  PetscCall(MatDestroy(&sum));
  PetscCall(MatDestroy(&flow));
  PetscFunctionReturn(0);
}

PetscErrorCode band_create(const BandProblem *problem, Band **created)
{
  Band *band = *created = ALLOCATE(1, Band);
  Mat reader;

  PetscFunctionBeginUser;
  band->grid = problem->transfer->grid;
  find_members(band, problem->transfer);
  if (band->count == 0) PetscFunctionReturn(0);
  PetscCall(node_rows(band, problem, problem->reading, NULL, &reader));
  PetscCall(create_stiffness(band, problem, reader));
  PetscCall(create_solver(band, problem->alpha, reader));
  PetscCall(MatDestroy(&reader));
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, band->count, &band->source));
  PetscCall(VecDuplicate(band->source, &band->change));
  PetscCall(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, problem->unknowns, NULL, &band->velocities));
  PetscFunctionReturn(0);
}

PetscErrorCode band_destroy(Band **destroyed)
{
  Band *band = *destroyed;

  PetscFunctionBeginUser;
  if (!band) PetscFunctionReturn(0);
  PetscCall(KSPDestroy(&band->solver));
  PetscCall(MatDestroy(&band->stiffness));
  PetscCall(VecDestroy(&band->velocities));
  PetscCall(VecDestroy(&band->source));
  PetscCall(VecDestroy(&band->change));
  free(band->number);
  free(band->members);
  free(band);
  *destroyed = NULL;
  PetscFunctionReturn(0);
}

PetscErrorCode band_relax(Band *band, const double *velocities, Slab psi)
{
  const double *change;

  PetscFunctionBeginUser;
  if (band->count == 0) PetscFunctionReturn(0);
  PetscCall(VecPlaceArray(band->velocities, velocities));
  PetscCall(MatMult(band->stiffness, band->velocities, band->source));
  PetscCall(VecResetArray(band->velocities));
  PetscCall(KSPSolve(band->solver, band->source, band->change));
  PetscCall(VecGetArrayRead(band->change, &change));
  for (int row = 0; row < psi.row_count; row++) {
    for (int column = 0; column < psi.columns; column++) {
      const Vertex at = slab_vertex(psi, row, column);
      const int *number = number_of(band, at.i, at.j);
      if (number && *number != OUTSIDE) psi.values[(long)row * psi.columns + column] -= change[*number];
    }
  }
  PetscCall(VecRestoreArrayRead(band->change, &change));
  PetscFunctionReturn(0);
}
