/* The simplified method of Wu, Du & Shu: K̃ has the row sums of P Pᵀ on its diagonal, and the markers' compliance. That
 * bounds K from above, so each pass with it takes away some of the slip and never overshoots. Time and memory are
 * linear in the markers. */
#include "base/memory.h"
#include "mobility.h"

typedef struct {
  Mobility base;
  const CoupledMarkers *markers;
  int size;
  bool uniform;
  double *diagonal;
  double *inverse; /* for each unknown, its row of its marker's block of K̃⁻¹ */
} LumpedMobility;

/* The block is D + (leak + size)·I − size·n nᵀ, whose inverse is Sherman and Morrison's. */
static void invert_block(LumpedMobility *k, int marker)
{
  const int d = k->markers->dimension, first = d * marker;
  const Compliance compliance = marker_compliance(k->markers, marker);
  double scaled[MAX_DIMENSION], denominator = 1;
  for (int axis = 0; axis < d; axis++) {
    scaled[axis] =
        vector_component(compliance.normal, axis) / (k->diagonal[first + axis] + compliance.leak + compliance.size);
    denominator -= compliance.size * vector_component(compliance.normal, axis) * scaled[axis];
  }
  for (int axis = 0; axis < d; axis++)
    for (int other = 0; other < d; other++)
      k->inverse[d * (first + axis) + other] =
          (axis == other) / (k->diagonal[first + axis] + compliance.leak + compliance.size) +
          compliance.size * scaled[axis] * scaled[other] / denominator;
}

static PetscErrorCode factor(Mobility *mobility)
{
  LumpedMobility *k = (LumpedMobility *)mobility;
  double mean = 0;

  PetscFunctionBeginUser;
  PetscCall(k->markers->stencils->row_sums(k->markers->stencils, k->diagonal));
  for (int n = 0; n < k->size; n++) mean += k->diagonal[n] / k->size;
  for (int n = 0; k->uniform && n < k->size; n++) k->diagonal[n] = mean;
  for (int m = 0; m < k->markers->count; m++) invert_block(k, m);
  PetscFunctionReturn(0);
}

static PetscErrorCode solve(Mobility *mobility, double *vector)
{
  const LumpedMobility *k = (LumpedMobility *)mobility;
  for (int m = 0, d = k->markers->dimension; m < k->markers->count; m++) {
    const Vector slip = vector_load(vector, d, m);
    for (int n = d * m; n < d * m + d; n++) vector[n] = vector_dot(vector_load(k->inverse, d, n), slip);
  }
  return 0;
}

/* Only entries of S for the same marker meet, so link each to the one before it for its marker. */
static PetscErrorCode add_schur_term(Mobility *mobility, const Triplets *map, Dense mass)
{
  const LumpedMobility *k = (LumpedMobility *)mobility;
  const int d = k->markers->dimension;
  int *last = ALLOCATE(k->markers->count, int), *before = ALLOCATE(map->count, int); /* one more than an index */
  for (int n = 0; n < map->count; n++) {
    before[n] = last[map->entries[n].row / d];
    last[map->entries[n].row / d] = n + 1;
  }
  for (int m = 0; m < k->markers->count; m++)
    for (int link = last[m]; link; link = before[link - 1]) {
      const Triplet s = map->entries[link - 1];
      double *row = dense_row(mass, s.column);
      for (int other_link = last[m]; other_link; other_link = before[other_link - 1]) {
        const Triplet *other = &map->entries[other_link - 1];
        row[other->column] += s.value * other->value * k->inverse[d * s.row + other->row - d * m];
      }
    }
  free(last);
  free(before);
  return 0;
}

static PetscErrorCode destroy(Mobility *mobility)
{
  LumpedMobility *k = (LumpedMobility *)mobility;
  free(k->diagonal);
  free(k->inverse);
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
                       .diagonal = ALLOCATE(size, double),
                       .inverse = ALLOCATE(markers->dimension * size, double)};
  return &k->base;
}
