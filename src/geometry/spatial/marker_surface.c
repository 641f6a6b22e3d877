#include "marker_surface.h"
#include "numbering.h"

/* Turns of the normal across an edge, and of a row at a point. */
static const double LEAST_CREASE = 35 * DEGREE, LEAST_KNIFE = 140 * DEGREE, LEAST_CORNER = 35 * DEGREE;

static const double THINNEST = 0.9;  /* spacings between two sides that stay apart, as in 2-D */
static const double OPPOSED = -0.55; /* the cosine between the normals of a thin part's sides is below this */
static const double ROW_STEP = 0.05; /* spacings between the points that trace a row */

void surface_samples_add(SurfaceSamples *samples, SurfaceSample sample)
{
  samples->items = array_with_room(samples->items, samples->count, sizeof sample);
  samples->items[samples->count++] = sample;
}

typedef enum { EDGE_SMOOTH, EDGE_CREASE, EDGE_OPEN /* free, or a knife's */ } SurfaceEdgeKind;

static SurfaceEdgeKind edge_kind(const MarkerSurface *surface, int side)
{
  const int twin = surface->twins[side];
  if (twin < 0) return twin == SIDE_FREE ? EDGE_OPEN : EDGE_CREASE;
  const Vector a = triangle_normal(surface->mesh, side / 3), b = triangle_normal(surface->mesh, twin / 3);
  if (vector_dot(a, b) > cos(LEAST_CREASE) || vector_dot(a, a) * vector_dot(b, b) == 0) return EDGE_SMOOTH;
  const Vector along =
      vector_sub(triangle_corner(surface->mesh, side / 3, side + 1), triangle_corner(surface->mesh, side / 3, side));
  const bool is_convex = vector_dot(vector_cross(a, b), along) >= 0;
  return surface->mesh->closed && is_convex && vector_dot(a, b) < cos(LEAST_KNIFE) ? EDGE_OPEN : EDGE_CREASE;
}

/* Of an edge's two sides, one speaks for it. */
static bool leads_edge(const MarkerSurface *surface, int side)
{
  return surface->twins[side] < side;
}

MarkerSurface *marker_surface_create(const TriangleMesh *mesh, SurfaceLayout layout)
{
  MarkerSurface *surface = ALLOCATE(1, MarkerSurface);
  *surface = (MarkerSurface){mesh, layout, triangle_mesh_find_twins(mesh), .edges.points = mesh->points};
  double area = 0, perimeter = 0;
  for (int t = 0; t < mesh->triangle_count; t++) area += vector_length(triangle_area_vector(mesh, t));
  for (int side = 0; side < 3 * mesh->triangle_count; side++) {
    if (!leads_edge(surface, side) || edge_kind(surface, side) != EDGE_OPEN) continue;
    const int a = triangle_side_point(mesh, side, 0), b = triangle_side_point(mesh, side, 1);
    triangle_mesh_add_triangle(&surface->edges, a, b, b);
    perimeter += vector_distance(mesh->points[a], mesh->points[b]) * (mesh->closed ? 2 : 1);
  }
  /* The insets leave at least a third of a narrow strip, whose width is twice its area over its perimeter. */
  if (perimeter > 0) surface->layout.edge_inset = fmin(layout.edge_inset, 2 * area / perimeter / 3);
  if (!mesh->closed) surface->layout.inset = 0;
  surface->tree = triangle_tree_create(mesh, 2 * layout.spacing);
  surface->edge_tree = triangle_tree_create(&surface->edges, 2 * layout.spacing);
  return surface;
}

void marker_surface_destroy(MarkerSurface *surface)
{
  triangle_tree_destroy(surface->tree);
  triangle_tree_destroy(surface->edge_tree);
  free(surface->edges.triangles);
  free(surface->twins);
  free(surface);
}

/* Near a convex crease, a point that is deep enough under one face is too near the other. Push it off each in turn. */
static Vector keep_inset(const MarkerSurface *surface, Vector point)
{
  const double inset = surface->layout.inset;
  Vector last = {0};
  for (int push = 0; inset > 0 && push < 6; push++) {
    const TriangleHit hit = triangle_tree_nearest(surface->tree, point, 0.99 * inset);
    if (hit.triangle < 0) break;
    const Vector normal = triangle_normal(surface->mesh, hit.triangle), away = vector_sub(point, hit.point);
    const Vector inward = vector_dot(away, normal) < -1e-6 * inset ? vector_direction(away) : vector_scale(-1, normal);
    const Vector pushed = vector_add_scaled(hit.point, inset, inward);
    if (vector_dot(inward, last) < OPPOSED) return vector_between(point, pushed, 0.5); /* there is no room */
    point = pushed;
    last = inward;
  }
  return point;
}

/* From the true surface to the markers'. */
static SurfaceSample sink(const MarkerSurface *surface, Vector foot, Vector normal)
{
  const SurfaceLayout *layout = &surface->layout;
  SurfaceSample sample = {.position = foot, .foot = foot, .normal = normal};
  sample.is_cut_off = triangle_tree_nearest(surface->edge_tree, foot, 0.98 * layout->edge_inset).triangle >= 0;
  if (!surface->mesh->closed) return sample;
  const Vector inward = vector_scale(-1, normal);
  const TriangleHit back =
      triangle_tree_exit(surface->tree, foot, inward, 2 * layout->inset + THINNEST * layout->spacing);
  sample.is_thin = back.triangle >= 0 && vector_dot(triangle_normal(surface->mesh, back.triangle), normal) < OPPOSED;
  sample.position = sample.is_thin ? vector_between(foot, back.point, 0.5)
                                   : keep_inset(surface, vector_add_scaled(foot, layout->inset, inward));
  return sample;
}

SurfaceSample marker_surface_project(const MarkerSurface *surface, Vector near)
{
  const TriangleHit hit = triangle_tree_nearest(surface->tree, near, INFINITY);
  return sink(surface, hit.point, triangle_normal(surface->mesh, hit.triangle));
}

/* Pieces of triangles, gathered by their cube and by the way they face. Until the end, a sample's foot and normal are
 * sums weighted by area. */
typedef struct {
  SurfaceSamples samples;
  Numbering cubes;
  Vector origin;
  double gap;
} SurfaceSampler;

static void add_piece(SurfaceSampler *sampler, Vector centroid, Vector normal, double area)
{
  NumberingKey key = key_of_cell(centroid, sampler->origin, sampler->gap);
  for (int axis = 0; axis < 3; axis++) key.part[3] = 4 * key.part[3] + (int)(1.5 * vector_component(normal, axis) + 2);
  const int index = numbering_add(&sampler->cubes, key);
  if (index == sampler->samples.count) surface_samples_add(&sampler->samples, (SurfaceSample){0});
  SurfaceSample *sample = &sampler->samples.items[index];
  sample->foot = vector_add_scaled(sample->foot, area, centroid);
  sample->normal = vector_add_scaled(sample->normal, area, normal);
  sample->area += area;
}

/* A triangle with a right angle at `foot`, in strips across the leg from `tip`. A sliver costs only its length. */
static void add_right_triangle(SurfaceSampler *sampler, Vector tip, Vector foot, Vector apex, Vector normal)
{
  const double length = vector_distance(tip, foot), height = vector_distance(foot, apex);
  const int strips = length * height > 0 ? (int)ceil(length / sampler->gap) : 0;
  for (int i = 0; i < strips; i++) {
    const double from = (double)i / strips, to = (double)(i + 1) / strips, share = to * to - from * from;
    const double centre = 2 * (to * to * to - from * from * from) / (3 * share);
    const int pieces = (int)ceil(centre * height / sampler->gap);
    for (int j = 0; j < pieces; j++)
      add_piece(sampler, vector_between(tip, vector_between(foot, apex, (j + 0.5) / pieces), centre), normal,
                share * length * height / 2 / pieces);
  }
}

SurfaceSamples marker_surface_sample(const MarkerSurface *surface, double gap)
{
  const TriangleMesh *mesh = surface->mesh;
  /* Rounding would scatter a flat face between two layers of cubes if it lay on their boundary. */
  SurfaceSampler sampler = {.origin = vector_add_scaled(mesh->points[0], gap, (Vector){0.37, 0.41, 0.43}), .gap = gap};
  for (int t = 0; t < mesh->triangle_count; t++) {
    const UprightTriangle upright = triangle_upright(mesh, t);
    const Vector area = triangle_area_vector(mesh, t), foot = vector_between(upright.a, upright.b, upright.foot);
    if (vector_length(area) <= 1e-13 * upright.length * upright.length) continue;
    add_right_triangle(&sampler, upright.a, foot, upright.apex, vector_direction(area));
    add_right_triangle(&sampler, upright.b, foot, upright.apex, vector_direction(area));
  }
  numbering_destroy(&sampler.cubes);
  for (int n = 0; n < sampler.samples.count; n++) {
    SurfaceSample *sample = &sampler.samples.items[n];
    const double area = sample->area;
    *sample = sink(surface, vector_scale(1 / area, sample->foot), vector_direction(sample->normal));
    sample->area = area;
  }
  return sampler.samples;
}

/* The point of a row that stands for a point on a side. */
static SurfaceSample row_point(const MarkerSurface *surface, int side, SurfaceEdgeKind kind, Vector point)
{
  const TriangleMesh *mesh = surface->mesh;
  const SurfaceLayout *layout = &surface->layout;
  const int twin = surface->twins[side] < 0 ? side : surface->twins[side];
  const Vector normal[2] = {triangle_normal(mesh, side / 3), triangle_normal(mesh, twin / 3)};
  if (kind == EDGE_OPEN) {
    const Vector along = vector_sub(triangle_corner(mesh, side / 3, side + 1), triangle_corner(mesh, side / 3, side));
    const Vector across = vector_direction(vector_cross(normal[0], along));
    const double distance = fmax(layout->edge_inset, mesh->closed ? 1e-6 * layout->spacing : 0);
    return marker_surface_project(surface, vector_add_scaled(point, distance, across));
  }
  const Vector sum = vector_add(normal[0], normal[1]);
  SurfaceSample sample = {0};
  for (int k = 0; k < 2; k++) { /* the rim of a thin plate has one row, down its middle */
    sample = sink(surface, vector_add_scaled(point, mesh->closed ? -1e-9 * layout->spacing : 0, sum), normal[k]);
    if (!sample.is_thin) continue;
    sample.position = vector_add_scaled(sample.position, -layout->inset, normal[1 - k]);
    return sample;
  }
  const double mitre = 1 / fmax(1 + vector_dot(normal[0], normal[1]), 0.25);
  sample.position = keep_inset(surface, vector_add_scaled(point, -layout->inset * mitre, sum));
  if (vector_length(sum) > 1e-6) sample.normal = vector_direction(sum);
  return sample;
}

/* Where creases meet at a sharp angle, the inset from one can cross another face. */
static bool has_escaped(const MarkerSurface *surface, Vector point)
{
  if (surface->layout.inset == 0) return false;
  const TriangleHit hit = triangle_tree_nearest(surface->tree, point, INFINITY);
  return vector_dot(vector_sub(point, hit.point), triangle_normal(surface->mesh, hit.triangle)) >
         -1e-6 * surface->layout.inset;
}

/* The creases and edges that meet at a point: how many, and the first two. */
typedef struct {
  int count, sides[2];
} RowJunction;

typedef struct {
  const MarkerSurface *surface;
  RowJunction *junctions;
  bool *is_pending;     /* by side */
  SurfaceSamples trace; /* of the row in hand */
  SurfaceSamples ends, interior;
} RowTracer;

static int far_point(const TriangleMesh *mesh, int side, int point)
{
  return triangle_side_point(mesh, side, triangle_side_point(mesh, side, 0) == point);
}

static bool ends_row(const RowTracer *tracer, int point)
{
  const TriangleMesh *mesh = tracer->surface->mesh;
  const RowJunction *junction = &tracer->junctions[point];
  if (junction->count != 2) return true;
  const Vector before = vector_sub(mesh->points[point], mesh->points[far_point(mesh, junction->sides[0], point)]);
  const Vector after = vector_sub(mesh->points[far_point(mesh, junction->sides[1], point)], mesh->points[point]);
  return vector_dot(vector_direction(before), vector_direction(after)) < cos(LEAST_CORNER);
}

/* Divide the traced row into equal gaps. Lengths are taken along chords of half a spacing, since the trace doubles back
 * where an inset rounds a bend. */
static void finish_row(RowTracer *tracer, double shortest)
{
  const SurfaceSample *trace = tracer->trace.items;
  const int count = tracer->trace.count;
  const double spacing = tracer->surface->layout.spacing;
  if (count == 0) return;
  tracer->trace.count = 0;
  double *arc = ALLOCATE(count, double);
  for (int i = 1, anchor = 0; i < count; i++) {
    const double chord = vector_distance(trace[anchor].position, trace[i].position);
    arc[i] = arc[anchor] + chord;
    if (chord > spacing / 2) anchor = i;
  }
  const double length = arc[count - 1];
  if (length >= shortest) {
    surface_samples_add(&tracer->ends, trace[0]);
    surface_samples_add(&tracer->ends, trace[count - 1]);
    const int gaps = (int)(length / spacing + 0.4);
    for (int gap = 1, i = 0; gap < gaps; gap++) {
      const double goal = length * gap / gaps;
      while (arc[i + 1] < goal) i++;
      surface_samples_add(&tracer->interior, trace[goal - arc[i] < arc[i + 1] - goal ? i : i + 1]);
    }
  }
  free(arc);
}

/* From a point along a side, to a corner or round a loop. A crease shorter than the spacing is below the grid. */
static void trace_row(RowTracer *tracer, int side, int point)
{
  const MarkerSurface *surface = tracer->surface;
  const TriangleMesh *mesh = surface->mesh;
  double shortest = 0;
  while (tracer->is_pending[side]) {
    tracer->is_pending[side] = false;
    const int next = far_point(mesh, side, point);
    const Vector from = mesh->points[point], to = mesh->points[next];
    const SurfaceEdgeKind kind = edge_kind(surface, side);
    const int steps = 1 + (int)(vector_distance(from, to) / (ROW_STEP * surface->layout.spacing));
    shortest = kind == EDGE_OPEN ? 0 : 0.7 * surface->layout.spacing;
    for (int i = 0; i <= steps; i++) {
      const SurfaceSample sample = row_point(surface, side, kind, vector_between(from, to, (double)i / steps));
      if (!sample.is_cut_off && !has_escaped(surface, sample.position)) surface_samples_add(&tracer->trace, sample);
      /* A row breaks where it is cut off for longer than a mere kink would explain. */
      else if (tracer->trace.count > 0 &&
               vector_distance(sample.foot, tracer->trace.items[tracer->trace.count - 1].foot) >
                   surface->layout.spacing / 2)
        finish_row(tracer, shortest);
    }
    if (ends_row(tracer, next)) break;
    side = tracer->junctions[next].sides[tracer->junctions[next].sides[0] == side];
    point = next;
  }
  finish_row(tracer, shortest);
}

SurfaceSamples marker_surface_rows(const MarkerSurface *surface)
{
  const TriangleMesh *mesh = surface->mesh;
  const int sides = 3 * mesh->triangle_count;
  RowTracer tracer = {surface, ALLOCATE(mesh->point_count, RowJunction), .is_pending = ALLOCATE(sides, bool)};
  for (int side = 0; side < sides; side++) {
    tracer.is_pending[side] = leads_edge(surface, side) && edge_kind(surface, side) != EDGE_SMOOTH;
    for (int end = 0; tracer.is_pending[side] && end < 2; end++) {
      RowJunction *junction = &tracer.junctions[triangle_side_point(mesh, side, end)];
      if (junction->count < 2) junction->sides[junction->count] = side;
      junction->count++;
    }
  }
  for (int side = 0; side < sides; side++)
    for (int end = 0; tracer.is_pending[side] && end < 2; end++)
      if (ends_row(&tracer, triangle_side_point(mesh, side, end)))
        trace_row(&tracer, side, triangle_side_point(mesh, side, end));
  for (int side = 0; side < sides; side++) trace_row(&tracer, side, triangle_side_point(mesh, side, 0)); /* loops */
  for (int n = 0; n < tracer.interior.count; n++) surface_samples_add(&tracer.ends, tracer.interior.items[n]);
  free(tracer.interior.items);
  free(tracer.trace.items);
  free(tracer.is_pending);
  free(tracer.junctions);
  return tracer.ends;
}
