/* A snapshot's vorticity on another grid. Each new vertex takes the mean of the old cells under a square window, as
 * wide as the larger of the two spacings. Onto a finer grid that is bilinear interpolation, onto a coarser one it keeps
 * the circulation, and onto the same one it is a copy. In 3-D the window is a cube, and a snapshot with no vorticity
 * gives the curl of its velocity. */
#include "resample.h"

#include "base/memory.h"
#include "hdf5_reader.h"
#include "layout.h"
#include "snapshot.h"

/* In old cells. */
static const double TOLERANCE = 1e-9;

typedef struct {
  hid_t file;
  int level, dimension;
  int component; /* of the vorticity, that is wanted */
  bool has_vorticity, is_coarsest;
  double origin[MAX_DIMENSION], spacing, cell[MAX_DIMENSION];
  size_t vertices[MAX_DIMENSION];
  size_t layer; /* the vertices that share a place along the last axis: a row in 2-D, and a plane in 3-D */
} StoredLevel;

/* An interval along one axis, measured in old cells, and the old vertices first, ..., end − 1 whose cells it meets. */
typedef struct {
  double low, high;
  size_t first, end;
} InterpolationWindow;

static bool find_field(StoredLevel *stored, FieldKind kind)
{
  const int d = stored->dimension;
  const bool is_vector = kind == FIELD_VORTICITY && d == 3;
  DatasetShape shape;
  if (!hdf5_get_shape(stored->file, level_path(stored->level, field_names[kind]).text, &shape)) return false;
  if (shape.axes != d + is_vector || (is_vector && shape.extent[d] != MAX_DIMENSION)) return false;
  for (int axis = 0; axis < d; axis++) stored->vertices[axis] = shape.extent[d - 1 - axis];
  stored->layer = d == 2 ? stored->vertices[0] : stored->vertices[0] * stored->vertices[1];
  return true;
}

static bool find_level(StoredLevel *stored, int level)
{
  const LevelPath group = level_path(level, NULL);
  const int d = stored->dimension;
  stored->level = level;
  if (!hdf5_get_numbers(stored->file, group.text, "spacing", 1, &stored->spacing) ||
      !hdf5_get_numbers(stored->file, group.text, "origin", d, stored->origin))
    return false;
  const bool has_cell = hdf5_get_numbers(stored->file, group.text, "cell", d, stored->cell);
  for (int axis = 0; axis < d; axis++) {
    if (!has_cell) stored->cell[axis] = stored->spacing;
    if (!(stored->cell[axis] > 0)) return false;
  }
  stored->has_vorticity = find_field(stored, FIELD_VORTICITY);
  return stored->has_vorticity ||
         (d == 3 && find_field(stored, FIELD_U) && find_field(stored, FIELD_V) && find_field(stored, FIELD_W));
}

/* Layers first, ..., end − 1 of a field with this many numbers at a vertex; NULL if they cannot be read. */
static double *read_layers(const StoredLevel *stored, FieldKind kind, size_t components, size_t first, size_t end)
{
  const size_t columns = components * stored->layer;
  double *values = allocate((end - first) * columns, sizeof(double));
  if (hdf5_get_rows(stored->file, level_path(stored->level, field_names[kind]).text, H5T_NATIVE_DOUBLE, first,
                    end - first, columns, values))
    return values;
  free(values);
  return NULL;
}

/* Add sign·∂u/∂x to those layers, for one component of each. Differences are central, and one-sided at the edges. */
static bool add_derivative(const StoredLevel *stored, double sign, int component, int axis, size_t first, size_t end,
                           double *sum)
{
  const size_t below = first > 0 ? first - 1 : 0, above = PetscMin(end + 1, stored->vertices[2]);
  const size_t stride = axis == 0 ? 1 : axis == 1 ? stored->vertices[0] : stored->layer;
  double *velocity = read_layers(stored, velocity_field(component), 1, below, above);
  if (!velocity) return false;
  for (size_t n = first * stored->layer; n < end * stored->layer; n++) {
    const size_t index = n / stride % stored->vertices[axis], at = n - below * stored->layer;
    const size_t back = index > 0, ahead = index + 1 < stored->vertices[axis];
    sum[n - first * stored->layer] += sign * (velocity[at + ahead * stride] - velocity[at - back * stride]) /
                                      ((double)(back + ahead) * stored->cell[axis]);
  }
  free(velocity);
  return true;
}

/* The wanted component on those layers, or NULL. */
static double *read_vorticity(const StoredLevel *stored, size_t first, size_t end)
{
  const size_t count = (end - first) * stored->layer;
  if (stored->dimension == 2) return read_layers(stored, FIELD_VORTICITY, 1, first, end);
  if (stored->has_vorticity) {
    double *vectors = read_layers(stored, FIELD_VORTICITY, MAX_DIMENSION, first, end);
    for (size_t n = 0; vectors && n < count; n++) vectors[n] = vectors[MAX_DIMENSION * n + (size_t)stored->component];
    return vectors;
  }
  const int next = (stored->component + 1) % 3, last = (stored->component + 2) % 3;
  double *curl = allocate(count, sizeof(double));
  if (add_derivative(stored, 1, last, next, first, end, curl) &&
      add_derivative(stored, -1, next, last, first, end, curl))
    return curl;
  free(curl);
  return NULL;
}

/* A window that overhangs the level is left to a coarser one, and meets no vertex. On the coarsest it is cut short. */
static InterpolationWindow window_at(const StoredLevel *stored, int axis, double position, double spacing)
{
  const double vertices = (double)stored->vertices[axis];
  const double centre = (position - stored->origin[axis]) / stored->cell[axis] + 0.5;
  const double half = fmax(spacing / stored->cell[axis], 1) / 2,
               margin = (stored->is_coarsest ? 0.5 : half) - TOLERANCE;
  if (!(centre >= margin && centre <= vertices - margin)) return (InterpolationWindow){0};
  const double low = fmax(0, centre - half), high = fmin(vertices, centre + half);
  return (InterpolationWindow){low, high, (size_t)(low + TOLERANCE), (size_t)ceil(high - TOLERANCE)};
}

static double share(InterpolationWindow window, size_t vertex)
{
  return (fmin(window.high, (double)vertex + 1) - fmax(window.low, (double)vertex)) / (window.high - window.low);
}

/* `band` starts with the first layer that the windows meet. */
static double window_mean(const StoredLevel *stored, const InterpolationWindow *windows, const double *band)
{
  const size_t start = windows[stored->dimension - 1].first * stored->layer;
  double mean = 0;
  for (size_t k = windows[2].first; k < windows[2].end; k++)
    for (size_t j = windows[1].first; j < windows[1].end; j++)
      for (size_t i = windows[0].first; i < windows[0].end; i++)
        mean += share(windows[2], k) * share(windows[1], j) * share(windows[0], i) *
                band[(k * stored->vertices[1] + j) * stored->vertices[0] + i - start];
  return mean;
}

static InterpolationWindow window_of_vertex(const StoredLevel *stored, int axis, Vector origin, Vector cell, int vertex)
{
  const double spacing = vector_component(cell, axis);
  return window_at(stored, axis, vector_component(origin, axis) + vertex * spacing, spacing);
}

/* `layer` is one vertex thick along the last axis. */
static bool fill_layer(const StoredLevel *stored, Vector origin, Vector cell, Block layer)
{
  const int last = stored->dimension - 1;
  InterpolationWindow windows[MAX_DIMENSION] = {[2] = {0, 1, 0, 1}}; /* a planar flow is one cell deep */
  windows[last] = window_of_vertex(stored, last, origin, cell, layer.first[last]);
  if (windows[last].first == windows[last].end) return true;
  double *band = read_vorticity(stored, windows[last].first, windows[last].end);
  bool is_sound = band;
  for (size_t n = 0; n < block_length(layer) && is_sound; n++) {
    const Vector vertex = block_vertex(layer, n);
    for (int axis = 0; axis < last; axis++)
      windows[axis] = window_of_vertex(stored, axis, origin, cell, (int)vector_component(vertex, axis));
    if (windows[0].first == windows[0].end || windows[1].first == windows[1].end) continue;
    layer.values[n] = window_mean(stored, windows, band);
    is_sound = isfinite(layer.values[n]);
  }
  free(band);
  return is_sound;
}

static bool fill_from_level(const StoredLevel *stored, Vector origin, Vector cell, Block vorticity)
{
  const int last = stored->dimension - 1;
  Block layer = vorticity;
  layer.count[last] = 1;
  for (int n = 0; n < vorticity.count[last]; n++) {
    layer.first[last] = vorticity.first[last] + n;
    layer.values = vorticity.values + (size_t)n * block_length(layer);
    if (!fill_layer(stored, origin, cell, layer)) return false;
  }
  return true;
}

/* Finer levels overwrite coarser ones, down to the first that is as fine as the new one. Returns what is wrong, or
 * NULL. */
static const char *fill_from_file(hid_t file, Vector origin, Vector cell, int axis, Block vorticity)
{
  double format;
  StoredLevel stored = {.file = file, .dimension = vorticity.dimension, .component = axis};
  int levels = 0;
  if (!hdf5_get_numbers(file, "/", "format", 1, &format)) return "cannot be read as a snapshot";
  if (format != SNAPSHOT_FORMAT) return "has a format that this version cannot read";
  while (find_level(&stored, levels)) levels++;
  if (levels == 0) return "holds no vorticity";

  const double widest = fmax(fmax(cell.x, cell.y), stored.dimension == 3 ? cell.z : 0);
  for (size_t n = 0; n < block_length(vorticity); n++) vorticity.values[n] = 0;
  for (int level = levels - 1; level >= 0; level--) {
    find_level(&stored, level);
    stored.is_coarsest = level == levels - 1;
    if (!fill_from_level(&stored, origin, cell, vorticity)) return "is damaged";
    if (stored.spacing <= widest * (1 + TOLERANCE)) break;
  }
  return NULL;
}

PetscErrorCode snapshot_resample(const char *path, Location where, const Grid *grid, int level, int axis,
                                 Block vorticity)
{
  const hid_t file = hdf5_open(path);
  const int other = grid->dimension == 2 ? 3 : 2;
  double origin[MAX_DIMENSION];
  const bool is_other = hdf5_get_numbers(file, level_path(0, NULL).text, "origin", other, origin);
  const char *fault = fill_from_file(file, grid_bounds(grid, level).low, grid_cell(grid, level), axis, vorticity);
  if (file >= 0) H5Fclose(file);
  if (is_other)
    return failure_at(
        where, "flow.initial.from: %s holds a %d-D flow, and this case is %d-D; name a snapshot of a run %s grid.z",
        path, other, grid->dimension, other == 2 ? "with" : "without");
  if (!fault) return 0;
  return failure_at(where,
                    "flow.initial.from: %s %s; name a file in the snapshots directory of a run whose output.fields has "
                    "vorticity%s",
                    path, fault, grid->dimension == 3 ? ", or u, v and w" : "");
}
