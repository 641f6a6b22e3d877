/* What decides a case's solution, as text that a checkpoint keeps and a resumed run compares. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "reader.h"
#include "text/text.h"

enum { HASHED_AT_ONCE = 1 << 20 };

/* A snapshot is not read with the case, and may be larger than memory. */
static uint64_t hash_file(const char *path)
{
  FILE *file = fopen(path, "rb");
  if (!file) return 0;
  char *block = ALLOCATE(HASHED_AT_ONCE, char);
  uint64_t hash = 0;
  for (size_t size; (size = fread(block, 1, HASHED_AT_ONCE, file)) > 0;) hash = hash * 1000003 + text_hash(block, size);
  free(block);
  (void)fclose(file);
  return hash;
}

static void print_scalar(FILE *out, const Node *node)
{
  const ValueType type = node->key->type;
  double value = node->number;
  if (type == PATH) {
    (void)fprintf(out, "%016" PRIx64, node->contents ? node->contents : hash_file(node->path));
  } else if (type == NUMBER || type == INTEGER || (type == FUNCTION && number_parse(node->text, &value))) {
    (void)fputs(number_format(value).text, out);
  } else {
    for (const char *at = node->text; *at; at++)
      if (!strchr(type == FUNCTION ? " \t\n" : "\n", *at)) (void)fputc(*at, out);
  }
}

static bool is_implied(const Node *node)
{
  const Key *key = node->key;
  double implied = 0;
  if (!key->implied || node->kind != NODE_SCALAR) return false;
  if (key->type != CHOICE && number_parse(key->implied, &implied)) return node->number == implied;
  return !strcmp(node->text, key->implied);
}

static bool is_nested(const Node *list)
{
  for (int i = 0; i < list->count; i++)
    if (list->children[i]->kind != NODE_SCALAR) return true;
  return false;
}

static void print_node(FILE *out, const Node *node)
{
  if (node->key->resumable || is_implied(node)) return;
  if (node->kind == NODE_MAP) {
    int cursor = 0;
    for (const Node *child; (child = key_next_child(node, &cursor));) print_node(out, child);
    return;
  }
  if (is_nested(node)) {
    for (int i = 0; i < node->count; i++) print_node(out, node->children[i]);
    return;
  }
  char *key = node_dotted_key(node);
  (void)fprintf(out, "%s = ", key);
  free(key);
  if (node->kind == NODE_SCALAR) print_scalar(out, node);
  for (int i = 0; i < node->count; i++) {
    if (i > 0) (void)fputs(", ", out);
    print_scalar(out, node->children[i]);
  }
  (void)fputc('\n', out);
}

static bool physics_uses(const Node *node, const char *parameter)
{
  if (!node->key || node->key->resumable) return false;
  const ValueType type = node->key->type;
  if (node->text) return (type == NUMBER || type == FUNCTION) && node_mentions(node, parameter);
  for (int i = 0; i < node->count; i++)
    if (physics_uses(node->children[i], parameter)) return true;
  return false;
}

/* A parameter that only time.end or the output uses is free to change. */
static void print_parameters(FILE *out, const Node *root)
{
  const Node *parameters = node_find(root, "parameters");
  int cursor = 0;
  for (const Node *parameter; parameters && (parameter = key_next_child(parameters, &cursor));)
    if (physics_uses(root, parameter->name)) print_node(out, parameter);
}

char *case_physics(const Case *spec)
{
  char *text = NULL;
  size_t size = 0;
  FILE *out = open_memstream(&text, &size);
  if (!out) return ALLOCATE(1, char);
  print_parameters(out, spec->source->root);
  print_node(out, spec->source->root);
  (void)fclose(out);
  return text;
}

static const char *next_line(const char *line)
{
  line += strcspn(line, "\n");
  return line + (*line == '\n');
}

static bool has_key_of(const char *text, const char *line)
{
  for (; *text; text = next_line(text))
    if (!strncmp(text, line, strcspn(line, "=\n") + 1)) return true;
  return false;
}

char *case_physics_difference(const char *before, const char *now)
{
  while (*before && !strncmp(before, now, strcspn(before, "\n") + 1)) {
    before = next_line(before);
    now = next_line(now);
  }
  if (!*before && !*now) return NULL;
  const char *line = !*before || (*now && !has_key_of(before, now)) ? now : before;
  int length = (int)strcspn(line, "=\n");
  if (length > 0 && line[length - 1] == ' ') length--;
  return string_format("%.*s", length, line);
}
