/* The simplified method of Wu, Du & Shu: K̃ is diagonal, with the row sums of P Pᵀ. That bounds K from above, so each
 * pass with it takes away some of the slip and never overshoots. Time and memory are linear in the markers. */
#include "base/memory.h"
#include "mobility.h"

typedef struct {
  Mobility base;
  const CoupledMarkers *markers;
  int size;
  bool uniform;
  double *diagonal;
} LumpedMobility;

static PetscErrorCode factor(Mobility *mobility)
{
  LumpedMobility *k = (LumpedMobility *)mobility;
  double mean = 0;

  PetscFunctionBeginUser;
  PetscCall(k->markers->stencils->row_sums(k->markers->stencils, k->diagonal));
  for (int n = 0; n < k->size; n++) mean += k->diagonal[n] / k->size;
  for (int n = 0; k->uniform && n < k->size; n++) k->diagonal[n] = mean;
  PetscFunctionReturn(0);
}

static PetscErrorCode solve(Mobility *mobility, double *vector)
{
  const LumpedMobility *k = (LumpedMobility *)mobility;
  for (int n = 0; n < k->size; n++) vector[n] /= k->diagonal[n];
  return 0;
}

/* Only entries of S in the same row meet, so link each to the one before it in its row. */
static PetscErrorCode add_schur_term(Mobility *mobility, const Triplets *map, Dense mass)
{
  const LumpedMobility *k = (LumpedMobility *)mobility;
  int *last = ALLOCATE(k->size, int), *before = ALLOCATE(map->count, int); /* one more than an index */
  for (int n = 0; n < map->count; n++) {
    before[n] = last[map->entries[n].row];
    last[map->entries[n].row] = n + 1;
  }
  for (const Triplet *s = map->entries; s < map->entries + map->count; s++)
    for (int link = last[s->row]; link; link = before[link - 1]) {
      const Triplet *other = &map->entries[link - 1];
      dense_row(mass, s->column)[other->column] += s->value * other->value / k->diagonal[s->row];
    }
  free(last);
  free(before);
  return 0;
}

static PetscErrorCode destroy(Mobility *mobility)
{
  LumpedMobility *k = (LumpedMobility *)mobility;
  free(k->diagonal);
  free(k);
  return 0;
}

Mobility *mobility_create_lumped(const CoupledMarkers *markers, bool uniform)
{
  const int size = markers->dimension * markers->count;
  LumpedMobility *k = ALLOCATE(1, LumpedMobility);
  *k =
      (LumpedMobility){.base = {.factor = factor, .solve = solve, .add_schur_term = add_schur_term, .destroy = destroy},
                       .markers = markers,
                       .size = size,
                       .uniform = uniform,
                       .diagonal = ALLOCATE(size, double)};
  return &k->base;
}
