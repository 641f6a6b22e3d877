/* sweep.json holds the plan and the physics that the runs share, so that a later command can tell whether the run-NNNN
 * in a directory are its own. */
#include <errno.h>

#include "base/memory.h"
#include "manifest.h"
#include "text/json.h"
#include "text/text.h"

enum { MANIFEST_FORMAT = 1 };

PetscErrorCode sweep_write_manifest(const Sweep *sweep)
{
  json_object *root = json_object_new_object();
  json_add_number(root, "format", MANIFEST_FORMAT);
  json_add_number(root, "runs", sweep->plan->run_count);
  json_object *keys = json_add_array(root, "keys");
  for (int k = 0; k < sweep->plan->key_count; k++) {
    const SweepKey *key = &sweep->plan->keys[k];
    json_object *item = json_object_new_object();
    json_add_text(item, "name", key->name);
    json_add_number(item, "stride", key->stride);
    json_object *values = json_add_array(item, "values");
    for (int v = 0; v < key->count; v++) json_object_array_add(values, json_object_new_string(key->values[v]));
    json_object_array_add(keys, item);
  }
  json_add_text(root, "physics", sweep->physics);
  char *text = json_finish(root);
  const PetscErrorCode code = file_replace(sweep->directory, SWEEP_MANIFEST_NAME, text);
  free(text);
  return code;
}

/* 0 unless the member is a count that a plan could have. */
static int count_member(const json_object *object, const char *name)
{
  const double value = json_member_number(object, name);
  return value >= 1 && value <= SWEEP_MAX_RUNS ? (int)value : 0;
}

static bool read_key(const json_object *item, SweepKey *key)
{
  const json_object *values = json_member(item, "values", json_type_array);
  if (!json_member_text(item, "name") || !values) return false;
  key->name = string_copy(json_member_text(item, "name"));
  key->stride = count_member(item, "stride");
  key->values = ALLOCATE(json_object_array_length(values), char *);
  for (size_t v = 0; v < json_object_array_length(values); v++) {
    json_object *value = json_object_array_get_idx(values, v);
    if (!json_object_is_type(value, json_type_string)) return false;
    key->values[key->count++] = string_copy(json_object_get_string(value));
  }
  return key->count > 0 && key->stride > 0;
}

/* Destroy the plan either way. */
static bool read_plan(const json_object *root, SweepPlan *plan)
{
  const json_object *keys = json_member(root, "keys", json_type_array);
  if (count_member(root, "format") != MANIFEST_FORMAT || !keys) return false;
  plan->run_count = count_member(root, "runs");
  plan->keys = ALLOCATE(json_object_array_length(keys), SweepKey);
  for (size_t k = 0; k < json_object_array_length(keys); k++)
    if (!read_key(json_object_array_get_idx(keys, k), &plan->keys[plan->key_count++])) return false;
  return plan->run_count > 0 && plan->key_count > 0;
}

__attribute__((format(printf, 2, 3))) static ManifestComparison differs(ManifestMatch match, const char *format, ...)
{
  ManifestComparison comparison = {.match = match};
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(comparison.difference, sizeof comparison.difference, format, arguments);
  va_end(arguments);
  return comparison;
}

static bool same_run(const SweepPlan *before, const SweepPlan *now, int run)
{
  if (before->key_count != now->key_count) return false;
  for (int k = 0; k < now->key_count; k++)
    if (strcmp(before->keys[k].name, now->keys[k].name) != 0 ||
        strcmp(sweep_value(before, run, k), sweep_value(now, run, k)) != 0)
      return false;
  return true;
}

static ManifestComparison compare_plans(const SweepPlan *before, const SweepPlan *now)
{
  for (int run = 0; run < before->run_count && run < now->run_count; run++) {
    if (same_run(before, now, run)) continue;
    char *name = sweep_describe_run(before, run);
    const ManifestComparison comparison = differs(MANIFEST_OTHER_RUNS, "holds another sweep, with %s", name);
    free(name);
    return comparison;
  }
  if (before->run_count == now->run_count) return (ManifestComparison){.match = MANIFEST_SAME};
  return differs(before->run_count < now->run_count ? MANIFEST_FEWER_RUNS : MANIFEST_OTHER_RUNS,
                 "holds a sweep of %d runs, not %d", before->run_count, now->run_count);
}

static ManifestComparison compare(const Sweep *sweep, const SweepPlan *before, const char *physics)
{
  ManifestComparison comparison = compare_plans(before, sweep->plan);
  if (comparison.match == MANIFEST_OTHER_RUNS || !sweep->physics) return comparison;
  char *key = case_physics_difference(physics, sweep->physics);
  if (key) comparison = differs(MANIFEST_OTHER_PHYSICS, "holds a sweep with another %s", text_excerpt(key).text);
  free(key);
  return comparison;
}

ManifestComparison sweep_compare_manifest(const Sweep *sweep)
{
  char *text = file_read(sweep->directory, SWEEP_MANIFEST_NAME);
  if (!text && (errno == ENOENT || errno == ENOTDIR)) return differs(MANIFEST_ABSENT, "holds no " SWEEP_MANIFEST_NAME);
  if (!text)
    return differs(MANIFEST_DAMAGED, "holds a " SWEEP_MANIFEST_NAME " that cannot be read (%s)", strerror(errno));
  json_object *root = json_tokener_parse(text);
  SweepPlan before = {0};
  const ManifestComparison comparison =
      read_plan(root, &before) && json_member_text(root, "physics")
          ? compare(sweep, &before, json_member_text(root, "physics"))
          : differs(MANIFEST_DAMAGED, "holds a " SWEEP_MANIFEST_NAME " that is damaged, or not of format %d",
                    MANIFEST_FORMAT);
  sweep_plan_destroy(&before);
  json_object_put(root);
  free(text);
  return comparison;
}
