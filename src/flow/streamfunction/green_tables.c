#include "green_tables.h"

#include "base/memory.h"
#include "parallel/ranks.h"

/* Unfold the quadrant. Face (i, j) of u lies at (i − ½, j + ½) from face (0, 0) of v. */
static double entry(const GreenQuadrant *quadrant, TableKind kind, int i, int j)
{
  if (kind != TABLE_XY) return *quadrant_at(quadrant, kind, abs(i), abs(j));
  const double value = *quadrant_at(quadrant, kind, i > 0 ? i - 1 : -i, j >= 0 ? j : -1 - j);
  return (i > 0) == (j >= 0) ? value : -value;
}

static void unfold(const GreenQuadrant *quadrant, double scale, double threshold, GreenTables *tables)
{
  const Reach reach = tables->reach = quadrant->reach;
  /* An odd number of cache lines, so that the rows of a look-up do not evict each other. */
  tables->stride = 8L * ((reach.x / 4 + 1) | 7);
  const ptrdiff_t size = (2 * reach.y + 1) * tables->stride;
  free(tables->storage);
  tables->storage = ALLOCATE(TABLE_COUNT * size, double);
  tables->radius = 0;
  tables->is_smooth = threshold == 0;
  for (TableKind kind = 0; kind < TABLE_COUNT; kind++) {
    double *centre = tables->storage + kind * size + reach.y * tables->stride + reach.x;
    tables->centre[kind] = centre;
    for (int j = -reach.y; j <= reach.y; j++)
      for (int i = -reach.x; i <= reach.x; i++) {
        const double value = scale * entry(quadrant, kind, i, j);
        if (fabs(value) < threshold) continue;
        centre[j * tables->stride + i] = value;
        tables->radius = PetscMax(tables->radius, PetscMax(abs(i), abs(j)));
      }
  }
}

static double find_diagonal(const GreenTables *tables, KernelKind kind)
{
  const KernelWeights on_face = kernel_weights((Kernel){kind, INTERPOLATION_KERNEL}, (Vec2){0, 0.5});
  double block[AXIS_COUNT][AXIS_COUNT];
  tables_fill_rows(tables, &on_face, &on_face, 1, (double *[]){block[AXIS_X], block[AXIS_Y]});
  return block[AXIS_X][AXIS_X];
}

static PetscErrorCode load(MPI_Comm comm, const GreenOptions *options, Reach reach, GreenTables *tables,
                           CacheOutcome *outcome)
{
  const double scale = 1 / (options->grid.spacing * options->grid.spacing), drop = options->coupling.drop_tolerance;
  CacheOutcome fetched;
  GreenQuadrant quadrant;

  PetscFunctionBeginUser;
  const PetscErrorCode code = quadrant_fetch(comm, options, tables->alpha, reach, &quadrant, &fetched);
  if (code) free(quadrant.values);
  PetscCall(code);
  if (*outcome != CACHE_MISS) *outcome = fetched;
  unfold(&quadrant, scale, 0, tables);
  tables->diagonal = find_diagonal(tables, options->coupling.kernel);
  if (drop > 0) unfold(&quadrant, scale, drop * tables->diagonal, tables);
  PetscCall(RANKS_AGREE(comm, COPY_OF(tables->radius)));
  tables->complete = drop > 0 && tables->radius + 2 * LOOKUP_MARGIN <= PetscMin(reach.x, reach.y);
  free(quadrant.values);
  PetscFunctionReturn(0);
}

/* With a drop tolerance, try small tables first: they may hold all that is kept. */
PetscErrorCode tables_create(MPI_Comm comm, const GreenOptions *options, double alpha, Reach reach, GreenTables *tables,
                             CacheOutcome *outcome)
{
  enum { FIRST_TRY = 48 };

  PetscFunctionBeginUser;
  *tables = (GreenTables){.alpha = alpha, .asked = reach};
  if (options->grid.boundary == BOUNDARY_PERIODIC) {
    tables->period = (Reach){options->grid.nx, options->grid.ny};
    PetscFunctionReturn(load(comm, options,
                             (Reach){options->grid.nx / 2 + LOOKUP_MARGIN, options->grid.ny / 2 + LOOKUP_MARGIN},
                             tables, outcome));
  }
  for (int size = FIRST_TRY; options->coupling.drop_tolerance > 0 && size < PetscMax(reach.x, reach.y); size *= 2) {
    PetscCall(load(comm, options, (Reach){size, size}, tables, outcome));
    if (tables->complete) PetscFunctionReturn(0);
  }
  PetscCall(load(comm, options, reach, tables, outcome));
  PetscFunctionReturn(0);
}

void tables_destroy(GreenTables *tables)
{
  free(tables->storage);
  *tables = (GreenTables){0};
}

bool tables_cover(const GreenTables *tables, Vec2 size)
{
  if (tables->complete || tables->period.x > 0) return true;
  return (size.x + LOOKUP_MARGIN <= tables->reach.x && size.y + LOOKUP_MARGIN <= tables->reach.y);
}

double tables_range(const GreenTables *tables)
{
  const double everywhere = 1e9;
  return tables->complete && tables->period.x == 0 ? tables->radius + KERNEL_WIDTH : everywhere;
}

/* Round numbers let cases that differ a little share an entry of the cache. */
static int choose_along(double size, double room, int cheap)
{
  enum { ROUND = 32 };
  const int needed = (int)ceil(size) + LOOKUP_MARGIN, wanted = ((int)(needed + room) / ROUND + 1) * ROUND;
  return needed <= cheap ? PetscMin(wanted, cheap) : PetscMin(wanted, PetscMax(needed, 2 * cheap + 3));
}

Reach tables_choose_reach(const PlanarGrid *grid, Vec2 size, bool moving)
{
  const Reach cheap = quadrant_cheap_reach(grid);
  const double room = moving ? fmin(vec2_length(size) / 4, 128) : 0;
  return (Reach){choose_along(size.x, room, cheap.x), choose_along(size.y, room, cheap.y)};
}
