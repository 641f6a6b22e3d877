/* `inputs`. */
#include "inputs.h"

#include <string.h>

#include "base/memory.h"
#include "case/check.h"

static bool has_free_name(Reader *reader, Node *node)
{
  static const char *const taken[] = {"s", "eta", "q", "rate", "free", "fixed"};
  Parameters names = {0};
  node->refused = !parameters_add(&names, node->name, 0, node->where, reader->found);
  parameters_clear(&names);
  bool is_taken = node_find(node_find(reader->root, "parameters"), node->name) != NULL;
  for (size_t i = 0; i < LENGTH_OF(taken); i++) is_taken = is_taken || strcmp(taken[i], node->name) == 0;
  is_taken = is_taken || (reader->dimension == 3 && !strcmp(node->name, "z"));
  if (is_taken) refuse(reader, node, "has a name that already has a meaning in expressions; choose another");
  return !node->refused;
}

void declare_inputs(Reader *reader)
{
  Node *all = node_find(reader->root, "inputs");
  if (!all || all->kind != NODE_MAP) return;
  check_node(reader, all, key_find(case_key.keys, "inputs"));
  for (int i = 0; i < all->count && !all->refused; i++) {
    Node *node = all->children[i];
    if (node->kind == NODE_NULL) continue;
    if (!node->refused && has_free_name(reader, node)) {
      inputs_add(reader->spec->inputs, node->name, node->kind == NODE_MAP ? number_of(node, "value") : node->number);
      check_is_used(reader, node);
    } else {
      note_refused_name(reader, node->name);
    }
  }
  reader->parameters.inputs = reader->spec->inputs;
}

static bool mentions_in(const Node *section, const char *name)
{
  for (int i = 0; section && section->kind == NODE_MAP && i < section->count; i++)
    if (node_mentions(section->children[i], name)) return true;
  return false;
}

static bool sets_a_position(const Node *bodies, const char *name)
{
  for (int b = 0; bodies && b < bodies->count; b++)
    if (mentions_in(node_find(bodies->children[b], "motion"), name) ||
        mentions_in(node_find(bodies->children[b], "deform"), name))
      return true;
  return false;
}

/* An automatic step shortens as the speed grows, so a ramp of one step would drive it down for ever. */
void read_ramps(Reader *reader)
{
  const Case *spec = reader->spec;
  const Node *bodies = usable(reader->root, "bodies");
  const double brief = spec->time.step > 0 ? spec->time.step : spec->grid.spacing / spec->reference_velocity;
  for (Input *input = spec->inputs->items; input < spec->inputs->items + spec->inputs->count; input++) {
    const Node *node = usable(usable(reader->root, "inputs"), input->name);
    Node *ramp = node && node->kind == NODE_MAP ? usable(node, "ramp") : NULL;
    const bool is_position = sets_a_position(bodies, input->name);
    input->ramp = ramp ? ramp->number : is_position ? brief : 0;
    if (ramp && ramp->number == 0 && is_position)
      refuse(reader, ramp, "is 0, but the input sets a position, which cannot jump; give it a time, or leave it out");
  }
  if (spec->inputs->count > 0 && node_find(bodies, "inputs"))
    refuse(reader, node_find(bodies, "inputs"), "has the name that the history gives to the inputs; choose another");
}
