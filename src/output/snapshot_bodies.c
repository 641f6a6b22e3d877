/* The /bodies of a snapshot. A kind of body that has more to show adds it in add_body. */
#include "base/memory.h"
#include "simulation/surface.h"
#include "snapshot.h"
#include "text_buffer.h"
#include "xdmf.h"

typedef struct {
  Hdf5Writer *writer;
  char *path;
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

static void add_vectors(BodyGroup group, const char *name, int count, const Vec2 *values)
{
  add_dataset(group, name, H5T_NATIVE_DOUBLE, count, 2, values);
}

/* For a dataset that the XDMF index shows as a vector. */
static void add_shown_pairs(BodyGroup group, const char *name, int count, const double *pairs)
{
  add_dataset(group, name, H5T_NATIVE_DOUBLE, count, 2, pairs);
  xdmf_store_pairs(group.writer, group.path, name, count, pairs);
}

/* From the solver's forces or stresses to the user's. */
static void scale_by_density(BodyGroup group, double *values, int count)
{
  for (int i = 0; i < count; i++) values[i] *= group.density;
}

/* Which points of a curve are joined, as XDMF needs it spelt out. */
static void add_segments(BodyGroup group, const char *name, int points, bool closed)
{
  const int count = closed || points == 0 ? points : points - 1;
  int *ends = ALLOCATE(2 * count, int);
  for (int s = 0; s < count; s++) {
    ends[2 * s] = s;
    ends[2 * s + 1] = (s + 1) % points;
  }
  add_dataset(group, name, H5T_NATIVE_INT, count, 2, ends);
  free(ends);
}

static void add_markers(BodyGroup group, const Simulation *simulation, const Body *body)
{
  const Markers *markers = structure_markers(simulation_structure(simulation));
  add_vectors(group, "position", body->marker_count, markers->position + body->first_marker);
  add_vectors(group, "velocity", body->marker_count, markers->velocity + body->first_marker);
  Vec2 *force = ALLOCATE(body->marker_count, Vec2);
  for (int m = 0; m < body->marker_count; m++)
    force[m] = vec2_scale(group.density, ((const Vec2 *)simulation_marker_forces(simulation))[body->first_marker + m]);
  add_vectors(group, "force", body->marker_count, force);
  free(force);
}

static void add_surface(BodyGroup group, Surface *surface, bool closed)
{
  add_vectors(group, "surface_position", surface->count, surface->position);
  add_shown_pairs(group, "surface_normal", surface->count, (const double *)surface->normal);
  add_segments(group, "surface_segments", surface->count, closed);
  add_dataset(group, "arc_length", H5T_NATIVE_DOUBLE, surface->count, 1, surface->arc_length);
  add_shown_pairs(group, "cp", surface->count, (const double *)surface->cp);
  scale_by_density(group, (double *)surface->traction, 2 * surface->count);
  add_shown_pairs(group, "traction", surface->count, (const double *)surface->traction);
}

static void add_mesh(BodyGroup group, StressedMesh solid)
{
  if (!solid.stress) return;
  add_vectors(group, "mesh_position", solid.mesh.point_count, solid.mesh.points);
  add_dataset(group, "mesh_cells", H5T_NATIVE_INT, solid.mesh.cell_count, 4, solid.mesh.cells);
  scale_by_density(group, (double *)solid.stress, 3 * solid.mesh.point_count);
  add_dataset(group, "stress", H5T_NATIVE_DOUBLE, solid.mesh.point_count, 3, solid.stress);
  free(solid.stress);
}

static PetscErrorCode add_body(Hdf5Writer *writer, const Case *spec, Simulation *simulation, int index)
{
  const Structure *structure = simulation_structure(simulation);
  const Body *body = structure_body(structure, index);
  const BodyGroup group = {writer, group_path(body->spec->name), spec->flow.density};
  Outline outline = structure_outline(structure, index);
  Surface surface = {0};

  hdf5_add_group(writer, group.path);
  hdf5_set_text(writer, group.path, "name", body->spec->name);
  hdf5_set_integer(writer, group.path, "closed", outline.closed);
  add_markers(group, simulation, body);
  add_mesh(group, structure_mesh(structure, index));
  add_vectors(group, "outline", outline.count, outline.points);
  add_segments(group, "outline_segments", outline.count, outline.closed);
  const PetscErrorCode code = simulation_surface(simulation, index, &surface);
  if (!code) add_surface(group, &surface, outline.closed);

  surface_destroy(&surface);
  outline_destroy(&outline);
  free(group.path);
  return code;
}

PetscErrorCode snapshot_add_bodies(Hdf5Writer *writer, const Case *spec, Simulation *simulation)
{
  PetscFunctionBeginUser;
  hdf5_add_group(writer, "/bodies");
  for (int b = 0; b < spec->body_count; b++) PetscCall(add_body(writer, spec, simulation, b));
  PetscFunctionReturn(0);
}
