/* The kernel smears the pressure's jump and the wall's shear over a few cells, and a closed body's marker forces hold
 * an arbitrary pressure inside it. So the loads on a surface are extrapolated from the flow just beyond the kernel,
 * except where the markers' forces tell more (marker_loads.h). */
#include "surface.h"

#include "base/memory.h"
#include "marker_loads.h"
#include "simulation_state.h"

/* In cells from the surface. */
enum { DEPTH_COUNT = 2 };
static const double depths[DEPTH_COUNT] = {1.75, 3};

/* The places at both depths on one side, +1 or −1, at [depth·count + point]. The caller frees them. */
static Vector *places_off_surface(const Simulation *sim, const SurfacePoints *points, int side)
{
  const int d = sim->spec->grid.dimension;
  Vector *places = ALLOCATE(DEPTH_COUNT * points->count, Vector);
  for (int depth = 0; depth < DEPTH_COUNT; depth++)
    for (int n = 0; n < points->count; n++)
      places[depth * points->count + n] =
          vector_add_scaled(vector_load(points->position, d, n), side * depths[depth] * sim->spec->grid.spacing,
                            vector_load(points->normal, d, n));
  return places;
}

/* A field at those places. */
static PetscErrorCode sample_side(Simulation *sim, const Surface *surface, FieldKind kind, int side, double *values)
{
  Vector *places = places_off_surface(sim, &surface->points, side);
  const PetscErrorCode code = simulation_sample(sim, kind, places, DEPTH_COUNT * surface->points.count, values);
  free(places);
  return code;
}

/* Where the straight line through values at both depths meets the depth `at`. */
static double extrapolate(double near, double far, double at)
{
  return ((depths[1] - at) * near - (depths[0] - at) * far) / (depths[1] - depths[0]);
}

static PetscErrorCode find_pressure(Simulation *sim, const Surface *surface, int side, double *pressure)
{
  PetscFunctionBeginUser;
  PetscCall(sample_side(sim, surface, FIELD_PRESSURE, side, pressure));
  for (int n = 0; n < surface->points.count; n++)
    pressure[n] = extrapolate(pressure[n], pressure[surface->points.count + n], 0) / sim->spec->flow.density;
  PetscFunctionReturn(0);
}

/* The fluid's velocity relative to a closed body, at the places outside it. */
static PetscErrorCode sample_relative_velocity(Simulation *sim, int body, const Surface *surface, Vector *relative)
{
  const int count = DEPTH_COUNT * surface->points.count;
  Vector *places = places_off_surface(sim, &surface->points, 1);
  double *values = ALLOCATE(MAX_DIMENSION * count, double); /* [axis·count + place] */
  PetscErrorCode code = 0;
  for (int axis = 0; axis < sim->spec->grid.dimension && !code; axis++)
    code = simulation_sample(sim, velocity_field(axis), places, count, values + (ptrdiff_t)axis * count);
  for (int n = 0; n < count; n++) {
    const Vector fluid = {values[n], values[count + n], values[2 * count + n]};
    relative[n] = vector_sub(fluid, structure_velocity_near(sim->bodies, body, places[n]));
  }
  free(values);
  free(places);
  return code;
}

/* The shear is the slope at the wall of a parabola through the velocity relative to the body. */
static PetscErrorCode load_closed(Simulation *sim, int body, const double *pressure, Surface *surface)
{
  const SurfacePoints *points = &surface->points;
  const int d = sim->spec->grid.dimension, count = points->count;
  const double plain_wall = kernel_thickness(&sim->spec->coupling) - sim->spec->bodies[body].inset;
  const double wall = sim->spec->coupling.no_slip == NO_SLIP_PLAIN ? plain_wall : fmin(plain_wall, 0);
  Vector *relative = ALLOCATE(DEPTH_COUNT * count, Vector);
  const PetscErrorCode code = sample_relative_velocity(sim, body, surface, relative);
  for (int n = 0; n < count; n++) {
    Vector traction = vector_scale(-pressure[n], vector_load(points->normal, d, n));
    for (int t = 0; t < d - 1; t++) {
      const Vector tangent = vector_load(points->tangents[t], d, n);
      double slopes[DEPTH_COUNT];
      for (int depth = 0; depth < DEPTH_COUNT; depth++)
        slopes[depth] =
            vector_dot(relative[depth * count + n], tangent) / ((depths[depth] - wall) * sim->spec->grid.spacing);
      const double shear = sim->spec->flow.viscosity * extrapolate(slopes[0], slopes[1], wall);
      traction = vector_add_scaled(traction, shear, tangent);
    }
    vector_store(surface->traction, d, n, traction);
  }
  free(relative);
  return code;
}

static bool is_wall(const Body *body)
{
  return !body->advected && body_shape(body->spec).has_interior;
}

/* Where a flap lies against its parent, the samples on that side would be of the fluid inside the parent. So too
 * at a beam's tip body. */
static void blank_inside(const Simulation *sim, const Body *body, int other, Surface *surface)
{
  const int count = surface->points.count;
  if (other < 0 || is_wall(body) || !is_wall(structure_body(sim->bodies, other))) return;
  bool *is_inside = ALLOCATE(DEPTH_COUNT * count, bool);
  for (int column = 0; column < 2; column++) {
    Vector *places = places_off_surface(sim, &surface->points, column == 0 ? 1 : -1);
    structure_contains(sim->bodies, other, places, DEPTH_COUNT * count, is_inside);
    for (int n = 0; n < DEPTH_COUNT * count; n++)
      if (is_inside[n]) surface->cp[n % count][column] = NAN;
    free(places);
  }
  free(is_inside);
}

static PetscErrorCode find_loads(Simulation *sim, int index, double *pressure, Surface *surface)
{
  const Body *body = structure_body(sim->bodies, index);
  const double dynamic = sim->spec->reference_velocity * sim->spec->reference_velocity / 2;
  const bool one_sided = is_wall(body);

  PetscFunctionBeginUser;
  if (!one_sided) PetscCall(find_pressure(sim, surface, -1, pressure));
  for (int n = 0; n < surface->points.count; n++) surface->cp[n][1] = one_sided ? NAN : pressure[n] / dynamic;
  PetscCall(find_pressure(sim, surface, 1, pressure));
  if (one_sided) {
    PetscCall(load_closed(sim, index, pressure, surface));
    marker_loads_on_wall(sim, index, pressure, surface);
  } else if (!body->advected) {
    marker_loads_on_sheet(sim, body, surface);
  }
  for (int n = 0; n < surface->points.count; n++) surface->cp[n][0] = pressure[n] / dynamic;
  blank_inside(sim, body, body->spec->parent, surface);
  if (body->spec->beam.tip_body) blank_inside(sim, body, (int)(body->spec->beam.tip_body - sim->spec->bodies), surface);
  PetscFunctionReturn(0);
}

PetscErrorCode simulation_surface(Simulation *sim, int body, Surface *surface)
{
  surface->points = structure_surface_points(sim->bodies, body);
  surface->cp = allocate((size_t)surface->points.count, sizeof *surface->cp);
  surface->traction = ALLOCATE(sim->spec->grid.dimension * surface->points.count, double);
  double *pressure = ALLOCATE(DEPTH_COUNT * surface->points.count, double);
  const PetscErrorCode code = find_loads(sim, body, pressure, surface);
  free(pressure);
  return code;
}

void surface_destroy(Surface *surface)
{
  surface_points_destroy(&surface->points);
  free(surface->cp);
  free(surface->traction);
  *surface = (Surface){0};
}
