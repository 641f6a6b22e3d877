#include "mean_fields.h"

#include "base/memory.h"
#include "layout.h"
#include "snapshot.h"
#include "snapshot_bodies.h"
#include "statistics.h"
#include "xdmf.h"

struct MeanFields {
  const Case *spec;
  Simulation *simulation;
  int levels; /* 0 if none is averaged */
  Block sample;
  size_t size;
  double **sums; /* [level · FIELD_COUNT + kind]; NULL for a field that is left out */
  /* The sums stand for the time from `start` to `end`, and the first of the samples was taken at `first`. */
  double start, first, end;
};

MeanFields *mean_fields_create(const Case *spec, Simulation *simulation)
{
  MeanFields *means = ALLOCATE(1, MeanFields);
  *means = (MeanFields){.spec = spec, .simulation = simulation, .sample = simulation_layout(simulation)};
  if (!spec->output.mean_fields) return means;
  means->levels = spec->output.levels;
  means->size = block_length(means->sample);
  means->sample.values = ALLOCATE(means->size, double);
  means->sums = ALLOCATE(means->levels * FIELD_COUNT, double *);
  for (int s = 0; s < means->levels * FIELD_COUNT; s++)
    if (spec->output.fields[s % FIELD_COUNT]) means->sums[s] = ALLOCATE(means->size, double);
  return means;
}

void mean_fields_destroy(MeanFields *means)
{
  for (int s = 0; s < means->levels * FIELD_COUNT; s++) free(means->sums[s]);
  free(means->sums);
  free(means->sample.values);
  free(means);
}

static bool has_samples(const MeanFields *means)
{
  return means->end > means->start;
}

PetscErrorCode mean_fields_sample(MeanFields *means)
{
  const StepReport *report = simulation_report(means->simulation);

  PetscFunctionBeginUser;
  if (means->levels == 0 || !is_averaged(means->spec, report->time)) PetscFunctionReturn(0);
  if (!has_samples(means)) {
    means->first = report->time;
    means->start = means->end = fmax(0, report->time - report->dt * means->spec->output.probe_interval);
  }
  const double weight = report->time - means->end;
  for (int s = 0; s < means->levels * FIELD_COUNT; s++) {
    if (!means->sums[s]) continue;
    PetscCall(simulation_field(means->simulation, s % FIELD_COUNT, s / FIELD_COUNT, means->sample));
    for (size_t k = 0; k < means->size; k++) means->sums[s][k] += weight * means->sample.values[k];
  }
  means->end = report->time;
  PetscFunctionReturn(0);
}

/* One number for the choice of levels and fields. */
static double selection(const MeanFields *means)
{
  int bits = means->levels;
  for (FieldKind kind = 0; kind < (means->spec->grid.dimension == 2 ? FIELD_W : FIELD_COUNT); kind++)
    bits = 2 * bits + means->spec->output.fields[kind];
  return bits;
}

PetscErrorCode mean_fields_archive(MeanFields *means, Archive *archive)
{
  double state[] = {means->start, means->first, means->end, selection(means)};

  PetscFunctionBeginUser;
  PetscCall(archive->numbers(archive, "mean/window", state, LENGTH_OF(state)));
  if (state[3] != selection(means) || !is_averaged(means->spec, state[1])) PetscFunctionReturn(0);
  means->start = state[0];
  means->first = state[1];
  means->end = state[2];
  for (int s = 0; s < means->levels * FIELD_COUNT && has_samples(means); s++) {
    char name[64];
    Block sum = means->sample;
    sum.values = means->sums[s];
    (void)snprintf(name, sizeof name, "mean%s", level_path(s / FIELD_COUNT, field_names[s % FIELD_COUNT]).text);
    if (sum.values) PetscCall(archive->block(archive, name, sum));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode mean_field(void *context, FieldKind kind, int level, Block field)
{
  const MeanFields *means = context;
  const double *sum = means->sums[level * FIELD_COUNT + kind];
  for (size_t k = 0; k < means->size; k++) field.values[k] = sum[k] / (means->end - means->start);
  return 0;
}

PetscErrorCode mean_fields_write(MeanFields *means, MPI_Comm comm, const char *directory)
{
  Hdf5Writer writer;

  PetscFunctionBeginUser;
  if (!has_samples(means)) PetscFunctionReturn(0);
  PetscCall(hdf5_create(comm, directory, MEAN_FILE, &writer));
  hdf5_set_number(&writer, "/", "average_from", means->first);
  PetscErrorCode code = snapshot_add_flow(&writer, means->spec, means->simulation, mean_field, means);
  if (!code) code = snapshot_add_bodies(&writer, means->spec, means->simulation);
  PetscCall(hdf5_finish(&writer, code));
  if (writer.rank == 0) code = xdmf_write(directory, MEAN_XDMF_FILE, XDMF_FLOW, (char *[]){MEAN_FILE}, 1);
  PetscFunctionReturn(failure_agree(comm, code));
}
