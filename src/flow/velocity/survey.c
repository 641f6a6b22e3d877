#include "survey.h"

#include "base/simd.h"
#include "boundary.h"
#include "parallel/ranks.h"

/* |u| + |v| + |w| at the centres of one row of cells. */
VECTORIZED static void centre_speeds(const VelocityFlow *flow, Vector stream, const int at[3], double *restrict speeds)
{
  const ptrdiff_t n = pencils_offset(&flow->pencils, at), sy = flow->pencils.stride[1], sz = flow->pencils.stride[2];
  const double *u = flow->levels->velocity[0] + n, *v = flow->levels->velocity[1] + n,
               *w = flow->levels->velocity[2] + n;
  const int count = flow->pencils.cells[0];
  for (int i = 0; i < count; i++)
    speeds[i] = fabs((u[i] + u[i + 1]) / 2 + stream.x) + fabs((v[i] + v[i + sy]) / 2 + stream.y) +
                fabs((w[i] + w[i + sz]) / 2 + stream.z);
}

/* On this rank. */
static double find_fastest(const VelocityFlow *flow, Vector stream, Vector *place)
{
  double fastest = -1, *speeds = flow->work[0];
  FOR_ROWS (at, flow->pencils.own) {
    centre_speeds(flow, stream, at, speeds);
    for (int i = 0; i < flow->pencils.cells[0]; i++) {
      if (speeds[i] <= fastest) continue;
      fastest = speeds[i];
      *place = point_place(flow->levels, (Vector){0}, AT_CENTRES, (int[]){i, at[1], at[2]});
      if (!isfinite(fastest)) return INFINITY;
    }
  }
  return fastest;
}

PetscErrorCode survey_speed(Flow *base, Vector stream, double *speed)
{
  VelocityFlow *flow = velocity_flow_of(base);
  Vector place;

  PetscFunctionBeginUser;
  flow->seconds -= MPI_Wtime();
  *speed = find_fastest(flow, stream, &place);
  for (int side = 0; side < 6; side++)
    if (base->grid.sides[side / 2][side % 2] == SIDE_WALL)
      *speed =
          fmax(*speed, vector_sum_norm(vector_add(boundary_wall_velocity(&flow->now, side / 2, side % 2), stream)));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, speed, 1, MPI_DOUBLE, MPI_MAX, base->comm));
  flow->seconds += MPI_Wtime();
  PetscFunctionReturn(0);
}

PetscErrorCode survey_fastest_place(Flow *base, Vector stream, Vector *place)
{
  const VelocityFlow *flow = velocity_flow_of(base);
  struct {
    double speed;
    int rank;
  } fastest = {find_fastest(flow, stream, place), flow->pencils.rank};

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &fastest, 1, MPI_DOUBLE_INT, MPI_MAXLOC, base->comm));
  PetscCallMPI(MPI_Bcast(place, 3, MPI_DOUBLE, fastest.rank, base->comm));
  PetscFunctionReturn(0);
}

/* In a wave n cells long, the second differences' squares are 4·sin²(π/n) times the first's: 1 at six cells. */
PetscErrorCode survey_grid_oscillations(Flow *base, Vector place, bool *has_grid_oscillations)
{
  enum { REACH = 3 };
  const VelocityFlow *flow = velocity_flow_of(base);
  const Pencils *pencils = &flow->pencils;
  Cuboid near = {0};
  double sums[2] = {0};

  PetscFunctionBeginUser;
  for (int axis = 0; axis < 3; axis++) {
    const int cell = (int)(vector_component(place, axis) / base->grid.spacing);
    near = cuboid_with(near, axis, cell - REACH, cell + REACH + 1);
  }
  near = cuboid_meet(near, pencils_inner_points(pencils, AT_VERTICES));
  boundary_fill_velocity(flow, 0, &flow->now);
  FOR_POINTS (at, near) {
    for (int n = 0; n < 9; n++) {
      const double *own = flow->levels->velocity[n / 3] + pencils_offset(pencils, at);
      const double ahead = own[pencils->stride[n % 3]] - *own, behind = *own - own[-pencils->stride[n % 3]];
      sums[0] += (ahead * ahead + behind * behind) / 2;
      sums[1] += (ahead - behind) * (ahead - behind);
    }
  }
  PetscCall(ranks_sum(base->comm, sums, 2));
  *has_grid_oscillations = sums[1] > sums[0];
  PetscFunctionReturn(0);
}

/* Each cell takes half of each of its faces. */
PetscErrorCode survey_kinetic_energy(Flow *base, Vector stream, double *energy)
{
  const VelocityFlow *flow = velocity_flow_of(base);
  const Pencils *pencils = &flow->pencils;
  double sum = 0;
  for (int c = 0; c < 3; c++)
    FOR_ROWS (at, pencils->own) {
      const double *low = flow->levels->velocity[c] + pencils_offset(pencils, at), *high = low + pencils->stride[c],
                   shift = vector_component(stream, c);
      for (int i = 0; i < pencils->cells[0]; i++)
        sum += (low[i] + shift) * (low[i] + shift) + (high[i] + shift) * (high[i] + shift);
    }
  *energy = sum / 4 * pow(base->grid.spacing, 3);
  return ranks_sum(base->comm, energy, 1);
}
