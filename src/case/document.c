#include "document.h"

#include <string.h>
#include <yaml.h>

#include "base/memory.h"
#include "case.h"
#include "suggest.h"
#include "text/text.h"

enum { MOST_DIRECTIVES = 100 };

typedef struct {
  yaml_parser_t yaml;
  yaml_event_t event; /* the current one */
  const char *text;
  Location origin;
  bool count_lines;
  Diagnostics *found;
  Node *anchors;
  size_t values, bytes; /* made so far, copies included */
  bool failed;
} YamlParser;

static Location place_line(const YamlParser *parser, size_t lines_before)
{
  return parser->count_lines ? (Location){parser->origin.file, (int)lines_before + 1} : parser->origin;
}

static Location here(const YamlParser *parser)
{
  return place_line(parser, parser->event.start_mark.line);
}

#define GIVE_UP(parser, ...) (diagnose_error((parser)->found, here(parser), __VA_ARGS__), (parser)->failed = true)

static void report_syntax(YamlParser *parser)
{
  const yaml_parser_t *yaml = &parser->yaml;
  size_t line = yaml->problem_mark.line;
  if (yaml->error == YAML_READER_ERROR)
    for (size_t i = 0; i < yaml->problem_offset && parser->text[i]; i++) line += parser->text[i] == '\n';
  const bool began_earlier = yaml->context && yaml->context_mark.line < line;
  char *context = began_earlier ? string_format(" %s from line %zu", yaml->context, yaml->context_mark.line + 1) : NULL;
  diagnose_error(parser->found, place_line(parser, line), "this is not valid YAML: %s%s; %s",
                 yaml->problem ? yaml->problem : "out of memory", context ? context : "",
                 suggest_syntax(parser->text, line));
  free(context);
  parser->failed = true;
}

/* Move to the next event. False once anything has failed. */
static bool advance(YamlParser *parser)
{
  if (parser->failed) return false;
  yaml_event_delete(&parser->event);
  if (!yaml_parser_parse(&parser->yaml, &parser->event)) report_syntax(parser);
  return !parser->failed;
}

/* Count one more value against the limits. */
static bool admit(YamlParser *parser, size_t bytes, int depth)
{
  if (parser->failed) return false;
  parser->bytes += bytes;
  if (depth > CASE_MAX_DEPTH)
    GIVE_UP(parser, "this is nested deeper than the limit of %d levels; check the brackets", CASE_MAX_DEPTH);
  else if (++parser->values > CASE_MAX_VALUES || parser->bytes > CASE_MAX_BYTES)
    GIVE_UP(parser, "with its aliases expanded, the case passes the limit of %d values or %d MiB; make it smaller",
            CASE_MAX_VALUES, CASE_MAX_BYTES >> 20);
  return !parser->failed;
}

static bool admit_copy(YamlParser *parser, const Node *node, int depth)
{
  admit(parser, (node->text ? strlen(node->text) : 0) + (node->name ? strlen(node->name) : 0), depth);
  for (int i = 0; i < node->count && !parser->failed; i++) admit_copy(parser, node->children[i], depth + 1);
  return !parser->failed;
}

static Node *parse_alias(YamlParser *parser, int depth)
{
  const char *name = (const char *)parser->event.data.alias.anchor;
  const Node *anchored = node_entry(parser->anchors, name);
  if (!anchored) {
    GIVE_UP(parser, "the alias *%s has no anchor that ends before it; define &%s above", text_excerpt(name).text,
            text_excerpt(name).text);
    return NULL;
  }
  return admit_copy(parser, anchored, depth) ? node_copy(anchored) : NULL;
}

static Node *parse_scalar(YamlParser *parser)
{
  const char *text = (const char *)parser->event.data.scalar.value;
  if (strlen(text) != parser->event.data.scalar.length) GIVE_UP(parser, "this text holds a zero byte; remove it");
  if (parser->event.data.scalar.plain_implicit) {
    if (!*text) return node_create(NODE_EMPTY, here(parser));
    if (!strcmp(text, "~") || !strcmp(text, "null") || !strcmp(text, "Null") || !strcmp(text, "NULL"))
      return node_create(NODE_NULL, here(parser));
  }
  return node_create_scalar(text, here(parser));
}

static Node *parse_node(YamlParser *parser, int depth);

static Node *parse_list(YamlParser *parser, int depth)
{
  Node *list = node_create(NODE_LIST, here(parser));
  while (advance(parser) && parser->event.type != YAML_SEQUENCE_END_EVENT) {
    Node *item = parse_node(parser, depth + 1);
    if (item) node_append(list, item);
  }
  return list;
}

/* A mapping's own keys win over merged ones, and an earlier merge over a later. */
static void merge(YamlParser *parser, Node *map, const Node *source)
{
  if (source->kind != NODE_MAP && source->kind != NODE_LIST)
    diagnose_error(parser->found, source->where, "<< merges mappings only; write <<: *name or <<: [*one, *other]");
  for (int i = 0; i < source->count; i++) {
    const Node *child = source->children[i];
    if (source->kind == NODE_LIST)
      merge(parser, map, child);
    else if (!node_entry(map, child->name) && admit_copy(parser, child, 0))
      node_put(map, child->name, node_copy(child));
  }
}

static void add_entry(YamlParser *parser, Node *map, const Node *key, Node *value)
{
  const Node *earlier = node_entry(map, key->text);
  if (!earlier) {
    node_put(map, key->text, value);
    return;
  }
  char *first = parser->count_lines ? string_format(", first on line %d", earlier->where.line) : NULL;
  diagnose_error(parser->found, key->where, "duplicate key '%s'%s; keep only one", text_excerpt(key->text).text,
                 first ? first : "");
  free(first);
  node_destroy(value);
}

static Node *parse_map(YamlParser *parser, int depth)
{
  Node *map = node_create(NODE_MAP, here(parser));
  Node *merged = node_create(NODE_LIST, here(parser));
  while (advance(parser) && parser->event.type != YAML_MAPPING_END_EVENT) {
    const bool is_plain = parser->event.type == YAML_SCALAR_EVENT && parser->event.data.scalar.plain_implicit;
    Node *key = parse_node(parser, depth + 1);
    if (key && key->kind != NODE_SCALAR) GIVE_UP(parser, "a key must be a name; put it in quotes if it is one");
    Node *value = advance(parser) ? parse_node(parser, depth + 1) : NULL;
    if (key && value) {
      value->where = key->where;
      if (is_plain && !strcmp(key->text, "<<"))
        node_append(merged, value);
      else
        add_entry(parser, map, key, value);
    }
    node_destroy(key);
  }
  merge(parser, map, merged);
  node_destroy(merged);
  return map;
}

/* Tags of YAML's own, such as !!str, change nothing: the table of keys says what each value is. */
static void check_tag(YamlParser *parser, const char *tag)
{
  static const char standard[] = "tag:yaml.org,2002:";
  if (tag && strncmp(tag, standard, strlen(standard)) != 0)
    GIVE_UP(parser, "the tag %s means nothing in a case; remove it, or put the value in quotes",
            text_excerpt(tag).text);
}

/* The node that the current event starts, or NULL on failure. */
static Node *parse_node(YamlParser *parser, int depth)
{
  const yaml_event_t *event = &parser->event;
  if (event->type == YAML_ALIAS_EVENT) return parse_alias(parser, depth);
  const bool is_scalar = event->type == YAML_SCALAR_EVENT, is_list = event->type == YAML_SEQUENCE_START_EVENT;
#define PROPERTY(name)                                                                                                 \
  (const char *)(is_scalar ? event->data.scalar.name                                                                   \
                           : (is_list ? event->data.sequence_start.name : event->data.mapping_start.name))
  check_tag(parser, PROPERTY(tag));
  if (!admit(parser, is_scalar ? event->data.scalar.length : 0, depth)) return NULL;
  char *anchor = PROPERTY(anchor) ? string_copy(PROPERTY(anchor)) : NULL;
#undef PROPERTY
  Node *node = is_scalar ? parse_scalar(parser) : (is_list ? parse_list(parser, depth) : parse_map(parser, depth));
  if (anchor && admit_copy(parser, node, depth)) node_put(parser->anchors, anchor, node_copy(node));
  free(anchor);
  if (!parser->failed) return node;
  node_destroy(node);
  return NULL;
}

/* Empty documents, such as a closing `---` makes, are passed over. */
static Node *parse_stream(YamlParser *parser)
{
  Node *root = node_create(NODE_EMPTY, place_line(parser, 0));
  while (advance(parser) && parser->event.type != YAML_STREAM_END_EVENT) {
    if (parser->event.type != YAML_DOCUMENT_START_EVENT) continue;
    const Location start = here(parser);
    Node *next = advance(parser) ? parse_node(parser, 0) : NULL;
    if (next && root->kind == NODE_EMPTY) {
      node_replace(root, next);
      continue;
    }
    if (next && next->kind != NODE_EMPTY) {
      diagnose_error(parser->found, start, "a second YAML document starts here; a file holds one case, so remove ---");
      parser->failed = true;
    }
    node_destroy(next);
  }
  return root;
}

/* libyaml compares each %TAG line with all those before it, before it gives any event. */
static void limit_directives(YamlParser *parser)
{
  int count = 0;
  for (const char *at = parser->text; count <= MOST_DIRECTIVES && (at = strstr(at, "%TAG")); at++) count++;
  if (count > MOST_DIRECTIVES) GIVE_UP(parser, "there are over %d %%TAG lines; a case needs none", MOST_DIRECTIVES);
}

Node *document_parse(const char *text, Location origin, bool count_lines, Diagnostics *found)
{
  YamlParser parser = {.text = text, .origin = origin, .count_lines = count_lines, .found = found};
  parser.anchors = node_create(NODE_MAP, origin);
  if (yaml_parser_initialize(&parser.yaml)) {
    yaml_parser_set_input_string(&parser.yaml, (const unsigned char *)text, strlen(text));
    yaml_parser_set_encoding(&parser.yaml, YAML_UTF8_ENCODING);
  } else {
    report_syntax(&parser);
  }
  limit_directives(&parser);
  Node *root = parse_stream(&parser);
  yaml_event_delete(&parser.event);
  yaml_parser_delete(&parser.yaml);
  node_destroy(parser.anchors);
  if (!parser.failed) return root;
  node_destroy(root);
  return NULL;
}

/* --set KEY=VALUE. A setting changes the tree before it is checked, so it is held to the same rules as the file. */

enum { LONGEST_KEY = 400 };

static bool is_dotted_key(const char *key)
{
  const size_t length = strlen(key);
  return length > 0 && length <= LONGEST_KEY && key[0] != '.' && key[length - 1] != '.' && !strstr(key, "..");
}

/* Add the first part of `key` below a node. A value such as `free` gives way to a mapping. */
static Node *add_part(Node *node, const char **key, Location where)
{
  const bool added_by_user = node->added_by_user;
  if (node->kind != NODE_MAP) node_replace(node, node_create(NODE_MAP, where))->added_by_user = added_by_user;
  const size_t length = strcspn(*key, ".");
  char *name = string_format("%.*s", (int)length, *key);
  Node *child = node_put(node, name, node_create(NODE_EMPTY, where));
  child->added_by_user = true;
  free(name);
  *key += length + ((*key)[length] == '.');
  return child;
}

/* The node at a key, made if need be, or NULL if it would be past the end of a list. */
static Node *find_or_add(Node *node, const char *key, Location where)
{
  while (*key) {
    Node *child = node_descend(node, &key);
    if (!child && node->kind == NODE_LIST && *key >= '0' && *key <= '9') return NULL;
    node = child ? child : add_part(node, &key, where);
  }
  return node;
}

static void set_value(Node *root, const char *key, const char *text, Location where, Diagnostics *found)
{
  Node *value = document_parse(text, where, false, found);
  if (!value) return;
  Node *target = value->kind == NODE_EMPTY ? NULL : find_or_add(root, key, where);
  if (target) {
    value->added_by_user = target->added_by_user;
    node_replace(target, value);
    return;
  }
  if (value->kind == NODE_EMPTY)
    diagnose_error(found, where, "the value is missing; give one, or null to remove the key");
  else
    diagnose_error(found, where, "the list has no such entry; its entries are counted from 0");
  node_destroy(value);
}

void document_set(Node *root, const char *setting, Location where, Diagnostics *found)
{
  char *text = text_decode(where.file, setting, strlen(setting), found);
  if (!text) return;
  char *equals = strchr(text, '=');
  if (equals) {
    *equals = '\0';
    for (char *end = equals; end > text && end[-1] == ' '; end--) end[-1] = '\0';
  }
  const char *key = text + strspn(text, " ");
  if (equals && is_dotted_key(key))
    set_value(root, key, equals + 1, where, found);
  else
    diagnose_error(found, where, "a setting is KEY=VALUE with a dotted key, such as flow.reynolds=200");
  free(text);
}
