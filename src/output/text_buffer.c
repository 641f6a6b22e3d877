#include "text_buffer.h"

#include <string.h>

#include "base/memory.h"

void buffer_add(TextBuffer *buffer, const char *text)
{
  const size_t size = strlen(text) + 1;
  if (buffer->length + size > buffer->capacity) {
    buffer->capacity = 2 * (buffer->length + size);
    buffer->text = reallocate(buffer->text, buffer->capacity, 1);
  }
  memcpy(buffer->text + buffer->length, text, size);
  buffer->length += size - 1;
}

void buffer_add_char(TextBuffer *buffer, char character)
{
  buffer_add(buffer, (char[]){character, '\0'});
}

void buffer_format(TextBuffer *buffer, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  char *text = string_vformat(format, arguments);
  va_end(arguments);
  buffer_add(buffer, text);
  free(text);
}
