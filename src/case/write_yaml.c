/* The checked tree as YAML. Expressions stay as written, so the copy can be varied by its parameters as the original
 * was. Whatever another YAML reader might take for something else is quoted or respelt. */
#include <stdio.h>
#include <string.h>
#include <yaml.h>

#include "base/memory.h"
#include "reader.h"
#include "text/text.h"

typedef struct {
  char *text;
  size_t length;
} Buffer;

static int append(void *data, unsigned char *bytes, size_t size)
{
  Buffer *buffer = data;
  buffer->text = reallocate(buffer->text, buffer->length + size + 1, 1);
  memcpy(buffer->text + buffer->length, bytes, size);
  buffer->length += size;
  buffer->text[buffer->length] = '\0';
  return 1;
}

/* False, with nothing written, if the text is not UTF-8. */
static bool emit_text(yaml_emitter_t *emitter, const char *text, bool quoted)
{
  yaml_event_t event;
  return yaml_scalar_event_initialize(&event, NULL, NULL, (yaml_char_t *)text, -1, 1, 1,
                                      quoted ? YAML_DOUBLE_QUOTED_SCALAR_STYLE : YAML_ANY_SCALAR_STYLE) &&
         yaml_emitter_emit(emitter, &event);
}

static void emit_name(yaml_emitter_t *emitter, const char *name)
{
  static const char *const reserved[] = {"null", "true", "false", "yes", "no", "on", "off", NULL};
  const bool starts_with_letter = (*name >= 'a' && *name <= 'z') || (*name >= 'A' && *name <= 'Z');
  emit_text(emitter, name, !starts_with_letter || choice_find(reserved, name) >= 0);
}

/* YAML 1.1 reads 1e-07 as text: a number with an exponent needs a point, and the exponent a sign. */
static void emit_number(yaml_emitter_t *emitter, double value)
{
  const NumberText number = number_format(value);
  const int digits = (int)strcspn(number.text, "e");
  const char *exponent = number.text + digits;
  char *text = !*exponent ? string_copy(number.text)
                          : string_format("%.*s%se%s%s", digits, number.text, strchr(number.text, '.') ? "" : ".0",
                                          strchr("+-", exponent[1]) ? "" : "+", exponent + 1);
  emit_text(emitter, text, false);
  free(text);
}

static void emit_scalar(yaml_emitter_t *emitter, const Node *node)
{
  const ValueType type = node->key->type;
  double value = 0;
  if (type == PATH || type == TEXT) {
    /* YAML cannot spell a directory whose name is not UTF-8. */
    if (!(node->path && emit_text(emitter, node->path, true)) && !emit_text(emitter, node->text, true))
      emit_text(emitter, "none", false);
  } else if (type == FLAG) {
    emit_text(emitter, node->text, false);
  } else if (number_parse(node->text, &value)) {
    emit_number(emitter, value);
  } else {
    emit_name(emitter, node->text);
  }
}

static void emit_node(yaml_emitter_t *emitter, const Node *node)
{
  yaml_event_t event;
  if (node->kind == NODE_SCALAR) {
    emit_scalar(emitter, node);
    return;
  }
  if (node->kind == NODE_LIST) {
    yaml_sequence_start_event_initialize(&event, NULL, NULL, 1, YAML_FLOW_SEQUENCE_STYLE);
    yaml_emitter_emit(emitter, &event);
    for (int i = 0; i < node->count; i++) emit_node(emitter, node->children[i]);
    yaml_sequence_end_event_initialize(&event);
  } else {
    yaml_mapping_start_event_initialize(&event, NULL, NULL, 1, YAML_BLOCK_MAPPING_STYLE);
    yaml_emitter_emit(emitter, &event);
    int cursor = 0;
    for (const Node *child; (child = key_next_child(node, &cursor));) {
      emit_name(emitter, child->name);
      emit_node(emitter, child);
    }
    yaml_mapping_end_event_initialize(&event);
  }
  yaml_emitter_emit(emitter, &event);
}

char *case_to_yaml(const Case *spec)
{
  Buffer buffer = {ALLOCATE(1, char), 0};
  yaml_emitter_t emitter;
  yaml_event_t event;
  if (!yaml_emitter_initialize(&emitter)) return buffer.text;
  yaml_emitter_set_output(&emitter, append, &buffer);
  yaml_emitter_set_unicode(&emitter, 1);
  yaml_emitter_set_width(&emitter, -1);
  yaml_stream_start_event_initialize(&event, YAML_UTF8_ENCODING);
  yaml_emitter_emit(&emitter, &event);
  yaml_document_start_event_initialize(&event, NULL, NULL, NULL, 1);
  yaml_emitter_emit(&emitter, &event);
  emit_node(&emitter, spec->source->root);
  yaml_document_end_event_initialize(&event, 1);
  yaml_emitter_emit(&emitter, &event);
  yaml_stream_end_event_initialize(&event);
  yaml_emitter_emit(&emitter, &event);
  yaml_emitter_delete(&emitter);
  return buffer.text;
}
