/* A body's `motion`. Users write angles in degrees, and stiffness, damping and torque per radian. */
#include <string.h>

#include "base/memory.h"
#include "motion.h"
#include "text/motion_table.h"

static TableUnits read_units(Reader *reader, const Node *node)
{
  const TableUnits units = {.is_angle = !strcmp(node->name, "angle"),
                            .is_in_radians = choice_of(node, "units") == 1,
                            .has_units = node_find(node, "units"),
                            .has_scale = node_find(node, "scale"),
                            .has_time_scale = node_find(node, "time_scale")};
  if (!units.is_angle && usable(node, "units"))
    refuse(reader, usable(node, "units"), "is for angles; remove it, and convert lengths with scale");
  return units;
}

static Waveform *read_table(Reader *reader, const Node *node, double unit)
{
  const TableUnits units = read_units(reader, node);
  const double scale = (units.is_in_radians ? 1 : unit) * number_or(node, "scale", 1);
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

static Motion read_spring(Reader *reader, const Node *node, double unit)
{
  return (Motion){.kind = MOTION_SPRUNG,
                  .stiffness = number_of(node, "stiffness"),
                  .damping = number_of(node, "damping"),
                  .initial = unit * number_of(node, "initial"),
                  .initial_rate = unit * number_of(node, "initial_rate"),
                  .load = waveform_of(reader, usable(node, "load"), 1)};
}

static Motion read_coordinate(Reader *reader, Node *node, double unit)
{
  static const char *const words[] = {"fixed", "free", NULL};
  if (node->kind == NODE_MAP && !node_find(node, "table")) return read_spring(reader, node, unit);
  if (node->kind == NODE_MAP) return (Motion){.kind = MOTION_PRESCRIBED, .path = read_table(reader, node, unit)};
  const int word = choice_find(words, node->text);
  if (word >= 0) return (Motion){.kind = word == 0 ? MOTION_FIXED : MOTION_SPRUNG};
  return (Motion){.kind = MOTION_PRESCRIBED, .path = waveform_of(reader, node, unit)};
}

void read_motion(Reader *reader, Node *motion, BodySpec *body)
{
  for (int i = 0; motion && i < COORDINATE_COUNT; i++) {
    Node *node = usable(motion, motion->key->keys[i].name);
    if (node) body->motion[i] = read_coordinate(reader, node, i == COORDINATE_ANGLE ? DEGREE : 1);
  }
}
