/* Between footprints and the finest level of a nest. */
#include "alula/memory.h"
#include "alula/ranks.h"
#include "nest.h"
#include "periodic.h"

/* The footprint itself, or its transpose in `spare`. */
static const Footprint *orient(const Slabs *slabs, const Footprint *footprint, Footprint *spare)
{
  if (!slabs->turned) return footprint;
  spare->i = footprint->j;
  spare->j = footprint->i;
  for (int j = 0; j < FOOTPRINT_SIZE; j++)
    for (int i = 0; i < FOOTPRINT_SIZE; i++) spare->weight[j][i] = footprint->weight[i][j];
  return spare;
}

Rows footprints_rows(const Slabs *slabs, Footprints footprints)
{
  Rows rows = footprints.count > 0 ? (Rows){INT_MAX, INT_MIN} : (Rows){0, 0};
  for (int n = 0; n < footprints.count; n++) {
    const int first = slabs->turned ? footprints.items[n].i : footprints.items[n].j;
    rows.first = PetscMin(rows.first, first);
    rows.end = PetscMax(rows.end, first + FOOTPRINT_SIZE);
  }
  return rows;
}

static bool wraps_sideways(const Slabs *slabs, const Footprint *footprint)
{
  return slabs_periodic(slabs) && (footprint->i < 0 || footprint->i + FOOTPRINT_SIZE > slabs->nx);
}

/* This rank's rows of what some footprints add. */
typedef struct {
  const Slabs *slabs;
  Rows rows;
  double *values;
} Patch;

static double *patch_row(const Patch *patch, int j)
{
  return patch->values + (ptrdiff_t)(j - patch->rows.first) * patch->slabs->stride;
}

static void copy_patch_row(void *context, int level, int j, double *row)
{
  const Patch *patch = context;
  const size_t bytes = sizeof(double) * (size_t)patch->slabs->nx;
  if (level > 0 || !rows_contain(patch->rows, j))
    memset(row, 0, bytes);
  else
    memcpy(row, patch_row(patch, j), bytes);
}

static void spread(const Patch *patch, const Footprint *given, double amount)
{
  const Slabs *slabs = patch->slabs;
  Footprint spare;
  const Footprint *footprint = orient(slabs, given, &spare);
  for (int n = 0; n < FOOTPRINT_SIZE; n++) {
    const int j = slabs_wrap_row(slabs, footprint->j + n);
    if (!rows_contain(patch->rows, j)) continue;
    const double *restrict weight = footprint->weight[n];
    double *restrict row = patch_row(patch, j);
    if (wraps_sideways(slabs, footprint))
      for (int i = 0; i < FOOTPRINT_SIZE; i++) row[wrap_index(footprint->i + i, slabs->nx)] += amount * weight[i];
    else
      for (int i = 0; i < FOOTPRINT_SIZE; i++) row[footprint->i + i] += amount * weight[i];
  }
}

/* Circulations Γ carry the momentum Σ Γ·(y, −x), which in a periodic box is the mean flow's. */
static PetscErrorCode drive_mean_flow(Nest *nest, Footprints footprints, const double *amounts)
{
  const Slabs *slabs = &nest->solver->slabs;
  Vec2 momentum = {0, 0};

  PetscFunctionBeginUser;
  for (int n = 0; n < footprints.count; n++) {
    Footprint spare;
    const Footprint *footprint = orient(slabs, &footprints.items[n], &spare);
    Vec2 moment = {0, 0};
    for (int j = 0; j < FOOTPRINT_SIZE; j++) {
      if (!rows_contain(slabs->own, slabs_wrap_row(slabs, footprint->j + j))) continue;
      for (int i = 0; i < FOOTPRINT_SIZE; i++)
        moment = vec2_add_scaled(moment, footprint->weight[j][i], (Vec2){footprint->j + j, -(footprint->i + i)});
    }
    momentum = vec2_add_scaled(momentum, amounts[n], moment);
  }
  PetscCall(ranks_sum(slabs->comm, (double *)&momentum, 2));
  nest->mean_flow = vec2_add_scaled(nest->mean_flow, 1 / ((double)slabs->nx * slabs->ny), momentum);
  PetscCall(RANKS_AGREE(slabs->comm, COPY_OF(nest->mean_flow)));
  PetscFunctionReturn(0);
}

void footprints_spread(const Slabs *slabs, Footprints footprints, const double *amounts, Field *field)
{
  const Patch patch = {slabs, slabs->own, field_row(slabs, field, slabs->own.first)};
  for (int n = 0; n < footprints.count; n++) spread(&patch, &footprints.items[n], amounts[n]);
}

static PetscErrorCode spread_all(NestSolver *solver, Footprints footprints, const double *amounts, Patch *patch)
{
  const size_t size = (size_t)rows_count(patch->rows) * (size_t)solver->slabs.stride;

  PetscFunctionBeginUser;
  if (size == 0) PetscFunctionReturn(0);
  if (size > solver->patch_size) {
    solver->patch = reallocate(solver->patch, size, sizeof(double));
    solver->patch_size = size;
  }
  patch->values = solver->patch;
  PetscCall(PetscArrayzero(patch->values, size));
  for (int n = 0; n < footprints.count; n++) spread(patch, &footprints.items[n], amounts[n]);
  PetscFunctionReturn(0);
}

PetscErrorCode nest_add_source(Nest *nest, Footprints footprints, const double *amounts)
{
  const Slabs *slabs = &nest->solver->slabs;
  const Rows box = {0, slabs->ny}, touched = footprints_rows(slabs, footprints);
  const bool wraps = slabs_periodic(slabs) && (touched.first < 0 || touched.end > slabs->ny);
  const Rows rows = wraps ? box : rows_common(touched, box);
  Patch patch = {slabs, rows_common(rows, slabs->own), NULL};

  PetscFunctionBeginUser;
  if (footprints.count == 0) PetscFunctionReturn(0);
  PetscCall(spread_all(nest->solver, footprints, amounts, &patch));
  PetscCall(nest_add_rows(nest, copy_patch_row, &patch, rows));
  if (slabs_periodic(slabs)) PetscCall(drive_mean_flow(nest, footprints, amounts));
  PetscFunctionReturn(0);
}

double nest_own_value(const Nest *nest, int i, int j)
{
  const Slabs *slabs = &nest->solver->slabs;
  const int row = slabs_wrap_row(slabs, j), column = slabs_periodic(slabs) ? wrap_index(i, slabs->nx) : i;
  if (!rows_contain(slabs_held(slabs), row)) return 0;
  return field_row(slabs, &nest->level[0].psi, row)[column] + mean_flow_psi(nest->mean_flow, i - column, j - row);
}

static double gather(const Nest *nest, const Footprint *given)
{
  const Slabs *slabs = &nest->solver->slabs;
  Footprint spare;
  const Footprint *probe = orient(slabs, given, &spare);
  double sums[FOOTPRINT_SIZE] = {0}, total = 0;
  for (int n = 0; n < FOOTPRINT_SIZE; n++) {
    const int j = probe->j + n, wrapped = slabs_wrap_row(slabs, j);
    if (!rows_contain(slabs_held(slabs), wrapped)) continue;
    const double *row = field_row(slabs, &nest->level[0].psi, wrapped);
    if (wrapped != j || wraps_sideways(slabs, probe))
      for (int i = 0; i < FOOTPRINT_SIZE; i++) sums[i] += probe->weight[n][i] * nest_own_value(nest, probe->i + i, j);
    else
      for (int i = 0; i < FOOTPRINT_SIZE; i++) sums[i] += probe->weight[n][i] * row[probe->i + i];
  }
  for (int i = 0; i < FOOTPRINT_SIZE; i++) total += sums[i];
  return total;
}

PetscErrorCode nest_gather(const Nest *nest, Footprints probes, double *values)
{
  PetscFunctionBeginUser;
  for (int n = 0; n < probes.count; n++) values[n] = gather(nest, &probes.items[n]);
  PetscCall(ranks_sum(nest->solver->slabs.comm, values, probes.count));
  PetscFunctionReturn(0);
}
