/* K in three dimensions, where it is too large to form: each product is a convolution (GreenTable.apply).
 *
 * K̃⁻¹ = U Uᵀ is a sparse inverse Cholesky factor (Schäfer, Katzfuss & Owhadi 2021). The markers are put in
 * farthest-point order, and each is conditioned on its nearest earlier ones. The entries come from K between Gaussian
 * blobs, which has a closed form. */
#include "base/memory.h"
#include "mobility.h"
#include "parallel/failure.h"

enum { NEIGHBOURS = 24, MEMBERS = NEIGHBOURS + 1, COLUMN = 3 * MEMBERS };

/* In cells: the blob that spreading and then reading make of a point. */
static const double BLOB_WIDTH = 0.86;

/* Of the diagonal. It covers what the blobs miss of the true K's smallest eigenvalues. */
static const double DIAGONAL_SHIFT = 0.01;

/* A marker's three columns of U. */
typedef struct {
  int count;
  int members[MEMBERS]; /* its neighbours, and last itself */
  double values[3][COLUMN];
} MarkerColumns;

typedef struct {
  Mobility base;
  const CoupledMarkers *markers;
  GreenTable *table;
  MarkerColumns *columns;
  double *product;
} ConvolvedMobility;

/* The flow that an impulse in one blob gives another, per cell's volume: along·I + radial·e·eᵀ. */
static void blob_block(Vector offset, Dense block)
{
  const double r = vector_length(offset), width = BLOB_WIDTH, coincident = 1e-3;
  const double gaussian = exp(-r * r / (2 * width * width)) / pow(2 * M_PI * width * width, 1.5);
  const double mean =
      r < coincident ? gaussian / 3
                     : (erf(r / (width * M_SQRT2)) - 4 * M_PI * width * width * r * gaussian) / (4 * M_PI * r * r * r);
  const double radial = r < coincident ? 0 : (3 * mean - gaussian) / (r * r);
  for (int row = 0; row < 3; row++)
    for (int column = 0; column < 3; column++)
      dense_row(block, row)[column] = (row == column) * (gaussian - mean) +
                                      radial * vector_component(offset, row) * vector_component(offset, column);
}

static Vector position_of(const CoupledMarkers *markers, int marker)
{
  return vector_load(markers->stencils->position, 3, marker);
}

/* To the nearest periodic image, in cells. */
static Vector offset_between(const CoupledMarkers *markers, int first, int second)
{
  const Grid *grid = &markers->flow->grid;
  Vector offset = vector_sub(position_of(markers, first), position_of(markers, second));
  for (int axis = 0; axis < 3; axis++)
    if (grid->sides[axis][0] == SIDE_PERIODIC)
      offset = vector_with(offset, axis, remainder(vector_component(offset, axis), grid->cells[axis]));
  return offset;
}

/* Keep a marker's nearest few in order, with their squared distances. */
static void offer_neighbour(MarkerColumns *columns, double *distances, int neighbour, double distance)
{
  if (columns->count == NEIGHBOURS && distance >= distances[NEIGHBOURS - 1]) return;
  int n = columns->count < NEIGHBOURS ? columns->count++ : NEIGHBOURS - 1;
  for (; n > 0 && distances[n - 1] > distance; n--) {
    distances[n] = distances[n - 1];
    columns->members[n] = columns->members[n - 1];
  }
  distances[n] = distance;
  columns->members[n] = neighbour;
}

/* Distances are rounded, so that the ties of a regular shape fall the same way wherever it is. */
static void choose_members(ConvolvedMobility *k)
{
  const int count = k->markers->count;
  const double resolution = 1024;
  double *distances = ALLOCATE((size_t)count * NEIGHBOURS, double);
  int *waiting = ALLOCATE(count, int), next = 0;
  for (int m = 0; m < count; m++) {
    waiting[m] = m;
    k->columns[m].count = 0;
  }
  for (int left = count; left-- > 0;) {
    const int chosen = waiting[next];
    double farthest = -1;
    waiting[next] = waiting[left];
    k->columns[chosen].members[k->columns[chosen].count++] = chosen;
    for (int n = 0; n < left; n++) {
      const Vector offset = offset_between(k->markers, waiting[n], chosen);
      double *own = distances + (ptrdiff_t)NEIGHBOURS * waiting[n];
      offer_neighbour(&k->columns[waiting[n]], own, chosen, rint(resolution * vector_dot(offset, offset)));
      if (own[0] <= farthest) continue;
      farthest = own[0];
      next = n;
    }
  }
  free(waiting);
  free(distances);
}

/* With L Lᵀ the members' K, the columns are the last three rows of L⁻¹. */
static bool fill_columns(const CoupledMarkers *markers, MarkerColumns *columns, Dense room, Dense factor_room)
{
  const int size = 3 * columns->count;
  const Dense matrix = dense_block(room, 0, size, 0, size), factor = dense_block(factor_room, 0, size, 0, size);
  const double volume = pow(markers->flow->grid.spacing, 3);
  for (int i = 0; i < columns->count; i++) {
    for (int j = 0; j <= i; j++)
      blob_block(offset_between(markers, columns->members[i], columns->members[j]),
                 dense_block(matrix, 3 * i, 3, 3 * j, 3));
    const Compliance compliance = marker_compliance(markers, columns->members[i]);
    for (int row = 0; row < 3; row++) {
      double *own = dense_row(matrix, 3 * i + row) + (ptrdiff_t)3 * i;
      own[row] *= 1 + DIAGONAL_SHIFT;
      for (int column = 0; column < 3; column++) own[column] += volume * compliance_entry(compliance, row, column);
    }
  }
  if (!dense_cholesky(matrix, DIAGONAL_SHIFT * DIAGONAL_SHIFT, factor)) return false;
  const Dense rows = {3, size, COLUMN, columns->values[0]};
  for (int row = 0; row < 3; row++)
    for (int n = 0; n < size; n++) dense_row(rows, row)[n] = n == size - 3 + row ? sqrt(volume) : 0;
  dense_divide_by_triangle(factor, rows);
  return true;
}

static PetscErrorCode factor(Mobility *mobility)
{
  ConvolvedMobility *k = (ConvolvedMobility *)mobility;
  const Dense room = dense_create(COLUMN, COLUMN), factor_room = dense_create(COLUMN, COLUMN);
  bool is_definite = true;
  choose_members(k);
  for (int m = 0; m < k->markers->count && is_definite; m++)
    is_definite = fill_columns(k->markers, &k->columns[m], room, factor_room);
  free(room.values);
  free(factor_room.values);
  return failure_agree(
      k->markers->flow->comm,
      is_definite ? 0 : failure_raise(FAILURE_NUMERICAL, "the markers' system is singular; raise marker_spacing"));
}

static PetscErrorCode solve(Mobility *mobility, double *vector)
{
  const ConvolvedMobility *k = (ConvolvedMobility *)mobility;
  const int count = k->markers->count;

  PetscFunctionBeginUser;
  PetscCall(PetscArrayzero(k->product, 3 * count));
  for (const MarkerColumns *columns = k->columns; columns < k->columns + count; columns++) {
    double gathered[COLUMN], sums[3] = {0};
    const int size = 3 * columns->count;
    for (int n = 0; n < columns->count; n++) vector_store(gathered, 3, n, vector_load(vector, 3, columns->members[n]));
    for (int n = 0; n < size; n++)
      for (int c = 0; c < 3; c++) sums[c] += columns->values[c][n] * gathered[n];
    for (int n = 0; n < size; n++)
      gathered[n] = sums[0] * columns->values[0][n] + sums[1] * columns->values[1][n] + sums[2] * columns->values[2][n];
    for (int n = 0; n < columns->count; n++)
      vector_store(k->product, 3, columns->members[n],
                   vector_add(vector_load(k->product, 3, columns->members[n]), vector_load(gathered, 3, n)));
  }
  PetscCall(PetscArraycpy(vector, k->product, 3 * count));
  PetscFunctionReturn(0);
}

static PetscErrorCode add_schur_term(Mobility *mobility, const Triplets *map, Dense mass)
{
  const int size = 3 * ((ConvolvedMobility *)mobility)->markers->count;
  double *column = ALLOCATE(size, double);

  PetscFunctionBeginUser;
  for (int unknown = 0; unknown < mass.rows; unknown++) {
    PetscCall(PetscArrayzero(column, size));
    for (const Triplet *s = map->entries; s < map->entries + map->count; s++)
      if (s->column == unknown) column[s->row] += s->value;
    PetscCall(solve(mobility, column));
    triplets_transpose_multiply_add(map, 1, column, dense_row(mass, unknown));
  }
  free(column);
  PetscFunctionReturn(0);
}

static PetscErrorCode multiply(Mobility *mobility, const double *impulse, double *velocity)
{
  const ConvolvedMobility *k = (ConvolvedMobility *)mobility;
  k->table->apply(k->table, k->markers->stencils, impulse, velocity);
  coupled_markers_add_compliance(k->markers, impulse, velocity);
  return 0;
}

static PetscErrorCode destroy(Mobility *mobility)
{
  ConvolvedMobility *k = (ConvolvedMobility *)mobility;
  free(k->columns);
  free(k->product);
  free(k);
  return 0;
}

Mobility *mobility_create_convolved(const CoupledMarkers *markers, GreenTable *table)
{
  enum { FACTOR_COST = 40 };
  ConvolvedMobility *k = ALLOCATE(1, ConvolvedMobility);
  *k = (ConvolvedMobility){.base = {.factor = factor,
                                    .factor_cost = FACTOR_COST,
                                    .multiply = multiply,
                                    .solve = solve,
                                    .add_schur_term = add_schur_term,
                                    .destroy = destroy},
                           .markers = markers,
                           .table = table,
                           .columns = ALLOCATE(markers->count, MarkerColumns),
                           .product = ALLOCATE(3 * markers->count, double)};
  return &k->base;
}
