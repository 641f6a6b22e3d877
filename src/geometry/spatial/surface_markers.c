/* Rows along creases and edges come first, and stay. The rest is seeded by Poisson discs of shrinking radius among
 * dense samples, and evened out by Lloyd's iteration, which moves each marker to the centroid of the samples nearest to
 * it. Last, close pairs are thinned and holes filled. Distances are in space, not along the surface, as the grid sees
 * them.
 */
#include <stdint.h>
#include <string.h>

#include "marker_surface.h"
#include "numbering.h"
#include "surface_markers.h"

/* In spacings. */
static const double SAMPLE_GAP = 0.25, CLOSEST_PAIR = 0.72, WIDEST_HOLE = 0.8, LEAST_SEED_RADIUS = 0.75;

/* In spacings²: a sample is shared with the markers whose squared distance is within this of the least. */
static const double SHARING = 0.25;

static const double OVER_RELAXATION = 1.7;
enum { ROUNDS = 2, LLOYD_STEPS = 8 /* in a round */ };

/* What the inner loops need of a sample. */
typedef struct {
  Vector position;
  double distance_squared; /* to its owner, the nearest marker; infinite if none is within a spacing */
  float weight;            /* the area that it has on the markers' surface */
  int owner;
} OwnedSample;

/* Space is cut into cubes a spacing wide, which are hashed to buckets. Cubes that follow along x have buckets that
 * follow, so the 27 round a point are 9 runs of 3. */
typedef struct {
  const MarkerSurface *surface;
  double spacing;
  Vector origin;
  uint32_t bucket_mask;
  SurfaceSamples samples; /* in order of bucket */
  OwnedSample *owned;
  int *first_sample; /* of each bucket */
  SurfaceSamples markers;
  int *last_marker, *marker_before; /* a list for each bucket, of indices plus 1 */
  int row_count;                    /* the markers that stay, which come first */
} MarkerSpreader;

enum { RUNS = 9, MIDDLE_RUN = 4 };

static uint32_t run_bucket(const MarkerSpreader *spreader, NumberingKey cube, int run, int place)
{
  const uint32_t x = cube.part[0] + place, y = cube.part[1] + run % 3, z = cube.part[2] + run / 3;
  return (x + y * 0x9e3779b1U + z * 0x85ebca77U) & spreader->bucket_mask;
}

static NumberingKey cube_of(const MarkerSpreader *spreader, Vector point)
{
  return key_of_cell(point, spreader->origin, spreader->spacing);
}

static uint32_t bucket_of(const MarkerSpreader *spreader, Vector point)
{
  return run_bucket(spreader, cube_of(spreader, point), MIDDLE_RUN, 1);
}

static void sort_samples(MarkerSpreader *spreader, SurfaceSamples samples)
{
  uint32_t buckets = 1 << 12;
  while (buckets < (uint32_t)samples.count / 2) buckets *= 2;
  spreader->bucket_mask = buckets - 1;
  spreader->last_marker = ALLOCATE(buckets, int);
  int *first = spreader->first_sample = ALLOCATE(buckets + 1, int);
  for (int n = 0; n < samples.count; n++) first[bucket_of(spreader, samples.items[n].position)]++;
  for (uint32_t b = 0; b < buckets; b++) first[b + 1] += first[b];
  spreader->samples = (SurfaceSamples){ALLOCATE(samples.count, SurfaceSample), samples.count};
  spreader->owned = ALLOCATE(samples.count, OwnedSample);
  for (int n = 0; n < samples.count; n++) {
    const SurfaceSample *sample = &samples.items[n];
    const int place = --first[bucket_of(spreader, sample->position)];
    const double share = sample->is_cut_off ? 0 : sample->is_thin ? 0.5 : 1;
    spreader->samples.items[place] = *sample;
    spreader->owned[place] = (OwnedSample){sample->position, INFINITY,
                                           (float)(share * sample->area / (spreader->spacing * spreader->spacing)), -1};
  }
  free(samples.items);
}

/* The samples in the 27 cubes round a point, as ranges of indices. */
typedef struct {
  int count, first[3 * RUNS], end[3 * RUNS];
} SampleRanges;

static SampleRanges samples_near(const MarkerSpreader *spreader, Vector point)
{
  SampleRanges near = {0};
  const NumberingKey cube = cube_of(spreader, point);
  for (int k = 0; k < 3 * RUNS; k++) {
    const int *range = &spreader->first_sample[run_bucket(spreader, cube, k / 3, k % 3)];
    if (range[0] == range[1]) continue;
    if (near.count == 0 || near.end[near.count - 1] != range[0]) near.first[near.count++] = range[0];
    near.end[near.count - 1] = range[1];
  }
  return near;
}

static void claim_samples(MarkerSpreader *spreader, int marker)
{
  const Vector at = spreader->markers.items[marker].position;
  const double limit = spreader->spacing * spreader->spacing;
  const SampleRanges near = samples_near(spreader, at);
  for (int k = 0; k < near.count; k++)
    for (int n = near.first[k]; n < near.end[k]; n++) {
      OwnedSample *sample = &spreader->owned[n];
      const double squared = vector_distance_squared(sample->position, at);
      if (squared >= limit || squared >= sample->distance_squared) continue;
      sample->distance_squared = squared;
      sample->owner = marker;
    }
}

static void release_samples(MarkerSpreader *spreader)
{
  for (int n = 0; n < spreader->samples.count; n++) {
    spreader->owned[n].distance_squared = INFINITY;
    spreader->owned[n].owner = -1;
  }
}

/* Whether no marker is within this many spacings, which is at most 1. */
static bool has_room(const MarkerSpreader *spreader, Vector point, double distance)
{
  const NumberingKey cube = cube_of(spreader, point);
  for (int k = 0; k < 3 * RUNS; k++)
    for (int m = spreader->last_marker[run_bucket(spreader, cube, k / 3, k % 3)]; m; m = spreader->marker_before[m - 1])
      if (vector_distance(spreader->markers.items[m - 1].position, point) < distance * spreader->spacing) return false;
  return true;
}

/* Unless it would make a close pair. */
static bool try_marker(MarkerSpreader *spreader, SurfaceSample marker)
{
  if (!has_room(spreader, marker.position, CLOSEST_PAIR)) return false;
  const int index = spreader->markers.count;
  int *last = &spreader->last_marker[bucket_of(spreader, marker.position)];
  spreader->marker_before = array_with_room(spreader->marker_before, index, sizeof(int));
  spreader->marker_before[index] = *last;
  *last = index + 1;
  surface_samples_add(&spreader->markers, marker);
  claim_samples(spreader, index);
  return true;
}

/* Put markers on the samples that have none within `radius` spacings, until there are `most`. The order is shuffled, so
 * that stopping early favours no region. */
static void seed(MarkerSpreader *spreader, double radius, double most)
{
  const double limit = pow(radius * spreader->spacing, 2);
  int *order = ALLOCATE(spreader->samples.count, int), count = 0;
  for (int n = 0; n < spreader->samples.count; n++)
    if (spreader->owned[n].weight > 0 && spreader->owned[n].distance_squared > limit) order[count++] = n;
  for (uint64_t random = 1; count > 0 && spreader->markers.count < most;) {
    random = random * 6364136223846793005U + 1442695040888963407U; /* Knuth's generator */
    const int pick = (int)((random >> 33) % (uint64_t)count), n = order[pick];
    order[pick] = order[--count];
    if (spreader->owned[n].distance_squared <= limit) continue;
    const SurfaceSample marker = marker_surface_project(spreader->surface, spreader->samples.items[n].foot);
    if (!marker.is_cut_off) try_marker(spreader, marker);
  }
  free(order);
}

typedef struct {
  Vector moment; /* about the marker */
  double weight;
  int nearest; /* sample, plus 1 */
} LloydCell;

/* A marker moves in the tangent plane of its nearest sample, and its foot with it. */
static void lloyd_step(MarkerSpreader *spreader, double relaxation)
{
  SurfaceSample *markers = spreader->markers.items;
  LloydCell *cells = ALLOCATE(spreader->markers.count, LloydCell);
  for (int n = 0; n < spreader->samples.count; n++) {
    const OwnedSample *sample = &spreader->owned[n];
    if (sample->owner < spreader->row_count || sample->weight == 0) continue;
    LloydCell *cell = &cells[sample->owner];
    const Vector offset = vector_sub(sample->position, markers[sample->owner].position);
    cell->moment = vector_add_scaled(cell->moment, sample->weight, offset);
    cell->weight += sample->weight;
    if (!cell->nearest || sample->distance_squared < spreader->owned[cell->nearest - 1].distance_squared)
      cell->nearest = n + 1;
  }
  for (int m = spreader->row_count; m < spreader->markers.count; m++) {
    if (!cells[m].nearest) continue;
    const SurfaceSample *base = &spreader->samples.items[cells[m].nearest - 1];
    const Vector goal = vector_add_scaled(markers[m].position, relaxation / cells[m].weight, cells[m].moment);
    Vector offset = vector_sub(goal, base->position);
    offset = vector_add_scaled(offset, -vector_dot(offset, base->normal), base->normal);
    markers[m].position = vector_add(base->position, offset);
    markers[m].foot = vector_add(base->foot, offset);
  }
  free(cells);
}

/* In the order of their buckets, the markers that move visit the samples as those lie in memory, which is much faster.
 * This spoils the buckets' lists and the samples' owners. */
static void sort_markers(MarkerSpreader *spreader)
{
  SurfaceSample *sorted = ALLOCATE(spreader->markers.count, SurfaceSample);
  int count = 0;
  for (uint32_t b = 0; b <= spreader->bucket_mask; b++)
    for (int m = spreader->last_marker[b]; m > spreader->row_count; m = spreader->marker_before[m - 1])
      sorted[count++] = spreader->markers.items[m - 1];
  for (int m = 0; m < count; m++) spreader->markers.items[spreader->row_count + m] = sorted[m];
  free(sorted);
}

/* After Lloyd's steps the markers return to the surface, and those too close to an earlier one are dropped. */
static void relax(MarkerSpreader *spreader)
{
  sort_markers(spreader);
  release_samples(spreader);
  for (int step = 1; step <= LLOYD_STEPS; step++) {
    for (int m = 0; m < spreader->markers.count; m++) claim_samples(spreader, m);
    lloyd_step(spreader, step < LLOYD_STEPS ? OVER_RELAXATION : 1);
    release_samples(spreader);
  }
  const SurfaceSamples moved = spreader->markers;
  spreader->markers = (SurfaceSamples){0};
  memset(spreader->last_marker, 0, (spreader->bucket_mask + 1) * sizeof(int));
  for (int m = 0; m < moved.count; m++) {
    const SurfaceSample marker =
        m < spreader->row_count ? moved.items[m] : marker_surface_project(spreader->surface, moved.items[m].foot);
    if (!marker.is_cut_off) try_marker(spreader, marker);
  }
  free(moved.items);
}

/* Markers as degenerate triangles, to find the nearest at any distance. */
static TriangleMesh mesh_of_markers(const SurfaceSamples *markers)
{
  TriangleMesh mesh = {0};
  for (int m = 0; m < markers->count; m++) {
    triangle_mesh_add_point(&mesh, markers->items[m].position);
    triangle_mesh_add_triangle(&mesh, m, m, m);
  }
  return mesh;
}

/* A tail narrower than two edge insets is all cut off, and would vanish. Give it markers regardless. */
static void mark_narrow_parts(MarkerSpreader *spreader)
{
  const double limit = 2 * spreader->surface->layout.edge_inset + spreader->spacing;
  TriangleMesh points = mesh_of_markers(&spreader->markers);
  TriangleTree *tree = triangle_tree_create(&points, INFINITY);
  for (int n = 0; n < spreader->samples.count; n++) {
    const SurfaceSample *sample = &spreader->samples.items[n];
    if (spreader->owned[n].owner < 0 && triangle_tree_nearest(tree, sample->position, limit).triangle < 0)
      try_marker(spreader, marker_surface_project(spreader->surface, sample->foot));
  }
  triangle_tree_destroy(tree);
  triangle_mesh_destroy(&points);
}

static SurfaceMarkers create_markers(int count)
{
  return (SurfaceMarkers){count, ALLOCATE(count, Vector), ALLOCATE(count, Vector), ALLOCATE(count, double),
                          ALLOCATE(count, double)};
}

/* Until finish_normal, a marker's normal is a sum weighted by area. The far side of a thin part counts as the near. */
static void add_share(SurfaceMarkers *markers, int m, Vector facing, Vector normal, double area)
{
  markers->area[m] += area;
  markers->normal[m] = vector_add_scaled(markers->normal[m], vector_dot(normal, facing) < -0.5 ? -area : area, normal);
}

static void finish_normal(SurfaceMarkers *markers, int m, Vector facing)
{
  const double length = vector_length(markers->normal[m]);
  markers->flatness[m] = length > 0 ? fmin(pow(length / markers->area[m], 2), 1) : 1;
  markers->normal[m] = length > 0 ? vector_direction(markers->normal[m]) : facing;
}

/* A sample that is about as near to two markers is shared, since whole samples would make the areas noisy. The first
 * pass sums the claims on each, and the second pays them. */
static void share_owned_samples(const MarkerSpreader *spreader, SurfaceMarkers *markers)
{
  const double limit = spreader->spacing * spreader->spacing;
  double *claims = ALLOCATE(spreader->samples.count, double);
  for (int pass = 0; pass < 2; pass++)
    for (int m = 0; m < markers->count; m++) {
      const SampleRanges near = samples_near(spreader, markers->position[m]);
      for (int k = 0; k < near.count; k++)
        for (int n = near.first[k]; n < near.end[k]; n++) {
          const double squared = vector_distance_squared(spreader->owned[n].position, markers->position[m]);
          const double claim = SHARING * limit + spreader->owned[n].distance_squared - squared;
          if (squared >= limit || claim <= 0 || spreader->owned[n].owner < 0) continue;
          const SurfaceSample *sample = &spreader->samples.items[n];
          if (pass == 0)
            claims[n] += claim;
          else
            add_share(markers, m, spreader->markers.items[m].normal, sample->normal, sample->area * claim / claims[n]);
        }
    }
  free(claims);
}

static SurfaceMarkers share_surface(const MarkerSpreader *spreader)
{
  const SurfaceSample *placed = spreader->markers.items;
  SurfaceMarkers markers = create_markers(spreader->markers.count);
  for (int m = 0; m < markers.count; m++) markers.position[m] = placed[m].position;
  share_owned_samples(spreader, &markers);
  TriangleMesh points = mesh_of_markers(&spreader->markers);
  TriangleTree *tree = triangle_tree_create(&points, INFINITY);
  for (int n = 0; n < spreader->samples.count; n++) {
    if (spreader->owned[n].owner >= 0) continue;
    const SurfaceSample *sample = &spreader->samples.items[n];
    const int m = triangle_tree_nearest(tree, sample->position, INFINITY).triangle;
    add_share(&markers, m, placed[m].normal, sample->normal, sample->area);
  }
  triangle_tree_destroy(tree);
  triangle_mesh_destroy(&points);
  markers.count = 0;
  for (int m = 0; m < spreader->markers.count; m++) {
    if (markers.area[m] == 0) continue; /* the solver divides by it */
    const int kept = markers.count++;
    markers.position[kept] = markers.position[m];
    markers.normal[kept] = markers.normal[m];
    markers.area[kept] = markers.area[m];
    finish_normal(&markers, kept, placed[m].normal);
  }
  return markers;
}

/* Returns how many markers the surface should have. Half the cell of a marker on an edge lies beyond it. */
static double place_rows(MarkerSpreader *spreader)
{
  const MarkerSurface *surface = spreader->surface;
  const double margin = surface->layout.edge_inset + 0.1 * spreader->spacing;
  const SurfaceSamples rows = marker_surface_rows(surface);
  double wanted = 0;
  for (int n = 0; n < rows.count; n++)
    if (try_marker(spreader, rows.items[n]) &&
        triangle_tree_nearest(surface->edge_tree, rows.items[n].foot, margin).triangle >= 0)
      wanted += 0.5;
  free(rows.items);
  spreader->row_count = spreader->markers.count;
  for (int n = 0; n < spreader->samples.count; n++) wanted += spreader->owned[n].weight;
  return wanted;
}

SurfaceMarkers surface_place_markers(const TriangleMesh *mesh, SurfaceLayout layout)
{
  if (mesh->triangle_count == 0) return (SurfaceMarkers){0};
  MarkerSurface *surface = marker_surface_create(mesh, layout);
  MarkerSpreader spreader = {.surface = surface, .spacing = layout.spacing, .origin = mesh->points[0]};
  sort_samples(&spreader, marker_surface_sample(surface, SAMPLE_GAP * layout.spacing));
  const double wanted = place_rows(&spreader);
  seed(&spreader, 1, INFINITY);
  for (int step = 4; step >= 0; step--) seed(&spreader, LEAST_SEED_RADIUS + 0.04 * step, wanted);
  for (int round = 0; round < ROUNDS; round++) {
    relax(&spreader);
    seed(&spreader, WIDEST_HOLE, INFINITY);
  }
  mark_narrow_parts(&spreader);
  const SurfaceMarkers markers = share_surface(&spreader);
  free(spreader.samples.items);
  free(spreader.owned);
  free(spreader.first_sample);
  free(spreader.markers.items);
  free(spreader.last_marker);
  free(spreader.marker_before);
  marker_surface_destroy(surface);
  return markers;
}

/* Each short piece of the outline gives its length and its normal to the nearest marker. */
static SurfaceMarkers mark_layer(const Outline *outline, MarkerLayout layout)
{
  const OutlineMarkers ring = outline_place_markers(outline, layout);
  SurfaceMarkers layer = create_markers(ring.count);
  TriangleMesh points = {0};
  for (int m = 0; m < ring.count; m++) {
    layer.position[m] = vector_of(ring.position[m]);
    triangle_mesh_add_point(&points, layer.position[m]);
    triangle_mesh_add_triangle(&points, m, m, m);
  }
  free(ring.position);
  TriangleTree *tree = triangle_tree_create(&points, INFINITY);
  for (int i = 0; i < outline->count - !outline->closed; i++) {
    const Vector a = vector_of(outline->points[i]), b = vector_of(outline->points[(i + 1) % outline->count]);
    const Vector normal = vector_direction((Vector){b.y - a.y, a.x - b.x, 0});
    const int pieces = (int)ceil(64 * vector_distance(a, b) / layout.spacing);
    for (int k = 0; k < pieces; k++) {
      const int m = triangle_tree_nearest(tree, vector_between(a, b, (k + 0.5) / pieces), INFINITY).triangle;
      add_share(&layer, m, vector_direction(layer.normal[m]), normal, vector_distance(a, b) / pieces);
    }
  }
  triangle_tree_destroy(tree);
  triangle_mesh_destroy(&points);
  for (int m = 0; m < layer.count; m++) finish_normal(&layer, m, (Vector){0, 1, 0});
  return layer;
}

SurfaceMarkers extrusion_place_markers(const Outline *outline, MarkerLayout layout, double period)
{
  SurfaceMarkers layer = mark_layer(outline, layout);
  const int layers = (int)fmax(1, floor(period / layout.spacing + 0.5));
  SurfaceMarkers markers = create_markers(layers * layer.count);
  for (int k = 0, m = 0; k < layers; k++)
    for (int i = 0; i < layer.count; i++, m++) {
      markers.position[m] = vector_with(layer.position[i], 2, period * ((k + 0.5) / layers - 0.5));
      markers.normal[m] = layer.normal[i];
      markers.area[m] = layer.area[i] * period / layers;
      markers.flatness[m] = layer.flatness[i];
    }
  surface_markers_destroy(&layer);
  return markers;
}

void surface_markers_destroy(SurfaceMarkers *markers)
{
  free(markers->position);
  free(markers->normal);
  free(markers->area);
  free(markers->flatness);
  *markers = (SurfaceMarkers){0};
}
