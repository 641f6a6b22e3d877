#include "snapshot_bodies.h"

#include "base/memory.h"
#include "simulation/surface.h"
#include "text_buffer.h"
#include "xdmf.h"

typedef struct {
  Hdf5Writer *writer;
  char *path;
  int dimension;
  double density; /* the fluid's, which is 1 in the solver */
} BodyGroup;

/* The case has refused every character that means something in a path, but for the bar, at which XDMF 3 splits. */
static char *group_path(const char *name)
{
  TextBuffer path = {0};
  buffer_add(&path, "/bodies/");
  for (; *name; name++) buffer_add(&path, *name == '|' ? "%7C" : (char[]){*name, '\0'});
  return path.text;
}

static void add_dataset(BodyGroup group, const char *name, hid_t type, int rows, int columns, const void *values)
{
  char *path = string_format("%s/%s", group.path, name);
  hdf5_add_array(group.writer, path, type, (size_t)rows, (size_t)columns, values);
  free(path);
}

static void add_vectors(BodyGroup group, const char *name, int count, const double *values)
{
  add_dataset(group, name, H5T_NATIVE_DOUBLE, count, group.dimension, values);
}

/* For a dataset that the XDMF index shows as a vector. */
static void add_shown(BodyGroup group, const char *name, int count, int columns, const double *values)
{
  add_dataset(group, name, H5T_NATIVE_DOUBLE, count, columns, values);
  if (columns == 2) xdmf_store_pairs(group.writer, group.path, name, count, values);
}

/* From the solver's forces or stresses to the user's. */
static void scale_by_density(BodyGroup group, double *values, int count)
{
  for (int i = 0; i < count; i++) values[i] *= group.density;
}

static void add_markers(BodyGroup group, const Simulation *simulation, const Body *body)
{
  const Markers *markers = structure_markers(simulation_structure(simulation));
  const int first = group.dimension * body->first_marker, count = group.dimension * body->marker_count;
  double *force = ALLOCATE(count, double);
  for (int i = 0; i < count; i++) force[i] = group.density * simulation_marker_forces(simulation)[first + i];
  add_vectors(group, "position", body->marker_count, markers->position + first);
  add_vectors(group, "velocity", body->marker_count, markers->velocity + first);
  add_vectors(group, "force", body->marker_count, force);
  free(force);
}

static void add_arrays(BodyGroup group, const Structure *structure, int body)
{
  BodyArrays arrays = structure_arrays(structure, body);
  for (const BodyArray *array = arrays.items; array < arrays.items + arrays.count; array++) {
    if (array->holds_mass) scale_by_density(group, array->numbers, array->rows * array->columns);
    if (array->indices)
      add_dataset(group, array->name, H5T_NATIVE_INT, array->rows, array->columns, array->indices);
    else
      add_dataset(group, array->name, H5T_NATIVE_DOUBLE, array->rows, array->columns, array->numbers);
  }
  body_arrays_destroy(&arrays);
}

static void add_surface(BodyGroup group, Surface *surface)
{
  const SurfacePoints *points = &surface->points;
  add_vectors(group, "surface_position", points->count, points->position);
  add_shown(group, "surface_normal", points->count, group.dimension, points->normal);
  add_dataset(group, group.dimension == 2 ? "surface_segments" : "surface_triangles", H5T_NATIVE_INT,
              points->cell_count, group.dimension, points->cells);
  if (group.dimension == 2) add_dataset(group, "arc_length", H5T_NATIVE_DOUBLE, points->count, 1, points->arc_length);
  add_shown(group, "cp", points->count, 2, (const double *)surface->cp);
  scale_by_density(group, surface->traction, group.dimension * points->count);
  add_shown(group, "traction", points->count, group.dimension, surface->traction);
}

static PetscErrorCode add_body(Hdf5Writer *writer, const Case *spec, Simulation *simulation, int index)
{
  const Structure *structure = simulation_structure(simulation);
  const Body *body = structure_body(structure, index);
  const BodyGroup group = {writer, group_path(body->spec->name), spec->grid.dimension, spec->flow.density};
  Surface surface = {0};

  hdf5_add_group(writer, group.path);
  hdf5_set_text(writer, group.path, "name", body->spec->name);
  hdf5_set_integer(writer, group.path, "closed", structure_shape(structure, index).closed);
  add_markers(group, simulation, body);
  add_arrays(group, structure, index);
  const PetscErrorCode code = simulation_surface(simulation, index, &surface);
  if (!code) add_surface(group, &surface);

  surface_destroy(&surface);
  free(group.path);
  return code;
}

PetscErrorCode snapshot_add_bodies(Hdf5Writer *writer, const Case *spec, Simulation *simulation)
{
  PetscFunctionBeginUser;
  hdf5_add_group(writer, "/bodies");
  for (int b = 0; b < spec->body_count; b++)
    if (!body_is_bare(&spec->bodies[b])) PetscCall(add_body(writer, spec, simulation, b));
  PetscFunctionReturn(0);
}
