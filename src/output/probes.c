#include "probes.h"

#include <errno.h>
#include <unistd.h>

#include "base/memory.h"
#include "layout.h"

/* A resumed run that names other probes keeps the earlier ones' rows in a file of their own. */
static PetscErrorCode set_aside(const char *directory, const char *path, long step, off_t size)
{
  char *earlier = string_format("%s/" EARLIER_PROBES_PATTERN, directory, step);
  /* If that exists, a resume from this same checkpoint made it, and this file has only rows from after it. */
  const bool done = path_exists(earlier) ? unlink(path) == 0 : truncate(path, size) == 0 && rename(path, earlier) == 0;
  const PetscErrorCode code = done ? 0 : file_failure(path, "rename it", errno);
  free(earlier);
  return code;
}

/* The size of what can be kept of an existing file: 0 if it has other columns. */
static PetscErrorCode find_kept_size(const char *directory, const char *path, const CsvColumns *columns, long step,
                                     double last_time, off_t *size)
{
  CsvReader reader;
  PetscErrorCode code = csv_read(path, columns, &reader);
  *size = reader.end;
  while (!code && csv_next_row(&reader) && reader.key <= last_time) *size = reader.end;
  if (!code && !reader.has_columns) {
    code = set_aside(directory, path, step, *size);
    *size = 0;
  }
  csv_reader_close(&reader);
  return code;
}

PetscErrorCode probes_open(Probes *probes, const char *directory, const Case *spec, long step, double last_time)
{
  const FieldList fields = probed_fields(spec->grid.dimension);
  CsvColumns columns = {0};
  columns_add(&columns, NULL, "time");
  for (int p = 0; p < spec->output.probe_count; p++)
    for (int f = 0; f < fields.count; f++)
      columns_add(&columns, spec->output.probes[p].name, field_component_name(fields.kinds[f], spec->grid.dimension));

  char *path = path_join(directory, PROBES_FILE);
  off_t size = 0;
  PetscErrorCode code = path_exists(path) ? find_kept_size(directory, path, &columns, step, last_time, &size) : 0;
  if (!code && spec->output.probe_count > 0)
    code = size > 0 ? csv_continue(path, &columns, size, &probes->file) : csv_create(path, &columns, &probes->file);
  free(path);
  columns_clear(&columns);
  return code;
}

PetscErrorCode probes_record(Probes *probes, const Case *spec, Simulation *simulation)
{
  const FieldList fields = probed_fields(spec->grid.dimension);
  const int count = spec->output.probe_count;
  if (count == 0) return 0;
  Vector *points = ALLOCATE(count, Vector);
  double *values = ALLOCATE(count, double), *row = ALLOCATE(1 + fields.count * count, double);
  for (int p = 0; p < count; p++) points[p] = spec->output.probes[p].position;

  PetscErrorCode code = 0;
  row[0] = simulation_report(simulation)->time;
  for (int f = 0; f < fields.count && !code; f++) {
    code = simulation_sample(simulation, fields.kinds[f], points, count, values);
    for (int p = 0; p < count; p++) row[1 + fields.count * p + f] = values[p];
  }
  if (!code && probes->file) csv_add_row(probes->file, row);
  free(row);
  free(values);
  free(points);
  return code;
}
