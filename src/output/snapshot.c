#include "snapshot.h"

#include "base/memory.h"
#include "layout.h"
#include "snapshot_bodies.h"
#include "xdmf.h"

LevelPath level_path(int level, const char *field)
{
  LevelPath path;
  (void)snprintf(path.text, sizeof path.text, "/level%d%s%s", level, field ? "/" : "", field ? field : "");
  return path;
}

/* The simulation's own fields; the context is the Simulation. */
static PetscErrorCode current_field(void *context, FieldKind kind, int level, Block field)
{
  return simulation_field(context, kind, level, field);
}

static void set_root_attributes(Hdf5Writer *writer, const Case *spec, const StepReport *report)
{
  const Vector freestream = waveforms_value(spec->flow.freestream, report->time);
  hdf5_set_integer(writer, "/", "format", SNAPSHOT_FORMAT);
  hdf5_set_number(writer, "/", "time", report->time);
  hdf5_set_integer(writer, "/", "step", report->step);
  hdf5_set_number(writer, "/", "reference_length", spec->reference_length);
  if (spec->grid.dimension == 3) hdf5_set_number(writer, "/", "reference_area", spec->reference_area);
  hdf5_set_number(writer, "/", "reference_velocity", spec->reference_velocity);
  hdf5_set_number(writer, "/", "viscosity", spec->flow.viscosity);
  hdf5_set_number(writer, "/", "density", spec->flow.density);
  hdf5_set_vector(writer, "/", "freestream", spec->grid.dimension, freestream);
}

static void add_level_group(Hdf5Writer *writer, const Grid *grid, int level)
{
  const LevelPath group = level_path(level, NULL);
  hdf5_add_group(writer, group.text);
  hdf5_set_vector(writer, group.text, "origin", grid->dimension, grid_bounds(grid, level).low);
  hdf5_set_number(writer, group.text, "spacing", grid_spacing(grid, level));
  hdf5_set_vector(writer, group.text, "cell", grid->dimension, grid_cell(grid, level));
  xdmf_store_axes(writer, grid, level);
}

/* In 3-D the vorticity's components make one dataset. `part` is room for one of them. */
static PetscErrorCode add_vorticity_vector(Hdf5Writer *writer, hid_t type, int level, FieldSource source, void *context,
                                           Block part)
{
  const size_t length = block_length(part);
  Block vectors = part;
  vectors.values = allocate(MAX_DIMENSION * length, sizeof(double));
  PetscErrorCode code = 0;
  for (int axis = 0; axis < MAX_DIMENSION && !code; axis++) {
    code = source(context, vorticity_field(axis), level, part);
    for (size_t n = 0; n < length; n++) vectors.values[MAX_DIMENSION * n + (size_t)axis] = part.values[n];
  }
  if (!code)
    hdf5_add_vector_block(writer, level_path(level, field_names[FIELD_VORTICITY]).text, type, vectors, MAX_DIMENSION);
  free(vectors.values);
  return code;
}

PetscErrorCode snapshot_add_flow(Hdf5Writer *writer, const Case *spec, Simulation *simulation, FieldSource source,
                                 void *context)
{
  const hid_t type = spec->output.single_precision ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE;
  const Grid grid = simulation_grid(simulation);
  Block field = simulation_layout(simulation);
  field.values = allocate(block_length(field), sizeof(double));
  set_root_attributes(writer, spec, simulation_report(simulation));

  PetscErrorCode code = 0;
  for (int level = 0; level < spec->output.levels && !code; level++) {
    add_level_group(writer, &grid, level);
    for (FieldKind kind = 0; kind < FIELD_VORTICITY_X && !code; kind++) {
      if (!spec->output.fields[kind]) continue;
      if (kind == FIELD_VORTICITY && grid.dimension == 3) {
        code = add_vorticity_vector(writer, type, level, source, context, field);
        continue;
      }
      code = source(context, kind, level, field);
      if (!code) hdf5_add_block(writer, level_path(level, field_names[kind]).text, type, field);
    }
  }
  free(field.values);
  return code;
}

PetscErrorCode snapshot_write(MPI_Comm comm, const char *directory, const char *name, const Case *spec,
                              Simulation *simulation)
{
  Hdf5Writer writer;

  PetscFunctionBeginUser;
  PetscCall(hdf5_create(comm, directory, name, &writer));
  PetscErrorCode code = snapshot_add_flow(&writer, spec, simulation, current_field, simulation);
  if (!code) code = snapshot_add_bodies(&writer, spec, simulation);
  PetscFunctionReturn(hdf5_finish(&writer, code));
}
