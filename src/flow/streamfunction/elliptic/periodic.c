#include "periodic.h"

#include "parallel/ranks.h"

#include "base/simd.h"

VECTORIZED static void add_mean_flow(const Slabs *slabs, Vec2 mean, Field *psi)
{
  for (int j = slabs->own.first; j < slabs->own.end; j++) {
    double *row = field_row(slabs, psi, j);
    for (int i = 0; i < slabs->nx; i++) row[i] += mean_flow_psi(mean, i, j);
  }
}

void periodic_add_mean_flow(const Slabs *slabs, Vec2 mean, Field *psi)
{
  add_mean_flow(slabs, mean, psi);
}

/* Column −1 is stored in the padding of the row below, so the lowest row has none. No stencil needs it. */
void periodic_continue(const Slabs *slabs, Vec2 mean, Field *psi)
{
  const int nx = slabs->nx, lowest = slabs->own.first - HALO;
  for (int j = lowest; j < slabs->own.end + HALO; j++) {
    double *row = field_row(slabs, psi, j);
    const int beyond = j - slabs_wrap_row(slabs, j);
    for (int i = 0; beyond != 0 && i < nx; i++) row[i] += mean_flow_psi(mean, 0, beyond);
    row[nx] = row[0] + mean_flow_psi(mean, nx, 0);
    if (j > lowest) row[-1] = row[nx - 1] - mean_flow_psi(mean, nx, 0);
  }
}

static void remove_mean(int count, double *values)
{
  double sum = 0;
  for (int j = 0; j < count; j++) sum += values[j];
  for (int j = 0; j < count; j++) values[j] -= sum / count;
}

/* Sum twice: upward for the differences φ[j] − φ[j+1], and downward for φ. A sum is periodic if its terms
 * have no mean. */
PetscErrorCode periodic_solve_row_means(const Slabs *slabs, const Field *source, double *phi)
{
  const int ny = slabs->ny;

  PetscFunctionBeginUser;
  for (int j = 0; j < ny; j++)
    phi[j] = rows_contain(slabs->own, j) ? field_row(slabs, source, j)[0] / (2 * slabs->nx) : 0;
  PetscCall(ranks_sum(slabs->comm, phi, ny));
  remove_mean(ny, phi);
  for (int j = 1; j < ny; j++) phi[j] += phi[j - 1];
  remove_mean(ny, phi);
  for (int j = ny - 2; j >= 0; j--) phi[j] += phi[j + 1];
  remove_mean(ny, phi);
  PetscFunctionReturn(0);
}
