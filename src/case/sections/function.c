#include "function.h"

#include <string.h>

#include "base/memory.h"
#include "text/motion_table.h"

static TableUnits read_units(Reader *reader, const Node *node)
{
  const TableUnits units = {.is_angle = node->name && !strncmp(node->name, "angle", strlen("angle")),
                            .is_in_radians = choice_of(node, "units") == 1,
                            .has_units = node_find(node, "units"),
                            .has_scale = node_find(node, "scale"),
                            .has_time_scale = node_find(node, "time_scale")};
  if (!units.is_angle && usable(node, "units"))
    refuse(reader, usable(node, "units"), "is for angles; remove it, and convert lengths with scale");
  return units;
}

static Waveform *read_table(Reader *reader, const Node *node, double unit, double factor)
{
  const TableUnits units = read_units(reader, node);
  const double scale = (units.is_in_radians ? 1 : unit) * factor;
  const double time_scale = number_or(node, "time_scale", 1);
  Table *table = table_of(reader, usable(node, "table"));
  if (!table) return NULL;
  const Node *column = usable(node, "column");
  const ExpressionContext context = context_of(reader, node);
  const bool is_complete = usable(node, "periodic") && (column || !node_find(node, "column")) && time_scale > 0;
  Waveform *path = NULL;
  if (is_complete)
    path = waveform_from_table(table, column ? column->text : NULL, choice_of(node, "periodic"), scale, context);
  if (path) {
    waveform_stretch(path, time_scale);
    motion_table_check_units(table, column ? column->text : NULL, units, context);
  }
  if (path && !isnan(reader->spec->time.end)) waveform_check_covers(path, reader->spec->time.end, context);
  free((char *)context.key);
  table_destroy(table);
  return path;
}

Waveform *read_function(Reader *reader, Node *node, double unit)
{
  if (node && node->kind == NODE_MAP) return read_table(reader, node, unit, number_or(node, "scale", 1));
  return waveform_of(reader, node, unit);
}

/* Takes the waveform over. The profile is in a coordinate and its rate, or else in the place. */
static Waveform *shaped(Reader *reader, Waveform *waveform, Node *profile, bool is_load)
{
  if (!waveform || !profile) return waveform;
  const ExpressionContext context = context_of(reader, profile);
  if (is_load)
    profile->refused = !waveform_shape(waveform, profile->text, "q", "rate", context);
  else if (reader->dimension == 3)
    profile->refused = !waveform_shape_in_space(waveform, profile->text, context);
  else
    profile->refused = !waveform_shape(waveform, profile->text, "x", "y", context);
  free((char *)context.key);
  if (!profile->refused) return waveform;
  waveform_destroy(waveform);
  return NULL;
}

Waveform *read_field(Reader *reader, Node *node)
{
  if (node->kind == NODE_MAP) return shaped(reader, read_table(reader, node, 1, 1), usable(node, "scale"), false);
  return shaped(reader, waveform_constant(1), node, false);
}

Waveform *read_load(Reader *reader, Node *node)
{
  return node ? shaped(reader, waveform_constant(1), node, true) : NULL;
}
