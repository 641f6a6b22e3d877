#include "sites.h"

#include "alula/memory.h"
#include "alula/ranks.h"

static void place(Sites *sites, int site, Vec2 position)
{
  sites->position[site] = position;
  sites->stencils[site] = kernel_stencil(sites->kernel, position);
  kernel_footprints(sites->kernel, position, &sites->stencils[site], &sites->grid, &sites->footprints.items[2 * site]);
}

static Vec2 in_cells(const Sites *sites, Vec2 position, Vec2 origin)
{
  return vec2_scale(1 / sites->grid.spacing, vec2_sub(position, origin));
}

static void add_sites(Sites *sites, const Case *spec, const Structure *bodies, bool moving)
{
  const Markers *markers = structure_markers(bodies);
  for (int b = 0; b < structure_body_count(bodies); b++) {
    const Body *body = structure_body(bodies, b);
    if (body->carried || (body->moves || spec->follow >= 0) != moving) continue;
    for (int m = body->first_marker; m < body->first_marker + body->marker_count; m++) {
      sites->marker[sites->count] = m;
      sites->site[m] = sites->count;
      sites->position[sites->count++] = in_cells(sites, markers->position[m], spec->grid.origin);
    }
  }
}

PetscErrorCode sites_create(MPI_Comm comm, const Case *spec, const Structure *bodies, Sites *sites)
{
  const int most = structure_markers(bodies)->constrained;

  PetscFunctionBeginUser;
  *sites = (Sites){.comm = comm,
                   .grid = spec->grid,
                   .kernel = {spec->coupling.kernel, spec->coupling.interpolation},
                   .marker = ALLOCATE(most, int),
                   .site = ALLOCATE(most, int),
                   .position = ALLOCATE(most, Vec2),
                   .stencils = ALLOCATE(most, Stencil),
                   .footprints = {.items = ALLOCATE(2 * most, Footprint)}};
  add_sites(sites, spec, bodies, false);
  sites->still = sites->count;
  add_sites(sites, spec, bodies, true);
  sites->footprints.count = 2 * sites->count;
  PetscCall(RANKS_AGREE(comm, COPY_OF_ARRAY(sites->position, sites->count)));
  for (int site = 0; site < sites->count; site++) place(sites, site, sites->position[site]);
  PetscFunctionReturn(0);
}

void sites_destroy(Sites *sites)
{
  free(sites->marker);
  free(sites->site);
  free(sites->position);
  free(sites->stencils);
  free(sites->footprints.items);
}

/* Where a footprint is sure to fit, in cells. */
static Box room(const Grid *grid)
{
  const double margin = GRID_MARKER_MARGIN - 0.9, far = 1e9;
  const Box box = {{0, 0}, {grid->nx, grid->ny}};
  if (grid->boundary == BOUNDARY_WALLS) return box;
  return box_grow(box, grid->boundary == BOUNDARY_PERIODIC ? far : -margin);
}

PetscErrorCode sites_follow(Sites *sites, const Markers *markers, Vec2 origin, int *stray)
{
  const Box allowed = room(&sites->grid);

  PetscFunctionBeginUser;
  for (int site = sites->still; site < sites->count; site++)
    sites->position[site] = in_cells(sites, markers->position[sites->marker[site]], origin);
  PetscCall(ranks_agree(sites->comm, (double *)(sites->position + sites->still), 2 * (size_t)sites_moving(sites)));
  *stray = -1;
  for (int site = sites->still; site < sites->count && *stray < 0; site++)
    if (box_contains(allowed, sites->position[site]))
      place(sites, site, sites->position[site]);
    else
      *stray = sites->marker[site];
  PetscFunctionReturn(0);
}

void sites_place(Sites *sites, const Vec2 *moving)
{
  for (int site = sites->still; site < sites->count; site++) place(sites, site, moving[site - sites->still]);
}
