/* `output`. */
#include "output.h"
#include "base/memory.h"
#include "case/check.h"
#include "text/text.h"

/* A grid that follows a body may come to a probe later, and a periodic axis holds every point. */
static void check_probe_on_grid(Reader *reader, Node *probe, Vector position)
{
  const Grid *grid = &reader->spec->grid;
  if (!reader_has_cells(reader) || grid->levels < 1) return;
  const Vector travels =
      node_find(usable(reader->root, "grid"), "follow") ? grid_free_part(grid, (Vector){1, 1, 1}) : grid_period(grid);
  for (int axis = 0; axis < grid->dimension; axis++)
    if (vector_component(travels, axis) > 0)
      position = vector_with(position, axis, vector_component(grid->origin, axis));
  if (!bounds_contain(bounds_grow(grid_bounds(grid, grid->levels - 1), grid->dimension, 1e-6 * grid->spacing),
                      position))
    refuse(reader, probe, "lies outside the grid's coarsest level; move it, or enlarge the grid");
}

static void read_probes(Reader *reader, const Node *probes)
{
  OutputSpec *output = &reader->spec->output;
  output->probes = ALLOCATE(probes->count, Probe);
  for (int i = 0; i < probes->count; i++) {
    Node *probe = usable(probes, probes->children[i]->name);
    if (!probe) continue;
    const Vector position = vector_given(probes, probe->name);
    check_probe_on_grid(reader, probe, position);
    output->probes[output->probe_count++] = (Probe){string_copy(probe->name), position};
  }
}

static void read_fields(Reader *reader, Node *fields)
{
  bool *chosen = reader->spec->output.fields;
  for (int i = 0; fields && i < fields->count; i++) {
    Node *field = fields->children[i];
    const FieldKind kind = (FieldKind)field->number;
    chosen[kind] = field_exists(kind, reader->dimension);
    if (chosen[kind]) continue;
    refuse_in_3d(reader, field, field->text, "remove it");
    refuse(reader, field, "is %s, which is for 3-D; remove it, or give grid.z", field->text);
  }
  chosen[FIELD_VORTICITY_X] = chosen[FIELD_VORTICITY_Y] = reader->dimension == 3 && chosen[FIELD_VORTICITY];
}

void read_output(Reader *reader)
{
  Node *node = usable(reader->root, "output");
  if (!node) return;
  const Case *spec = reader->spec;
  OutputSpec *output = &reader->spec->output;
  const Node *average_from = fill_number(reader, node, "average_from", spec->time.end / 2);
  if (spec->grid.levels > 0) fill_number(reader, node, "levels", reader->dimension == 3 ? 1 : spec->grid.levels);

  output->snapshot_interval = number_or(node, "snapshot_interval", 0);
  output->checkpoint_minutes = number_of(node, "checkpoint_minutes");
  output->average_from = number_of(node, "average_from");
  output->period = number_or(node, "period", 0);
  output->probe_interval = choice_of(node, "probe_interval");
  output->levels = (int)fmin(choice_of(node, "levels"), spec->grid.levels);
  output->single_precision = choice_of(node, "precision") == 1;
  output->mean_fields = choice_of(node, "mean_fields") == 1;
  read_fields(reader, usable(node, "fields"));
  if (usable(node, "probes")) read_probes(reader, usable(node, "probes"));

  if (output->average_from > spec->time.end)
    warn(reader, average_from, "is %s, after time.end; lower it to get statistics",
         number_format(output->average_from).text);
}
