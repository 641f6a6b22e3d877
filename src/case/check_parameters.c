/* `parameters` are checked before every other key. They may use each other, in any order. */
#include <string.h>

#include "base/memory.h"
#include "reader.h"
#include "suggest.h"
#include "text/text.h"

typedef enum { WAITING, UNDER_WAY, DONE } Progress;

static void define(Reader *reader, Node *node)
{
  if (!strcmp(node->name, "free") || !strcmp(node->name, "fixed"))
    refuse(reader, node, "has the name of a kind of motion; choose another");
  if (!node->refused) check_node(reader, node, node->parent->key->keys);
  if (!node->refused && parameters_add(&reader->parameters, node->name, node->number, node->where, reader->found))
    return;
  node->refused = true;
  Diagnostics unheard = {0};
  parameters_add(&reader->refused_parameters, node->name, 0, node->where, &unheard);
  diagnostics_clear(&unheard);
}

/* Define the parameters that this one uses, and then itself. */
static void resolve(Reader *reader, const Node *all, int index, Progress *progress)
{
  Node *node = all->children[index];
  if (progress[index] != WAITING || node->kind == NODE_NULL) return;
  progress[index] = UNDER_WAY;
  double value = 0;
  const bool is_expression =
      node->text && strlen(node->text) <= EXPRESSION_MAX_LENGTH && !number_parse(node->text, &value);
  for (int i = 0; is_expression && i < all->count; i++) {
    const Node *used = all->children[i];
    if (progress[i] == DONE || used->refused || !node_mentions(node, used->name)) continue;
    if (progress[i] == UNDER_WAY)
      refuse(reader, node, "is defined by itself, through '%s'; give one of them a number", used->name);
    resolve(reader, all, i, progress);
  }
  define(reader, node);
  progress[index] = DONE;
}

static bool is_mentioned(const Node *node, const char *name)
{
  if (node->text) return node_mentions(node, name);
  for (int i = 0; i < node->count; i++)
    if (is_mentioned(node->children[i], name)) return true;
  return false;
}

/* Without this, a sweep over a mistyped parameter would run the same case again and again. */
static void check_is_used(Reader *reader, Node *node)
{
  const bool was_set = node->where.line == 0 && node->kind != NODE_NULL;
  if (!was_set || is_mentioned(reader->root, node->name)) return;
  const char *meant = nearest_child(node->parent, node->name, node);
  if (!node->added_by_user)
    warn(reader, node, "is set, but nothing uses it; write it where its value belongs");
  else if (meant)
    refuse(reader, node, "is not in the case, and nothing uses it; did you mean '%s'?", text_excerpt(meant).text);
  else
    refuse(reader, node, "is not in the case, and nothing uses it; check the spelling");
}

void check_parameters(Reader *reader)
{
  Node *all = node_find(reader->root, "parameters");
  if (!all || all->kind != NODE_MAP) return;
  all->key = key_find(case_key.keys, "parameters");
  if (!check_names(reader, all, all->key->keys)) return;
  Progress *progress = ALLOCATE(all->count, Progress);
  for (int i = 0; i < all->count; i++) {
    resolve(reader, all, i, progress);
    check_is_used(reader, all->children[i]);
  }
  free(progress);
}
