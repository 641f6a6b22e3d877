/* The simplified method of Wu, Du & Shu: K̃ is diagonal, with the row sums of E Eᵀ. That bounds K from above, so each
 * pass with it takes away some of the slip and never overshoots. Time and memory are linear in the markers. */
#include "alula/memory.h"
#include "alula/ranks.h"
#include "response.h"

typedef struct {
  Response base;
  MPI_Comm comm;
  const Sites *sites;
  Rows own;
  bool uniform;
  double *diagonal;
  double *faces; /* this rank's rows; zero between uses */
} LumpedResponse;

typedef enum { SPREAD, GATHER, CLEAR } Visit;

static void visit_faces(LumpedResponse *k, int component, Visit visit)
{
  const Sites *sites = k->sites;
  for (int site = 0; site < sites->count; site++) {
    const FacePatch patch = kernel_patch(sites->kernel, sites->position[site], &sites->stencils[site], component);
    for (int j = 0; j < PATCH_SIZE; j++) {
      const int row = wrap_index(patch.j + j, sites->grid.ny);
      for (int i = 0; i < PATCH_SIZE && row >= k->own.first && row < k->own.end; i++) {
        double *face =
            k->faces + (ptrdiff_t)(row - k->own.first) * sites->grid.nx + wrap_index(patch.i + i, sites->grid.nx);
        if (visit == GATHER)
          k->diagonal[2 * site + component] += patch.weight[j][i] * *face;
        else
          *face = visit == SPREAD ? *face + patch.weight[j][i] : 0;
      }
    }
  }
}

static PetscErrorCode factor(Response *response)
{
  LumpedResponse *k = (LumpedResponse *)response;
  const int size = 2 * k->sites->count;
  const double area = k->sites->grid.spacing * k->sites->grid.spacing;
  double mean = 0;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(k->diagonal, size));
  for (int component = 0; component < AXIS_COUNT; component++)
    for (Visit visit = SPREAD; visit <= CLEAR; visit++) visit_faces(k, component, visit);
  PetscCall(ranks_sum(k->comm, k->diagonal, size));
  for (int n = 0; n < size; n++) mean += k->diagonal[n] / size;
  for (int n = 0; n < size; n++) k->diagonal[n] = (k->uniform ? mean : k->diagonal[n]) / area;
  PetscFunctionReturn(0);
}

static PetscErrorCode solve(Response *response, double *vector)
{
  const LumpedResponse *k = (LumpedResponse *)response;
  for (int n = 0; n < 2 * k->sites->count; n++) vector[n] /= k->diagonal[n];
  return 0;
}

/* Only entries of S in the same row meet, so link each to the one before it in its row. */
static PetscErrorCode add_mass(Response *response, const Triplets *map, Dense mass)
{
  const LumpedResponse *k = (LumpedResponse *)response;
  int *last = ALLOCATE(2 * k->sites->count, int), *before = ALLOCATE(map->count, int); /* one more than an index */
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

static PetscErrorCode destroy(Response *response)
{
  LumpedResponse *k = (LumpedResponse *)response;
  free(k->diagonal);
  free(k->faces);
  free(k);
  return 0;
}

Response *response_create_lumped(MPI_Comm comm, const Sites *sites, Rows own_rows, bool uniform)
{
  LumpedResponse *k = ALLOCATE(1, LumpedResponse);
  *k = (LumpedResponse){.base = {.factor = factor, .solve = solve, .add_mass = add_mass, .destroy = destroy},
                        .comm = comm,
                        .sites = sites,
                        .own = own_rows,
                        .uniform = uniform,
                        .diagonal = ALLOCATE(2 * sites->count, double),
                        .faces = ALLOCATE((size_t)(own_rows.end - own_rows.first) * (size_t)sites->grid.nx, double)};
  return &k->base;
}
