#include "marker_stencils.h"

#include "base/memory.h"
#include "parallel/ranks.h"

typedef struct {
  MarkerStencils base;
  const StreamfunctionFlow *flow;
  KernelWeights *kernels;
  Stencils stencils;
  double *faces;      /* scratch for row_sums: this rank's rows, made when first needed, and zero between uses */
  FacePatch *patches; /* and one component's weights */
} PlanarStencils;

Stencils stencils_of(const MarkerStencils *markers)
{
  return ((const PlanarStencils *)markers)->stencils;
}

static Vec2 position_of(const MarkerStencils *markers, int marker)
{
  return vec2_of(vector_load(markers->position, AXIS_COUNT, marker));
}

Stencils stencils_for_pressure(const MarkerStencils *markers)
{
  const PlanarStencils *planar = (const PlanarStencils *)markers;
  const Stencils even = {ALLOCATE(planar->stencils.count, Stencil), planar->stencils.count};
  for (int m = 0; m < markers->count; m++)
    kernel_stencils(planar->flow->kernel, position_of(markers, m), &planar->kernels[m], &planar->flow->grid, EVEN,
                    &even.items[AXIS_COUNT * m]);
  return even;
}

/* How far past a side a marker may lie, in cells, for its stencil to be sure to fit. */
static double allowance(SideConditions sides, EdgeSide side)
{
  const double margin = GRID_MARKER_MARGIN - 0.9, far = 1e9;
  if (sides_periodic(sides, side_is_vertical(side) ? AXIS_X : AXIS_Y)) return far;
  return sides_is_closed(sides, side) ? 0 : -margin;
}

static Box room(const PlanarGrid *grid)
{
  return (Box){{-allowance(grid->sides, EDGE_LEFT), -allowance(grid->sides, EDGE_BOTTOM)},
               {grid->nx + allowance(grid->sides, EDGE_RIGHT), grid->ny + allowance(grid->sides, EDGE_TOP)}};
}

static int place(MarkerStencils *markers, int first)
{
  PlanarStencils *planar = (PlanarStencils *)markers;
  const StreamfunctionFlow *flow = planar->flow;
  const Box allowed = room(&flow->grid);
  for (int m = first; m < markers->count; m++) {
    const Vec2 position = position_of(markers, m);
    if (!box_contains(allowed, position)) return m;
    planar->kernels[m] = kernel_weights(flow->kernel, position);
    kernel_stencils(flow->kernel, position, &planar->kernels[m], &flow->grid, ODD,
                    &planar->stencils.items[AXIS_COUNT * m]);
  }
  return -1;
}

typedef enum { SPREAD, GATHER, CLEAR } FaceVisit;

static inline void visit_line(double *faces, const double *weights, int count, FaceVisit visit, double *sum)
{
  for (int i = 0; i < count; i++)
    if (visit == GATHER)
      *sum += weights[i] * faces[i];
    else
      faces[i] = visit == SPREAD ? faces[i] + weights[i] : 0;
}

static inline void visit_faces(PlanarStencils *planar, Slab own, int component, FaceVisit visit, double *sums)
{
  const PlanarGrid *grid = &planar->flow->grid;
  for (int m = 0; m < planar->base.count; m++) {
    const FacePatch *patch = &planar->patches[m];
    const bool is_inside =
        patch->i >= 0 && patch->i + PATCH_SIZE <= grid->nx && patch->j >= 0 && patch->j + PATCH_SIZE <= grid->ny;
    double sum = 0;
    for (int j = 0; j < PATCH_SIZE; j++) {
      const int row = (is_inside ? patch->j + j : wrap_index(patch->j + j, grid->ny)) - own.first_row;
      if (row < 0 || row >= own.row_count) continue;
      double *faces = planar->faces + (ptrdiff_t)row * grid->nx;
      if (is_inside) visit_line(faces + patch->i, patch->weight[j], PATCH_SIZE, visit, &sum);
      for (int i = 0; i < PATCH_SIZE && !is_inside; i++)
        visit_line(faces + wrap_index(patch->i + i, grid->nx), &patch->weight[j][i], 1, visit, &sum);
    }
    if (visit == GATHER) sums[AXIS_COUNT * m + component] = sum;
  }
}

static PetscErrorCode row_sums(MarkerStencils *markers, double *sums)
{
  PlanarStencils *planar = (PlanarStencils *)markers;
  const StreamfunctionFlow *flow = planar->flow;
  const Slab own = fluid_layout(flow->fluid);
  const int size = AXIS_COUNT * markers->count;

  PetscFunctionBeginUser;
  if (!planar->faces) planar->faces = ALLOCATE((size_t)own.row_count * (size_t)flow->grid.nx, double);
  if (!planar->patches) planar->patches = ALLOCATE(markers->count, FacePatch);
  for (int component = 0; component < AXIS_COUNT; component++) {
    for (int m = 0; m < markers->count; m++)
      kernel_fill_patch(flow->kernel, position_of(markers, m), &planar->kernels[m], component, &planar->patches[m]);
    visit_faces(planar, own, component, SPREAD, sums);
    visit_faces(planar, own, component, GATHER, sums);
    visit_faces(planar, own, component, CLEAR, sums);
  }
  PetscCall(ranks_sum(flow->base.comm, sums, size));
  for (int n = 0; n < size; n++) sums[n] /= flow->grid.spacing * flow->grid.spacing;
  PetscFunctionReturn(0);
}

static double kink_length(const MarkerStencils *markers, int marker, Vector normal)
{
  const PlanarStencils *planar = (const PlanarStencils *)markers;
  return kernel_kink_length(planar->flow->kernel, position_of(markers, marker), &planar->kernels[marker],
                            vec2_of(normal));
}

static void destroy_stencils(MarkerStencils *markers)
{
  PlanarStencils *planar = (PlanarStencils *)markers;
  free(markers->position);
  free(planar->kernels);
  free(planar->stencils.items);
  free(planar->faces);
  free(planar->patches);
  free(planar);
}

MarkerStencils *marker_stencils_create(Flow *flow, int count)
{
  PlanarStencils *planar = ALLOCATE(1, PlanarStencils);
  *planar = (PlanarStencils){
      .base = {count, ALLOCATE(AXIS_COUNT * count, double), place, row_sums, kink_length, destroy_stencils},
      .flow = (StreamfunctionFlow *)flow,
      .kernels = ALLOCATE(count, KernelWeights),
      .stencils = {ALLOCATE(AXIS_COUNT * count, Stencil), AXIS_COUNT * count}};
  return &planar->base;
}

typedef struct {
  GreenTable base;
  const Fluid *fluid;
  GreenTables tables;
} PlanarTable;

const GreenTables *tables_of(const GreenTable *table)
{
  return &((const PlanarTable *)table)->tables;
}

static bool is_current(const GreenTable *table)
{
  return tables_of(table)->alpha == fluid_diffusion_number(((const PlanarTable *)table)->fluid);
}

static bool covers(const GreenTable *table, Vector extent)
{
  return tables_cover(tables_of(table), vec2_of(extent));
}

static void fill_rows(const GreenTable *table, const MarkerStencils *markers, int marker, int first, int count,
                      double *const *rows)
{
  const KernelWeights *kernels = ((const PlanarStencils *)markers)->kernels;
  tables_fill_rows(tables_of(table), &kernels[marker], &kernels[first], count, rows);
}

static void fill_listed(const GreenTable *table, const MarkerStencils *markers, int marker, const int *others,
                        int count, double *const *rows)
{
  const KernelWeights *kernels = ((const PlanarStencils *)markers)->kernels;
  KernelWeights *listed = reallocate(NULL, (size_t)count, sizeof *listed);
  for (int n = 0; n < count; n++) listed[n] = kernels[others[n]];
  tables_fill_rows(tables_of(table), &kernels[marker], listed, count, rows);
  free(listed);
}

static void destroy_table(GreenTable *table)
{
  tables_destroy(&((PlanarTable *)table)->tables);
  free(table);
}

TableReach green_table_choose_reach(const Flow *flow, Vector extent, bool may_grow)
{
  const Reach reach = tables_choose_reach(&((const StreamfunctionFlow *)flow)->grid, vec2_of(extent), may_grow);
  return (TableReach){{reach.x, reach.y, 0}};
}

PetscErrorCode green_table_create(Flow *flow, const CouplingSpec *options, TableReach reach, GreenTable **table,
                                  CacheOutcome *outcome)
{
  const StreamfunctionFlow *planar = (StreamfunctionFlow *)flow;
  PlanarTable *created = ALLOCATE(1, PlanarTable);
  const GreenOptions green = {planar->grid, *options};

  PetscFunctionBeginUser;
  *created = (PlanarTable){.base = {.asked = reach,
                                    .is_current = is_current,
                                    .covers = covers,
                                    .fill_rows = fill_rows,
                                    .fill_listed = fill_listed,
                                    .destroy = destroy_table},
                           .fluid = planar->fluid};
  *table = &created->base;
  PetscCall(tables_create(flow->comm, &green, fluid_diffusion_number(planar->fluid),
                          (Reach){reach.cells[0], reach.cells[1]}, &created->tables, outcome));
  created->base.diagonal = created->tables.diagonal;
  created->base.radius = created->tables.radius;
  created->base.range = tables_range(&created->tables);
  PetscFunctionReturn(0);
}
