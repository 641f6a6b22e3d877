#include "summary.h"

#include <sys/resource.h>

#include "base/memory.h"
#include "layout.h"
#include "statistics.h"
#include "summary_writer.h"
#include "text/json.h"
#include "text/text.h"

const char *const statistic_names[STATISTIC_COUNT] = {"mean",      "min",        "max",      "rms",
                                                      "frequency", "cycle_mean", "amplitude"};
static const char *const seconds_names[SECONDS_COUNT] = {"setup", "precompute", "stepping",
                                                         "fluid", "coupling",   "output"};
static const char *const cache_names[] = {[CACHE_NONE] = "none", [CACHE_MISS] = "miss", [CACHE_HIT] = "hit"};

/* getrusage is the fallback only, since it also counts the process that started this one. */
double peak_memory_bytes(void)
{
  struct rusage usage = {0};
  getrusage(RUSAGE_SELF, &usage);
  char *status = file_read("/proc/self", "status");
  const char *line = status ? strstr(status, "VmHWM:") : NULL;
  const double kibibytes = line ? strtod(line + strlen("VmHWM:"), NULL) : (double)usage.ru_maxrss;
  free(status);
  return 1024 * kibibytes;
}

/* A message may quote a path in any encoding, and JSON must be UTF-8. */
static json_object *new_message(const char *message)
{
  Diagnostics ignored = {0};
  char *text = text_decode("", message, strlen(message), &ignored);
  json_object *string = json_object_new_string(text ? text : "(a message that is not text)");
  diagnostics_clear(&ignored);
  free(text);
  return string;
}

static const char *motion_name(const Motion *motion)
{
  if (motion->kind != MOTION_SPRUNG) return motion->kind == MOTION_FIXED ? "fixed" : "prescribed";
  return motion_has_spring(motion) ? "sprung" : "free";
}

/* What a reader needs to add up the thrust and the input power of bodies that are joined. */
static void add_bodies(json_object *root, const Case *spec)
{
  json_object *bodies = json_add_object(root, "bodies");
  for (const BodySpec *body = spec->bodies; body < spec->bodies + spec->body_count; body++) {
    json_object *item = json_add_object(bodies, body->name);
    if (body->parent >= 0) json_add_text(item, "parent", spec->bodies[body->parent].name);
    bool is_loaded = false;
    for (Coordinate c = 0; c < coordinate_count(spec->grid.dimension); c++) {
      json_add_text(item, coordinate_name(c), motion_name(&body->motion[c]));
      is_loaded |= body->motion[c].load && !waveform_is_constant(body->motion[c].load);
    }
    json_object_object_add(item, "varying_load", json_object_new_boolean(is_loaded));
  }
}

static void add_statistics(json_object *root, const Case *spec, const History *history, const StepReport *report)
{
  const HistoryStatistics statistics = history_statistics(history, spec, report->step, report->time);
  json_add_number(root, "period", statistics.period);
  json_add_number(root, "cycles", (double)statistics.cycles);
  double freestream[MAX_DIMENSION];
  vector_store(freestream, spec->grid.dimension, 0, statistics.freestream);
  json_add_numbers(root, "mean_freestream", freestream, spec->grid.dimension);
  json_object *all = json_add_object(root, "statistics");
  ColumnStatistics *columns = statistics.columns;
  for (int c = 0; columns && c < history->columns.count; c++) {
    json_object *column = json_add_object(all, columns[c].name);
    for (Statistic s = 0; s < STATISTIC_COUNT; s++) json_add_number(column, statistic_names[s], columns[c].values[s]);
  }
  free(columns);
}

PetscErrorCode summary_write(const char *directory, const Case *spec, const Simulation *simulation,
                             const History *history, Ending ending, PeakMemory memory)
{
  const StepReport *report = simulation_report(simulation);
  const int *cells = spec->grid.cells;
  json_object *root = json_object_new_object();
  json_add_number(root, "format", SUMMARY_FORMAT);
  json_add_text(root, "version", ALULA_VERSION);
  json_add_text(root, "status", ending.status);
  json_add_number(root, "exit_status", ending.exit_status);
  if (ending.message) json_object_object_add(root, "message", new_message(ending.message));
  json_object *warnings = json_add_array(root, "warnings");
  for (int w = 0; w < ending.warning_count; w++) json_object_array_add(warnings, new_message(ending.warnings[w]));
  json_add_number(root, "steps", (double)report->step);
  json_add_number(root, "time", report->time);
  json_add_number(root, "ranks", ending.ranks);
  json_add_numbers(root, "cells", (const double[]){cells[0], cells[1], cells[2]}, spec->grid.dimension);
  json_add_number(root, "levels", spec->grid.levels);
  json_add_number(root, "markers", structure_markers(simulation_structure(simulation))->count);
  json_add_number(root, "flow_solves", (double)simulation_costs(simulation).flow_solves);
  json_add_text(root, "cache", cache_names[simulation_costs(simulation).cache]);
  json_add_number(root, "peak_memory_bytes", memory.largest);
  json_add_number(root, "total_memory_bytes", memory.total);
  json_object *seconds = json_add_object(root, "seconds");
  for (SecondsPart p = 0; p < SECONDS_COUNT; p++) json_add_number(seconds, seconds_names[p], ending.seconds.part[p]);
  json_add_number(root, "reference_length", spec->reference_length);
  if (spec->grid.dimension == 3) json_add_number(root, "reference_area", spec->reference_area);
  json_add_number(root, "reference_velocity", spec->reference_velocity);
  json_add_number(root, "viscosity", spec->flow.viscosity);
  json_add_number(root, "density", spec->flow.density);
  add_bodies(root, spec);
  json_add_number(root, "average_from", spec->output.average_from);
  add_statistics(root, spec, history, report);

  char *text = json_finish(root);
  const PetscErrorCode code = file_replace(directory, SUMMARY_FILE, text);
  free(text);
  return code;
}

static char *copy_text(const json_object *object, const char *name)
{
  const char *text = json_member_text(object, name);
  return text ? string_copy(text) : NULL;
}

static void read_statistics(json_object *all, Summary *summary)
{
  if (!all) return;
  summary->columns = ALLOCATE(json_object_object_length(all), ColumnStatistics);
  const struct json_object_iterator end = json_object_iter_end(all);
  for (struct json_object_iterator at = json_object_iter_begin(all); !json_object_iter_equal(&at, &end);
       json_object_iter_next(&at)) {
    const json_object *item = json_object_iter_peek_value(&at);
    ColumnStatistics *column = &summary->columns[summary->column_count++];
    column->name = string_copy(json_object_iter_peek_name(&at));
    for (Statistic s = 0; s < STATISTIC_COUNT; s++) column->values[s] = json_member_number(item, statistic_names[s]);
  }
}

static void read_warnings(const json_object *all, Summary *summary)
{
  if (!all) return;
  const size_t count = json_object_array_length(all);
  summary->warnings = ALLOCATE(count, char *);
  for (size_t w = 0; w < count; w++) {
    json_object *item = json_object_array_get_idx(all, w);
    if (json_object_is_type(item, json_type_string))
      summary->warnings[summary->warning_count++] = string_copy(json_object_get_string(item));
  }
}

bool summary_read(const char *directory, Summary *summary)
{
  char *text = file_read(directory, SUMMARY_FILE);
  json_object *root = text ? json_tokener_parse(text) : NULL;
  const double exit_status = json_member_number(root, "exit_status"), steps = json_member_number(root, "steps");
  *summary = (Summary){.status = copy_text(root, "status"),
                       .message = copy_text(root, "message"),
                       .cache = copy_text(root, "cache"),
                       .time = json_member_number(root, "time"),
                       .period = json_member_number(root, "period"),
                       .cycles = json_member_number(root, "cycles")};
  const bool readable = json_member_number(root, "format") == SUMMARY_FORMAT && summary->status && summary->cache &&
                        fabs(exit_status) <= UCHAR_MAX && fabs(steps) < (double)LONG_MAX;
  if (readable) {
    summary->exit_status = (int)exit_status;
    summary->steps = (long)steps;
    read_statistics(json_member(root, "statistics", json_type_object), summary);
    read_warnings(json_member(root, "warnings", json_type_array), summary);
  } else {
    summary_destroy(summary);
  }
  json_object_put(root);
  free(text);
  return readable;
}

void summary_destroy(Summary *summary)
{
  for (int c = 0; c < summary->column_count; c++) free(summary->columns[c].name);
  free(summary->columns);
  for (int w = 0; w < summary->warning_count; w++) free(summary->warnings[w]);
  free(summary->warnings);
  free(summary->cache);
  free(summary->message);
  free(summary->status);
  *summary = (Summary){0};
}
