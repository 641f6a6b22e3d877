#include "reader.h"

#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "text/text.h"

typedef void Diagnose(Diagnostics *found, Location where, const char *format, ...);

__attribute__((format(printf, 4, 0))) static void report(Diagnose *diagnose, Reader *reader, const Node *node,
                                                         const char *format, va_list arguments)
{
  char *key = node_dotted_key(node), *message = string_vformat(format, arguments);
  diagnose(reader->found, node->where, "%s %s", *key ? key : "the case", message);
  free(message);
  free(key);
}

void refuse(Reader *reader, Node *node, const char *format, ...)
{
  if (node->refused) return;
  node->refused = true;
  va_list arguments;
  va_start(arguments, format);
  report(diagnose_error, reader, node, format, arguments);
  va_end(arguments);
}

void warn(Reader *reader, const Node *node, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  report(diagnose_warning, reader, node, format, arguments);
  va_end(arguments);
}

void refuse_in_3d(Reader *reader, Node *node, const char *what, const char *remedy)
{
  if (reader->dimension != 3 || !node) return;
  if (what)
    refuse(reader, node, "is %s, which is not available in 3-D; %s", what, remedy);
  else
    refuse(reader, node, "is not available in 3-D; %s", remedy);
}

bool reader_has_cells(const Reader *reader)
{
  for (int axis = 0; axis < reader->dimension; axis++)
    if (reader->spec->grid.cells[axis] == 0) return false;
  return true;
}

bool reader_has_too_many_errors(const Reader *reader)
{
  return reader->found->errors - reader->errors_before > DIAGNOSTICS_KEPT;
}

Node *usable(const Node *map, const char *name)
{
  Node *child = node_find(map, name);
  return child && child->key && !child->refused ? child : NULL;
}

double number_of(const Node *map, const char *name)
{
  const Node *child = usable(map, name);
  return child ? child->number : NAN;
}

double number_or(const Node *map, const char *name, double absent)
{
  return node_find(map, name) ? number_of(map, name) : absent;
}

Vec2 pair_of(const Node *map, const char *name)
{
  const Node *pair = usable(map, name);
  if (!pair || pair->kind != NODE_LIST) return (Vec2){NAN, NAN};
  return (Vec2){pair->children[0]->number, pair->children[1]->number};
}

Vector vector_given(const Node *map, const char *name)
{
  const Node *list = usable(map, name);
  if (!list || list->kind != NODE_LIST) return (Vector){NAN, NAN, NAN};
  Node *const *entries = list->children;
  return (Vector){entries[0]->number, entries[1]->number, list->count > 2 ? entries[2]->number : 0};
}

int choice_of(const Node *map, const char *name)
{
  const Node *child = usable(map, name);
  return child ? (int)child->number : -1;
}

ExpressionContext context_of(Reader *reader, const Node *node)
{
  return (ExpressionContext){&reader->parameters, node_dotted_key(node), node->where, reader->found};
}

Waveform *waveform_of(Reader *reader, Node *node, double scale)
{
  if (!node || node->refused || reader_has_too_many_errors(reader)) return NULL;
  const ExpressionContext context = context_of(reader, node);
  Waveform *waveform = waveform_from_expression(node->text, scale, context);
  free((char *)context.key);
  node->refused = !waveform;
  return waveform;
}

bool admit_points(Reader *reader, Node *node, double count)
{
  const bool was_within = reader->points <= CASE_MAX_POINTS;
  reader->points += count;
  if (was_within && reader->points > CASE_MAX_POINTS)
    refuse(reader, node, "takes the case past the limit of %d points of outlines and cells of tables; thin them out",
           CASE_MAX_POINTS);
  return reader->points <= CASE_MAX_POINTS;
}

/* The cells, rather than the bytes, so that a file saved again with other line ends is the same file. */
static uint64_t hash_cells(const Table *table)
{
  uint64_t hash = 0;
  for (int i = 0; i < table->count; i++)
    for (int j = 0; j < table->rows[i].count; j++) {
      const char *cell = table->rows[i].cells[j];
      hash = hash * 1000003 + text_hash(cell, strlen(cell)) + (j == 0);
    }
  return hash;
}

Table *table_of(Reader *reader, Node *path)
{
  if (!path || reader_has_too_many_errors(reader) || !admit_points(reader, path, 0)) return NULL;
  Table *table = table_read(path->path, path->where, reader->found);
  if (!table) return NULL;
  double cells = 0;
  for (int i = 0; i < table->count; i++) cells += table->rows[i].count;
  path->contents = hash_cells(table);
  if (admit_points(reader, path, cells)) return table;
  table_destroy(table);
  return NULL;
}

char *absolute_path(const char *directory, const char *path)
{
  const char *home = getenv("HOME");
  if (path[0] == '/') return string_copy(path);
  if (path[0] == '~' && path[1] == '/' && home) return string_format("%s%s", home, path + 1);
  char *working = directory ? NULL : getcwd(NULL, 0);
  const char *base = directory ? directory : (working ? working : ".");
  char *joined = *path ? string_format("%s/%s", base, path) : string_copy(base);
  free(working);
  return joined;
}
