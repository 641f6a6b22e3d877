#include "stencils.h"

#include "base/memory.h"
#include "elliptic/periodic.h"
#include "parallel/ranks.h"

/* The stencil itself, or its transpose in `spare`. */
static const Stencil *orient(const Slabs *slabs, const Stencil *stencil, Stencil *spare)
{
  if (!slabs->transposed) return stencil;
  spare->i = stencil->j;
  spare->j = stencil->i;
  for (int j = 0; j < STENCIL_SIZE; j++)
    for (int i = 0; i < STENCIL_SIZE; i++) spare->weight[j][i] = stencil->weight[i][j];
  return spare;
}

Rows stencils_rows(const Slabs *slabs, Stencils stencils)
{
  Rows rows = stencils.count > 0 ? (Rows){INT_MAX, INT_MIN} : (Rows){0, 0};
  for (int n = 0; n < stencils.count; n++) {
    const int first = slabs->transposed ? stencils.items[n].i : stencils.items[n].j;
    rows.first = PetscMin(rows.first, first);
    rows.end = PetscMax(rows.end, first + STENCIL_SIZE);
  }
  return rows;
}

static bool wraps_sideways(const Slabs *slabs, const Stencil *stencil)
{
  return sides_periodic(slabs->sides, AXIS_X) && (stencil->i < 0 || stencil->i + STENCIL_SIZE > slabs->nx);
}

/* Whether it can be used as it is, as most can, with nothing to transpose, wrap or leave to another rank. */
static bool lies_within(const Slabs *slabs, const Stencil *stencil)
{
  return !slabs->transposed && stencil->i >= 0 && stencil->i + STENCIL_SIZE <= slabs->nx &&
         stencil->j >= slabs->own.first && stencil->j + STENCIL_SIZE <= slabs->own.end;
}

/* This rank's rows of what some stencils add. */
typedef struct {
  const Slabs *slabs;
  Rows rows;
  double *values;
} SpreadRows;

static double *patch_row(const SpreadRows *patch, int j)
{
  return patch->values + (ptrdiff_t)(j - patch->rows.first) * patch->slabs->stride;
}

static void copy_patch_row(void *context, int level, int j, double *row)
{
  const SpreadRows *patch = context;
  const size_t bytes = sizeof(double) * (size_t)patch->slabs->nx;
  if (level > 0 || !rows_contain(patch->rows, j))
    memset(row, 0, bytes);
  else
    memcpy(row, patch_row(patch, j), bytes);
}

static void spread(const SpreadRows *patch, const Stencil *given, double amount)
{
  const Slabs *slabs = patch->slabs;
  Stencil spare;
  const Stencil *stencil = orient(slabs, given, &spare);
  for (int n = 0; n < STENCIL_SIZE; n++) {
    const int j = slabs_wrap_row(slabs, stencil->j + n);
    if (!rows_contain(patch->rows, j)) continue;
    const double *restrict weight = stencil->weight[n];
    double *restrict row = patch_row(patch, j);
    if (wraps_sideways(slabs, stencil))
      for (int i = 0; i < STENCIL_SIZE; i++) row[wrap_index(stencil->i + i, slabs->nx)] += amount * weight[i];
    else
      for (int i = 0; i < STENCIL_SIZE; i++) row[stencil->i + i] += amount * weight[i];
  }
}

/* Circulations Γ carry the momentum Σ Γ·(y, −x), which along a periodic axis is the mean flow's. */
static PetscErrorCode drive_mean_flow(Hierarchy *hierarchy, Stencils stencils, const double *amounts)
{
  const Slabs *slabs = &hierarchy->solver->slabs;
  Vec2 momentum = {0, 0};

  PetscFunctionBeginUser;
  for (int n = 0; n < stencils.count; n++) {
    Stencil spare;
    const Stencil *stencil = orient(slabs, &stencils.items[n], &spare);
    Vec2 moment = {0, 0};
    for (int j = 0; j < STENCIL_SIZE; j++) {
      if (!rows_contain(slabs_held(slabs), slabs_wrap_row(slabs, stencil->j + j))) continue;
      for (int i = 0; i < STENCIL_SIZE; i++)
        moment = vec2_add_scaled(moment, stencil->weight[j][i], (Vec2){stencil->j + j, -(stencil->i + i)});
    }
    momentum = vec2_add_scaled(momentum, amounts[n], moment);
  }
  PetscCall(ranks_sum(slabs->comm, (double *)&momentum, 2));
  hierarchy->momentum = vec2_add_scaled(hierarchy->momentum, 1 / ((double)slabs->nx * slabs->ny), momentum);
  PetscCall(RANKS_AGREE(slabs->comm, COPY_OF(hierarchy->momentum)));
  PetscFunctionReturn(0);
}

void stencils_spread(const Slabs *slabs, Stencils stencils, const double *amounts, Field *field)
{
  const SpreadRows patch = {slabs, slabs_held(slabs), field_row(slabs, field, slabs->own.first)};
  for (int n = 0; n < stencils.count; n++) spread(&patch, &stencils.items[n], amounts[n]);
}

void spread_buffer_destroy(SpreadBuffer *buffer)
{
  free(buffer->values);
  *buffer = (SpreadBuffer){0};
}

static PetscErrorCode spread_all(SpreadBuffer *buffer, Stencils stencils, const double *amounts, SpreadRows *patch)
{
  const size_t size = (size_t)rows_count(patch->rows) * (size_t)patch->slabs->stride;

  PetscFunctionBeginUser;
  if (size == 0) PetscFunctionReturn(0);
  if (size > buffer->capacity) {
    buffer->values = reallocate(buffer->values, size, sizeof(double));
    buffer->capacity = size;
  }
  patch->values = buffer->values;
  PetscCall(PetscArrayzero(patch->values, size));
  for (int n = 0; n < stencils.count; n++) spread(patch, &stencils.items[n], amounts[n]);
  PetscFunctionReturn(0);
}

PetscErrorCode stencils_add_source(Hierarchy *hierarchy, SpreadBuffer *buffer, Stencils stencils, const double *amounts)
{
  const Slabs *slabs = &hierarchy->solver->slabs;
  const Rows box = {0, slabs->ny}, touched = stencils_rows(slabs, stencils);
  const bool wraps = sides_periodic(slabs->sides, AXIS_Y) && (touched.first < 0 || touched.end > slabs->ny);
  const Rows rows = wraps ? box : rows_common(touched, box);
  SpreadRows patch = {slabs, rows_common(rows, slabs->own), NULL};

  PetscFunctionBeginUser;
  if (stencils.count == 0) PetscFunctionReturn(0);
  PetscCall(spread_all(buffer, stencils, amounts, &patch));
  PetscCall(hierarchy_add_rows(hierarchy, copy_patch_row, &patch, rows));
  if (sides_need_momentum(slabs->sides)) PetscCall(drive_mean_flow(hierarchy, stencils, amounts));
  PetscFunctionReturn(0);
}

static double gather(const Hierarchy *hierarchy, const Stencil *given)
{
  const Slabs *slabs = &hierarchy->solver->slabs;
  Stencil spare;
  const Stencil *probe = orient(slabs, given, &spare);
  double sums[STENCIL_SIZE] = {0}, total = 0;
  for (int n = 0; n < STENCIL_SIZE; n++) {
    const int j = probe->j + n, wrapped = slabs_wrap_row(slabs, j);
    if (!rows_contain(slabs_held(slabs), wrapped)) continue;
    const double *row = field_row(slabs, &hierarchy->level[0].psi, wrapped);
    if (wrapped != j || wraps_sideways(slabs, probe))
      for (int i = 0; i < STENCIL_SIZE; i++)
        sums[i] += probe->weight[n][i] * hierarchy_own_value(hierarchy, probe->i + i, j);
    else
      for (int i = 0; i < STENCIL_SIZE; i++) sums[i] += probe->weight[n][i] * row[probe->i + i];
  }
  for (int i = 0; i < STENCIL_SIZE; i++) total += sums[i];
  return total;
}

static double gather_within(const Slabs *slabs, const Field *psi, const Stencil *probe)
{
  const double *corner = field_row(slabs, psi, probe->j) + probe->i;
  double sums[STENCIL_SIZE] = {0}, total = 0;
  for (int j = 0; j < STENCIL_SIZE; j++)
    for (int i = 0; i < STENCIL_SIZE; i++) sums[i] += probe->weight[j][i] * corner[j * slabs->stride + i];
  for (int i = 0; i < STENCIL_SIZE; i++) total += sums[i];
  return total;
}

PetscErrorCode stencils_gather(const Hierarchy *hierarchy, Stencils probes, double *values)
{
  const Slabs *slabs = &hierarchy->solver->slabs;

  PetscFunctionBeginUser;
  for (int n = 0; n < probes.count; n++) {
    const Stencil *probe = &probes.items[n];
    values[n] =
        lies_within(slabs, probe) ? gather_within(slabs, &hierarchy->level[0].psi, probe) : gather(hierarchy, probe);
  }
  PetscCall(ranks_sum(slabs->comm, values, probes.count));
  PetscFunctionReturn(0);
}
