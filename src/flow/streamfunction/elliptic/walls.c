/* In sine modes k along x and l along y, A is diagonal. The sum of two opposite walls drives only the odd modes across
 * them, and their difference only the even ones. So a product with the influence matrix is one pass over a table of
 * A⁻¹, of which each rank takes its rows l. Scaled by its diagonal the matrix is well conditioned on any grid (Bjørstad
 * 1980, STAN-CS-80-834), so conjugate gradients soon converge to rounding. */
#include "walls.h"

#include "base/memory.h"
#include "numerics/root_solver.h"
#include "parallel/ranks.h"
#include "poisson.h"

PetscErrorCode walls_find_vorticity(const Slabs *slabs, const Field *psi, const double sliding[EDGE_COUNT],
                                    double alpha, Edges *edges)
{
  const Rows rows = slabs_unknown_rows(slabs);
  const int nx = slabs->nx, count = edges->count / PART_COUNT;
  double *const *z = edges->line[PART_Z];

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(z[0], count));
  for (int j = rows.first; j < rows.end; j++) {
    const double *row = field_row(slabs, psi, j);
    z[EDGE_LEFT][j] = 2 * alpha * (-sliding[EDGE_LEFT] - row[1]);
    z[EDGE_RIGHT][j] = 2 * alpha * (sliding[EDGE_RIGHT] - row[nx - 1]);
    for (int i = 1; j == 1 && i < nx; i++) z[EDGE_BOTTOM][i] = 2 * alpha * (sliding[EDGE_BOTTOM] - row[i]);
    for (int i = 1; j == slabs->ny - 1 && i < nx; i++) z[EDGE_TOP][i] = 2 * alpha * (-sliding[EDGE_TOP] - row[i]);
  }
  PetscCall(ranks_sum(slabs->comm, z[0], count));
  PetscFunctionReturn(0);
}

/* A pair of opposite walls, n cells long. A vector holds the modes of their difference, then of their sum. */
typedef struct {
  int n, offset;
  EdgeSide first;
  RowTransform *transform;
  double *beside; /* each normalised mode's value next to an end */
  double *eigenvalues;
} WallPair;

struct Influence {
  const Slabs *slabs;
  WallPair x, y; /* along that axis */
  int size;
  double alpha;
  double *table; /* 4α·A⁻¹ */
  double *modes;
  Vec scaling; /* the inverse of the diagonal */
  RootSolver solver;
};

static WallPair wall_pair_create(int n, int offset, EdgeSide first)
{
  const WallPair pair = {n, offset, first, row_transform_create(n, false), ALLOCATE(n, double), ALLOCATE(n, double)};
  for (int k = 1; k < n; k++) {
    pair.beside[k] = sqrt(2.0 / n) * sin(M_PI * k / n);
    pair.eigenvalues[k] = sine_eigenvalue(k, n);
  }
  return pair;
}

static void wall_pair_destroy(WallPair *pair)
{
  row_transform_destroy(pair->transform);
  free(pair->beside);
  free(pair->eigenvalues);
}

/* Where a vector has the modes that couple to mode `across` of the other axis. */
static ptrdiff_t coupled_modes(const WallPair *pair, int across)
{
  return pair->offset + (ptrdiff_t)(across % 2) * pair->n;
}

static double *table_row(const Influence *influence, int l)
{
  return influence->table + (ptrdiff_t)(l - influence->slabs->own.first) * influence->x.n;
}

VECTORIZED static void multiply_row(const Influence *influence, int l, const double *in, double *out)
{
  const WallPair x = influence->x, y = influence->y;
  const double *table = table_row(influence, l), *x_in = in + coupled_modes(&x, l), beside_y = y.beside[l];
  double *x_out = out + coupled_modes(&x, l);
  Lanes y_in, y_out = {0};
  for (int k = 0; k < LANE_COUNT; k++) y_in[k] = in[coupled_modes(&y, k) + l];
  for (int k = 0; k < x.n; k += LANE_COUNT) {
    const Lanes beside_x = LANES_AT(x.beside + k);
    const Lanes psi = LANES_AT(table + k) * (beside_y * LANES_AT(x_in + k) + beside_x * y_in);
    LANES_AT(x_out + k) += beside_y * psi;
    y_out += beside_x * psi;
  }
  for (int k = 0; k < LANE_COUNT; k++) out[coupled_modes(&y, k) + l] += y_out[k];
}

static PetscErrorCode multiply(void *context, const double *vector, double *product)
{
  const Influence *influence = context;
  const Rows rows = slabs_unknown_rows(influence->slabs);

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(product, influence->size));
  for (int l = rows.first; l < rows.end; l++) multiply_row(influence, l, vector, product);
  PetscCall(ranks_sum(influence->slabs->comm, product, influence->size));
  for (int n = 0; n < influence->size; n++) product[n] += vector[n];
  PetscFunctionReturn(0);
}

static PetscErrorCode find_scaling(Influence *influence)
{
  const WallPair x = influence->x, y = influence->y;
  const Rows rows = slabs_unknown_rows(influence->slabs);
  double *out;

  PetscFunctionBeginUser;
  PetscCall(VecGetArrayWrite(influence->scaling, &out));
  PetscCall(PetscArrayzero(out, influence->size));
  for (int l = rows.first; l < rows.end; l++)
    for (int k = 1; k < x.n; k++) {
      out[coupled_modes(&x, l) + k] += table_row(influence, l)[k] * y.beside[l] * y.beside[l];
      out[coupled_modes(&y, k) + l] += table_row(influence, l)[k] * x.beside[k] * x.beside[k];
    }
  PetscCall(ranks_sum(influence->slabs->comm, out, influence->size));
  for (int n = 0; n < influence->size; n++) out[n] = 1 / (1 + out[n]);
  PetscCall(VecRestoreArrayWrite(influence->scaling, &out));
  PetscFunctionReturn(0);
}

static PetscErrorCode scale_by_diagonal(PC preconditioner, Vec vector, Vec scaled)
{
  Influence *influence;

  PetscFunctionBeginUser;
  PetscCall(PCShellGetContext(preconditioner, &influence));
  PetscCall(VecPointwiseMult(scaled, vector, influence->scaling));
  PetscFunctionReturn(0);
}

PetscErrorCode influence_create(const Slabs *slabs, Influence **created)
{
  const int size = 2 * (slabs->nx + slabs->ny);
  Influence *influence = *created = ALLOCATE(1, Influence);
  PC preconditioner;

  PetscFunctionBeginUser;
  *influence = (Influence){.slabs = slabs,
                           .x = wall_pair_create(slabs->nx, 0, EDGE_BOTTOM),
                           .y = wall_pair_create(slabs->ny, 2 * slabs->nx, EDGE_LEFT),
                           .size = size,
                           .modes = ALLOCATE(size, double),
                           .table = ALLOCATE((size_t)rows_count(slabs->own) * (size_t)slabs->nx, double)};
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, size, &influence->scaling));
  PetscCall(root_solver_create(slabs->comm, size, multiply, influence, &influence->solver));
  PetscCall(KSPSetType(influence->solver.ksp, KSPCG));
  PetscCall(KSPGetPC(influence->solver.ksp, &preconditioner));
  PetscCall(PCSetType(preconditioner, PCSHELL));
  PetscCall(PCShellSetContext(preconditioner, influence));
  PetscCall(PCShellSetApply(preconditioner, scale_by_diagonal));
  PetscCall(KSPSetTolerances(influence->solver.ksp, 1e-14, 0, PETSC_DEFAULT, 100));
  PetscFunctionReturn(0);
}

PetscErrorCode influence_destroy(Influence **destroyed)
{
  Influence *influence = *destroyed;

  PetscFunctionBeginUser;
  if (!influence) PetscFunctionReturn(0);
  PetscCall(root_solver_destroy(&influence->solver));
  PetscCall(VecDestroy(&influence->scaling));
  free(influence->modes);
  wall_pair_destroy(&influence->x);
  wall_pair_destroy(&influence->y);
  free(influence->table);
  free(influence);
  *destroyed = NULL;
  PetscFunctionReturn(0);
}

static PetscErrorCode set_alpha(Influence *influence, double alpha)
{
  const Rows rows = slabs_unknown_rows(influence->slabs);

  PetscFunctionBeginUser;
  if (alpha == influence->alpha) PetscFunctionReturn(0);
  influence->alpha = alpha;
  for (int l = rows.first; l < rows.end; l++)
    for (int k = 1; k < influence->x.n; k++) {
      const double mu = influence->x.eigenvalues[k] + influence->y.eigenvalues[l];
      table_row(influence, l)[k] = 4 * alpha / (mu * (1 + alpha * mu));
    }
  PetscCall(find_scaling(influence));
  PetscFunctionReturn(0);
}

/* From (a, b) to the normalised modes of (b − a, b + a)/√2, or back: the map is its own inverse. */
static void reflect(const WallPair *pair, const double *const in[2], double *const out[2])
{
  const double scale = 1 / sqrt(4.0 * pair->n);
  row_transform_forward(pair->transform, (Batch){2, {in[0], in[1]}, {out[0], out[1]}});
  for (int k = 1; k < pair->n; k++) {
    const double a = out[0][k], b = out[1][k];
    out[0][k] = scale * (b - a);
    out[1][k] = scale * (b + a);
  }
}

/* Between the edges' z and `modes`. The far wall is `a`. */
static void convert(const Influence *influence, Edges *edges, bool into_modes)
{
  const WallPair *pairs[] = {&influence->x, &influence->y};
  for (int n = 0; n < 2; n++) {
    double *const walls[] = {edges->line[PART_Z][pairs[n]->first + 1], edges->line[PART_Z][pairs[n]->first]};
    double *const modes[] = {influence->modes + coupled_modes(pairs[n], 0),
                             influence->modes + coupled_modes(pairs[n], 1)};
    reflect(pairs[n], (const double *const *)(into_modes ? walls : modes), into_modes ? modes : walls);
  }
}

/* A flow that has blown up passes through, to be caught by its speed. */
PetscErrorCode influence_solve(Influence *influence, double alpha, Edges *edges)
{
  KrylovOutcome outcome;

  PetscFunctionBeginUser;
  PetscCall(set_alpha(influence, alpha));
  convert(influence, edges, true);
  PetscCall(root_solver_solve(&influence->solver, influence->modes, &outcome));
  PetscCheck(outcome.reason != KSP_DIVERGED_ITS, PETSC_COMM_SELF, PETSC_ERR_NOT_CONVERGED,
             "The walls' vorticity did not converge");
  convert(influence, edges, false);
  PetscFunctionReturn(0);
}
