/* The kernel smears the pressure's jump and the wall's shear over a few cells, and a closed body's marker forces hold
 * an arbitrary pressure inside it. So the loads on a surface are extrapolated from the flow just beyond the kernel. */
#include "surface.h"

#include "base/memory.h"
#include "geometry/planar/polyline.h"
#include "simulation_state.h"

/* In cells from the outline. */
enum { DEPTH_COUNT = 2 };
static const double depths[DEPTH_COUNT] = {1.75, 3};

/* The middles of equal pieces. Their number comes from the outline as it was made, so that it never changes. */
static void lay_points(const Simulation *sim, int body, Surface *surface)
{
  enum { FEWEST = 8 };
  Outline outline = structure_outline(sim->bodies, body);
  const double made = outline_measure(&structure_body(sim->bodies, body)->spec->outline).length;
  const int count = surface->count = PetscMax(2 * (int)lround(made / sim->spec->grid.spacing / 2), FEWEST);
  Polyline line = polyline_create(outline.points, outline.count, outline.closed);
  const double piece = line.length / count;
  surface->position = ALLOCATE(count, Vec2);
  surface->normal = ALLOCATE(count, Vec2);
  surface->arc_length = ALLOCATE(count, double);
  surface->cp = allocate((size_t)count, sizeof *surface->cp);
  surface->traction = ALLOCATE(count, Vec2);

  Vec2 before = polyline_at(&line, 0);
  for (int n = 0; n < count; n++) {
    surface->position[n] = polyline_at(&line, surface->arc_length[n] = (n + 0.5) * piece);
    const Vec2 after = polyline_at(&line, (n + 1) * piece), along = vec2_sub(after, before);
    surface->normal[n] =
        vec2_scale((outline.closed ? -1 : 1) / fmax(vec2_length(along), 1e-9 * piece), vec2_perpendicular(along));
    before = after;
  }
  polyline_destroy(&line);
  outline_destroy(&outline);
}

static Vec2 off_surface(const Simulation *sim, const Surface *surface, int point, double cells)
{
  return vec2_add_scaled(surface->position[point], cells * sim->spec->grid.spacing, surface->normal[point]);
}

/* A field at both depths on one side, +1 or −1: values[depth·count + point]. */
static PetscErrorCode sample_side(Simulation *sim, const Surface *surface, FieldKind kind, int side, double *values)
{
  const int count = surface->count;
  Vector *points = ALLOCATE(DEPTH_COUNT * count, Vector);
  for (int n = 0; n < DEPTH_COUNT * count; n++)
    points[n] = vector_of(off_surface(sim, surface, n % count, side * depths[n / count]));
  const PetscErrorCode code = simulation_sample(sim, kind, points, DEPTH_COUNT * count, values);
  free(points);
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
  for (int n = 0; n < surface->count; n++)
    pressure[n] = extrapolate(pressure[n], pressure[surface->count + n], 0) / sim->spec->flow.density;
  PetscFunctionReturn(0);
}

/* The shear is the slope at the wall of a parabola through the velocity relative to the body. */
static PetscErrorCode load_closed(Simulation *sim, const Body *body, const double *pressure, Surface *surface)
{
  const int count = surface->count;
  const double wall = kernel_thickness(&sim->spec->coupling) - body->spec->inset;
  double *u = ALLOCATE(DEPTH_COUNT * count, double), *v = ALLOCATE(DEPTH_COUNT * count, double);
  PetscErrorCode code = sample_side(sim, surface, FIELD_U, 1, u);
  if (!code) code = sample_side(sim, surface, FIELD_V, 1, v);
  for (int n = 0; n < count; n++) {
    const Vec2 tangent = vec2_perpendicular(surface->normal[n]);
    double slopes[DEPTH_COUNT];
    for (int d = 0; d < DEPTH_COUNT; d++) {
      const Vec2 arm = vec2_sub(off_surface(sim, surface, n, depths[d]), body->frame.origin);
      const Vec2 rigid = vec2_add_scaled(body->velocity, body->spin, vec2_perpendicular(arm));
      const Vec2 relative = vec2_sub((Vec2){u[d * count + n], v[d * count + n]}, rigid);
      slopes[d] = vec2_dot(relative, tangent) / ((depths[d] - wall) * sim->spec->grid.spacing);
    }
    const double shear = sim->spec->flow.viscosity * extrapolate(slopes[0], slopes[1], wall);
    surface->traction[n] = vec2_add_scaled(vec2_scale(-pressure[n], surface->normal[n]), shear, tangent);
  }
  free(u);
  free(v);
  return code;
}

/* With fluid on both sides the markers' forces are the loads. Share each among the points within a few cells. */
static void load_open(const Simulation *sim, const Body *body, Surface *surface)
{
  const double piece = 2 * surface->arc_length[0], width = 3 * body->spec->marker_spacing * sim->spec->grid.spacing;
  double *shares = ALLOCATE(surface->count, double);
  for (int m = body->first_marker; m < body->first_marker + body->marker_count; m++) {
    const Vec2 marker = structure_markers(sim->bodies)->position[m];
    double total = 0;
    for (int n = 0; n < surface->count; n++) {
      const double distance = vec2_distance(surface->position[n], marker);
      total += shares[n] = distance < width ? 1 + cos(M_PI * distance / width) : 0;
    }
    for (int n = 0; n < surface->count && total > 0; n++)
      surface->traction[n] =
          vec2_add_scaled(surface->traction[n], shares[n] / (total * piece), ((const Vec2 *)sim->forces)[m]);
  }
  free(shares);
}

static bool is_wall(const Body *body)
{
  return outline_is_solid(&body->spec->outline) && body->spec->kind == BODY_RIGID;
}

/* Where a flap lies against its parent, the samples on that side would be of the fluid inside the parent. */
static void blank_inside_parent(const Simulation *sim, const Body *body, Surface *surface)
{
  const int parent = body->spec->parent;
  if (parent < 0 || is_wall(body) || !is_wall(structure_body(sim->bodies, parent))) return;
  Outline outline = structure_outline(sim->bodies, parent);
  for (int n = 0; n < surface->count; n++)
    for (int side = 0; side < 2; side++)
      for (int d = 0; d < DEPTH_COUNT; d++)
        if (outline_contains(&outline, off_surface(sim, surface, n, (1 - 2 * side) * depths[d])))
          surface->cp[n][side] = NAN;
  outline_destroy(&outline);
}

static PetscErrorCode find_loads(Simulation *sim, const Body *body, double *pressure, Surface *surface)
{
  const double dynamic = sim->spec->reference_velocity * sim->spec->reference_velocity / 2;

  PetscFunctionBeginUser;
  if (!is_wall(body)) PetscCall(find_pressure(sim, surface, -1, pressure));
  for (int n = 0; n < surface->count; n++) surface->cp[n][1] = is_wall(body) ? NAN : pressure[n] / dynamic;
  PetscCall(find_pressure(sim, surface, 1, pressure));
  for (int n = 0; n < surface->count; n++) surface->cp[n][0] = pressure[n] / dynamic;
  blank_inside_parent(sim, body, surface);
  if (is_wall(body))
    PetscCall(load_closed(sim, body, pressure, surface));
  else if (!body->advected)
    load_open(sim, body, surface);
  PetscFunctionReturn(0);
}

PetscErrorCode simulation_surface(Simulation *sim, int body, Surface *surface)
{
  lay_points(sim, body, surface);
  double *pressure = ALLOCATE(DEPTH_COUNT * surface->count, double);
  const PetscErrorCode code = find_loads(sim, structure_body(sim->bodies, body), pressure, surface);
  free(pressure);
  return code;
}

void surface_destroy(Surface *surface)
{
  free(surface->position);
  free(surface->normal);
  free(surface->arc_length);
  free(surface->cp);
  free(surface->traction);
  *surface = (Surface){0};
}
