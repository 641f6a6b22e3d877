/* --set KEY=VALUE. A setting changes the tree before it is checked, so it is held to the same rules as the file. */
#include <string.h>

#include "base/memory.h"
#include "case.h"
#include "document.h"
#include "text/text.h"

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
static Node *reach(Node *node, const char *key, Location where)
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
  Node *target = value->kind == NODE_EMPTY ? NULL : reach(root, key, where);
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
