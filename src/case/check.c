/* The first pass over values: each is held against its row of the table of keys. */
#include <string.h>

#include "base/memory.h"
#include "reader.h"
#include "suggest.h"
#include "text/text.h"

/* Products of a few numbers of these sizes neither overflow nor vanish. */
static const double largest_number = 1e30, smallest_size = 1e-30;

static bool has_open_bracket(const Node *node)
{
  int open = 0;
  for (const char *at = node->text; at && *at; at++) open += (*at == '(') - (*at == ')');
  return open > 0;
}

static void check_expression(Reader *reader, Node *node)
{
  static const char *const not_finite[] = {"nan",  ".nan",  "-nan",  "inf",      "-inf",      "+inf",
                                           ".inf", "-.inf", "+.inf", "infinity", "-infinity", NULL};
  if (choice_find(not_finite, node->text) >= 0)
    refuse(reader, node, "is %s, which is not a finite number; give one", node->text);
  if (strlen(node->text) > EXPRESSION_MAX_LENGTH)
    refuse(reader, node, "is longer than the limit of %d characters; shorten it with parameters, or use a table",
           EXPRESSION_MAX_LENGTH);
  for (int i = 0; i < reader->refused_parameters.count && !node->refused; i++)
    node->refused = node_mentions(node, reader->refused_parameters.names[i]);
}

static void evaluate(Reader *reader, Node *node)
{
  if (number_parse(node->text, &node->number)) return;
  check_expression(reader, node);
  if (node->refused) return;
  const ExpressionContext context = context_of(reader, node);
  node->refused = !expression_evaluate(node->text, context, &node->number);
  free((char *)context.key);
}

static void check_number(Reader *reader, Node *node, const Key *key)
{
  evaluate(reader, node);
  if (node->refused) return;
  const double value = node->number;
  const NumberText shown = number_format(value);
  const bool has_most = key->most > 0 && strcmp(key->name, ANY_NAME) != 0;
  if (key->type == INTEGER && (value != floor(value) || value < 1 || value > key->most))
    refuse(reader, node, "is %s; it must be a whole number from 1 to %d", shown.text, (int)key->most);
  if (key->sign == POSITIVE && value <= 0) refuse(reader, node, "is %s; it must be positive", shown.text);
  if (key->sign == NOT_NEGATIVE && value < 0) refuse(reader, node, "is %s; it must not be negative", shown.text);
  if (has_most && value > key->most)
    refuse(reader, node, "is %s; it must be at most %s", shown.text, number_format(key->most).text);
  if (fabs(value) > largest_number || (key->sign == POSITIVE && value < smallest_size))
    refuse(reader, node, "is %s, outside the limits of 1e-30 and 1e30; scale the case so that its sizes are near 1",
           shown.text);
}

static void respell(Node *node, const char *text)
{
  free(node->text);
  node->text = string_copy(text);
}

static void check_choice(Reader *reader, Node *node, const char *const *choices)
{
  const int index = choice_find(choices, node->text);
  if (index >= 0) {
    node->number = index;
    respell(node, choices[index]);
    return;
  }
  Nearest nearest = {.typed = node->text};
  for (int i = 0; choices[i]; i++) nearest_consider(&nearest, choices[i]);
  char *list = list_choices(choices);
  if (nearest.name)
    refuse(reader, node, "is '%s', which is not %s; did you mean '%s'?", text_excerpt(node->text).text, list,
           nearest.name);
  else
    refuse(reader, node, "is '%s'; it must be %s", text_excerpt(node->text).text, list);
  free(list);
}

static void check_flag(Reader *reader, Node *node)
{
  static const char *const spellings[] = {"false", "true", "no", "yes", "off", "on", NULL};
  const int index = choice_find(spellings, node->text);
  if (index < 0) {
    refuse(reader, node, "is '%s'; it must be true or false", text_excerpt(node->text).text);
    return;
  }
  node->number = index % 2;
  respell(node, spellings[index % 2]);
}

static void check_path(Reader *reader, Node *node)
{
  for (const unsigned char *at = (const unsigned char *)node->text; *at; at++)
    if (*at < ' ') refuse(reader, node, "holds a control character; write a path with / between its parts");
  node->path = absolute_path(reader->directory, node->text);
}

static void check_scalar(Reader *reader, Node *node, const Key *key)
{
  node->key = key;
  if (node->kind == NODE_LIST || node->kind == NODE_MAP) {
    refuse(reader, node, "must be a single value, not a %s; check the brackets and the indentation",
           node->kind == NODE_LIST ? "list" : "mapping");
    return;
  }
  if (!node->text || !node->text[strspn(node->text, " \t\n")]) {
    refuse(reader, node, "has no value; give one, or remove the key");
    return;
  }
  if (key->type == NUMBER || key->type == INTEGER) check_number(reader, node, key);
  if (key->type == FUNCTION) check_expression(reader, node);
  if (key->type == CHOICE) check_choice(reader, node, key->choices);
  if (key->type == FLAG) check_flag(reader, node);
  if (key->type == PATH) check_path(reader, node);
}

static bool check_length(Reader *reader, Node *list, const Key *key)
{
  if (key->arity == LIST) {
    if (list->kind != NODE_LIST || list->count == 0) refuse(reader, list, "must list one or more values; write [a, b]");
    return !list->refused;
  }
  if (list->kind == NODE_LIST && list->count == 2) return true;
  for (int i = 0; i < list->count; i++)
    if (has_open_bracket(list->children[i]))
      refuse(reader, list, "is split at a comma inside an expression; put that expression in quotes");
  refuse(reader, list, "must be a list of two values; write %s%s", key->arity == INTERVAL ? "[low, high]" : "[a, b]",
         list->count > 2 && key->type != CHOICE ? ", with a point in decimals" : "");
  return false;
}

void check_value(Reader *reader, Node *node, const Key *key)
{
  if (key->arity == SINGLE) {
    check_scalar(reader, node, key);
    return;
  }
  if (key->arity == LIST && node->kind == NODE_SCALAR) {
    Node *list = node_create(NODE_LIST, node->where);
    node_append(list, node_copy(node));
    node_replace(node, list)->key = key;
  }
  if (!check_length(reader, node, key)) return;
  for (int i = 0; i < node->count && !reader_is_swamped(reader); i++) {
    check_scalar(reader, node->children[i], key);
    node->refused |= node->children[i]->refused;
  }
  node->refused |= reader_is_swamped(reader);
  if (key->arity == INTERVAL && !node->refused && node->children[0]->number >= node->children[1]->number)
    refuse(reader, node, "runs from %s to %s; write [low, high] with the first less than the second",
           number_format(node->children[0]->number).text, number_format(node->children[1]->number).text);
}
