/* Expressions in time. */
#include "fuzz.h"
#include "text/waveform.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  Diagnostics found = {0};
  Parameters parameters = {0};
  char *text = fuzz_string(data, size);
  REQUIRE(parameters_add(&parameters, "a", 2, (Location){0}, &found));
  fuzz_check_verdict(parameters_add(&parameters, text, 3, (Location){0}, &found), &found);

  Waveform *waveform =
      waveform_from_expression(text, 1, (ExpressionContext){.parameters = &parameters, .found = &found});
  fuzz_check_verdict(waveform != NULL, &found);
  (void)waveform_rate(waveform, 0.5);
  waveform_destroy(waveform);
  parameters_clear(&parameters);
  free(text);
  return 0;
}
