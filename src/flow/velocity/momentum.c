#include "momentum.h"

#include "base/simd.h"
#include "boundary.h"
#include "diffusion.h"
#include "nesting.h"

/* The increment is dt·(newest·(u × ω) + older·(the last step's) − ν∇×ω). */
typedef struct {
  double dt, newest, older;
  Vector stream;
  Driving driving; /* for the sides and the force */
  bool is_step;
} Stage;

VECTORIZED static void curl_row(int count, const double *restrict first, ptrdiff_t across_first, double per_first,
                                const double *restrict second, ptrdiff_t across_second, double per_second,
                                double *restrict curl)
{
  for (int i = 0; i < count; i++)
    curl[i] = per_first * (first[i] - first[i - across_first]) - per_second * (second[i] - second[i - across_second]);
}

static void find_vorticity(const VelocityFlow *flow, const VelocityLevel *level, int axis)
{
  const Pencils *pencils = &flow->pencils;
  const Cuboid edges = pencils_closure(pencils, at_edges(axis));
  const int a = (axis + 1) % 3, b = (axis + 2) % 3;
  FOR_ROWS (at, edges) {
    const ptrdiff_t n = pencils_offset(pencils, at);
    curl_row(cuboid_length(edges, 0), level->velocity[b] + n, pencils->stride[a], 1 / level->cell[a],
             level->velocity[a] + n, pencils->stride[b], 1 / level->cell[b], flow->work[axis] + n);
  }
}

/* One of the two other axes, as a face sees it: the velocity along it, and the vorticity round the third. */
typedef struct {
  const double *velocity, *vorticity;
  ptrdiff_t stride;
  double stream, viscous; /* the latter is ν over the cell */
} Transverse;

/* The products are formed on the edges, so that advection does no work. */
INLINED double carried(Transverse t, ptrdiff_t behind, ptrdiff_t i)
{
  return t.vorticity[i] * (t.velocity[i] + t.velocity[i - behind] + 2 * t.stream) +
         t.vorticity[i + t.stride] * (t.velocity[i + t.stride] + t.velocity[i + t.stride - behind] + 2 * t.stream);
}

VECTORIZED static void momentum_row(int count, ptrdiff_t first, Transverse a, Transverse b, ptrdiff_t behind,
                                    const Stage *stage, double *restrict advection, double *restrict increment)
{
  const double dt = stage->dt, newest = stage->newest, older = stage->older;
  const bool is_step = stage->is_step;
  for (ptrdiff_t i = first; i < first + count; i++) {
    const double lamb = (carried(a, behind, i) - carried(b, behind, i)) / 4, last = advection[i];
    const double viscous = b.viscous * (b.vorticity[i + b.stride] - b.vorticity[i]) -
                           a.viscous * (a.vorticity[i + a.stride] - a.vorticity[i]);
    increment[i] = dt * (newest * lamb + older * last + viscous);
    advection[i] = is_step ? lamb : last;
  }
}

static void find_increment(const VelocityFlow *flow, const VelocityLevel *level, int component, const Stage *stage)
{
  const Pencils *pencils = &flow->pencils;
  const Cuboid faces = pencils_inner_points(pencils, at_faces(component));
  Transverse others[2];
  for (int n = 0; n < 2; n++) {
    const int axis = (component + 1 + n) % 3;
    others[n] = (Transverse){level->velocity[axis], flow->work[3 - component - axis], pencils->stride[axis],
                             vector_component(stage->stream, axis), flow->base.viscosity / level->cell[axis]};
  }
  FOR_ROWS (at, faces)
    momentum_row(cuboid_length(faces, 0), pencils_offset(pencils, at), others[0], others[1], pencils->stride[component],
                 stage, level->advection[component], level->increment[component]);
}

/* A uniform force has no hold on a fluid without bounds. */
static void add_force(const VelocityFlow *flow, int level, int component, const Stage *stage)
{
  const VectorField *force = &flow->drivers.force;
  const Cuboid faces = pencils_inner_points(&flow->pencils, at_faces(component));
  const Vector corner = level_corner(flow, level, stage->driving.far_field.origin);
  const bool varies = force->at && !force->is_uniform;
  const bool is_idle = flow->pencils.is_periodic[component] && grid_has_side(&flow->base.grid, SIDE_UNBOUNDED);
  double uniform = vector_component(flow->holding_force, component);
  if (force->at && !varies && !is_idle)
    uniform += vector_component(force->at(force->context, corner, stage->driving.time), component);
  if (uniform == 0 && !varies) return;
  FOR_POINTS (at, faces) {
    const Vector own =
        varies ? force->at(force->context, point_place(&flow->levels[level], corner, at_faces(component), at),
                           stage->driving.time)
               : (Vector){0};
    flow->levels[level].increment[component][pencils_offset(&flow->pencils, at)] +=
        stage->dt * (uniform + vector_component(own, component));
  }
}

/* On its unbounded sides a level takes the vorticity from the coarser one, and then leaves its own for the finer. */
static PetscErrorCode pass_vorticity(const VelocityFlow *flow, int level, SidePatch patches[6][3])
{
  PetscFunctionBeginUser;
  for (int n = 0; n < 18; n++) {
    const int side = n / 3, component = n % 3;
    if (flow->base.grid.sides[side / 2][side % 2] != SIDE_UNBOUNDED || component == side / 2) continue;
    if (level == flow->base.grid.levels - 1)
      patches[side][component] = (SidePatch){at_edges(component), side / 2, .end = side % 2};
    nesting_fill_side(flow, &patches[side][component], flow->work[component]);
  }
  for (int n = 0; n < 18 && level > 0; n++) {
    const int side = n / 3, component = n % 3;
    if (flow->base.grid.sides[side / 2][side % 2] != SIDE_UNBOUNDED || component == side / 2) continue;
    PetscCall(nesting_fetch_side(flow, at_edges(component), side / 2, side % 2, flow->work[component],
                                 &patches[side][component]));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode run_stage(VelocityFlow *flow, const Stage *stage)
{
  SidePatch patches[6][3] = {0};

  PetscFunctionBeginUser;
  for (int level = flow->base.grid.levels - 1; level >= 0; level--) {
    boundary_fill_velocity(flow, level, &stage->driving);
    for (int axis = 0; axis < 3; axis++) find_vorticity(flow, &flow->levels[level], axis);
    PetscCall(pass_vorticity(flow, level, patches));
    for (int component = 0; component < 3; component++) {
      find_increment(flow, &flow->levels[level], component, stage);
      add_force(flow, level, component, stage);
    }
    if (stage->is_step) PetscCall(diffusion_correct(flow, level));
  }
  PetscFunctionReturn(0);
}

static Driving half_way(const Driving *start, const Driving *end)
{
  Driving middle = {.time = (start->time + end->time) / 2,
                    .far_field = {vector_scale(0.5, vector_add(start->far_field.origin, end->far_field.origin)),
                                  vector_scale(0.5, vector_add(start->far_field.stream, end->far_field.stream))}};
  for (int side = 0; side < 6; side++) middle.walls[side] = (start->walls[side] + end->walls[side]) / 2;
  return middle;
}

/* Adams–Bashforth, after a first step by Euler. */
PetscErrorCode momentum_of_step(VelocityFlow *flow, Vector stream)
{
  const double dt = flow->base.dt, ahead = flow->last_dt > 0 ? dt / (2 * flow->last_dt) : 0;
  return run_stage(flow, &(Stage){dt, 1 + ahead, -ahead, stream, half_way(&flow->before, &flow->now), true});
}

PetscErrorCode momentum_at_present(VelocityFlow *flow, Vector stream, double dt)
{
  return run_stage(flow, &(Stage){dt, 1, 0, stream, flow->now, false});
}
