/* Decoding, and numbers as text. */
#include "fuzz.h"
#include "text/text.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  Diagnostics found = {0};
  char *text = text_decode("input", (const char *)data, size, &found);
  fuzz_check_verdict(text != NULL, &found);
  if (!text) return 0;
  REQUIRE(!strchr(text, '\r'));
  REQUIRE(!strchr(text_excerpt(text).text, '\n'));
  double value = 0, again = 0;
  if (number_parse(text, &value)) REQUIRE(number_parse(number_format(value).text, &again) && again == value);
  free(text);
  return 0;
}
