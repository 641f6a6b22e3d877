/* The first pass over mappings: which keys are there, which are missing, and which do not belong. */
#include <string.h>

#include "base/memory.h"
#include "reader.h"
#include "suggest.h"
#include "text/text.h"

/* A key that a deformable body's section lacks is a mistaken property of its material. Its namesake in the frame, or in
 * another kind of body, would be refused or would mean something else. */
static bool misleads(const Node *map, const char *name, const char *place)
{
  static const char *const materials[] = {"beam", "fibers", "solid", NULL};
  static const char *const frame_keys[] = {"density", "mass", "inertia", "center_of_mass", NULL};
  const int own = choice_find(materials, map->key->name);
  if (own < 0) return false;
  bool is_elsewhere = choice_find(frame_keys, name) >= 0 || strstr(place, ".motion.");
  for (int i = 0; materials[i]; i++) is_elsewhere = is_elsewhere || (i != own && strstr(place, materials[i]));
  return is_elsewhere;
}

static char *advise_on_unknown(Node *map, const Node *child, const char *form)
{
  const char *stray = suggest_for_stray_key(child);
  if (stray) return string_copy(stray);
  if (strchr(child->name, '.')) return string_format("in a file, indent each part of a dotted key below the last");

  Nearest nearest = {.typed = child->name};
  for (const Key *key = map->key->keys; key->name; key++)
    if (!form || key_in_form(key, form)) nearest_consider(&nearest, key->name);
  char *place = find_proper_place(map, child->name), *advice = NULL;
  if (place && misleads(map, child->name, place)) {
    free(place);
    place = NULL;
  }
  if (place && nearest.name) {
    advice = string_format("did you mean '%s', or %s?", nearest.name, place);
  } else if (place) {
    advice = string_format("it belongs at %s", place);
  } else if (nearest.name) {
    advice = string_format("did you mean '%s'?", nearest.name);
  } else {
    char *keys = list_keys(map->key->keys, form);
    advice = string_format("use %s", keys);
    free(keys);
  }
  free(place);
  /* A refused stand-in keeps the key that was meant from being reported as missing too. */
  if (nearest.name && !node_find(map, nearest.name))
    node_put(map, nearest.name, node_create(NODE_EMPTY, child->where))->refused = true;
  return advice;
}

static void refuse_unknown(Reader *reader, Node *map, Node *child, const char *form)
{
  char *advice = advise_on_unknown(map, child, form), *section = node_dotted_key(map);
  diagnose_error(reader->found, child->where, "unknown key '%s'%s%s; %s", text_excerpt(child->name).text,
                 *section ? " in " : "", section, advice);
  child->refused = true;
  free(section);
  free(advice);
}

static void refuse_other_form(Reader *reader, const Node *map, Node *child, const char *form)
{
  char *keys = list_keys(map->key->keys, form);
  refuse(reader, child, "does not apply to the %s form; use %s", form, keys);
  free(keys);
}

static void report_missing(Reader *reader, Node *map, const Key *key)
{
  Node *missing = node_put(map, key->name, node_create(NODE_EMPTY, map->where));
  const char *meant = map->added_by_user ? nearest_child(map->parent, map->name, map) : NULL;
  char *options = key->choices ? list_choices(key->choices) : (key->keys ? list_keys(key->keys, NULL) : NULL);
  if (meant && !strcmp(map->key->name, ANY_NAME))
    refuse(reader, missing, "is missing; did you mean '%s' for '%s'?", text_excerpt(meant).text, map->name);
  else if (options)
    refuse(reader, missing, "is missing; add it, %s %s", key->choices ? "as" : "with", options);
  else
    refuse(reader, missing, "is missing; add it, as it has no default");
  free(options);
}

static bool is_excused(const Node *map, const Key *key)
{
  for (const char *const *other = key->unless; other && *other; other++)
    if (node_find(map, *other)) return true;
  return false;
}

void check_section(Reader *reader, Node *map)
{
  const Key *section = map->key;
  const char *form = section->form_of ? section->form_of(map) : NULL;
  for (int i = 0; i < map->count; i++) {
    Node *child = map->children[i];
    const Key *key = key_find(section->keys, child->name);
    if (reader_is_swamped(reader)) child->refused = true;
    if (child->refused || (key && child->kind == NODE_NULL)) continue;
    if (!key)
      refuse_unknown(reader, map, child, form);
    else if (form && !key_in_form(key, form))
      refuse_other_form(reader, map, child, form);
    else
      check_node(reader, child, key);
  }
  for (const Key *key = section->keys; key->name; key++) {
    if (!key_in_form(key, form) || node_find(map, key->name)) continue;
    if (key->fallback)
      fill(reader, map, key->name, key->fallback);
    else if (key->required && !is_excused(map, key))
      report_missing(reader, map, key);
  }
}

/* Names end up in columns, in dotted keys and in the paths inside HDF5 and XDMF files. */
static bool is_good_name(const char *name)
{
  const size_t length = strlen(name);
  if (length == 0 || length > CASE_MAX_NAME || name[0] == ' ' || name[length - 1] == ' ') return false;
  if (name[0] == '.' || name[length - 1] == '.' || strstr(name, "..")) return false;
  for (const unsigned char *at = (const unsigned char *)name; *at; at++)
    if (*at < ' ' || *at == 0x7f || strchr("/:=", *at)) return false;
  return true;
}

bool check_names(Reader *reader, Node *map, const Key *key)
{
  if (map->count > key->most) {
    refuse(reader, map, "has %d entries, past the limit of %d; use fewer", map->count, (int)key->most);
    return false;
  }
  for (int i = 0; i < map->count; i++) {
    Node *child = map->children[i];
    if (child->kind == NODE_NULL && child->added_by_user)
      refuse(reader, child, "cannot be removed, as the case has nothing of that name; check the spelling");
    if (!is_good_name(child->name))
      refuse(reader, child,
             "is not a usable name; use up to %d characters other than / : and =, with no space or dot at either end",
             CASE_MAX_NAME);
  }
  return true;
}

void check_node(Reader *reader, Node *node, const Key *key)
{
  if (node->key) return;
  if (key->type == SECTION && node->kind == NODE_EMPTY) node->kind = NODE_MAP;
  node->key = key;
  if (key->type == ANYTHING) return;
  if (key->keys && node->kind == NODE_MAP) {
    if (strcmp(key->keys->name, ANY_NAME) != 0 || check_names(reader, node, key->keys)) check_section(reader, node);
  } else if (key->type == SECTION) {
    char *keys = list_keys(key->keys, NULL);
    refuse(reader, node, "must be a mapping, not %s; write KEY: VALUE below it, where KEY is %s",
           node->kind == NODE_LIST ? "a list" : "a single value", strcmp(keys, ANY_NAME) ? keys : "a name of yours");
    free(keys);
  } else {
    check_value(reader, node, key);
  }
}
