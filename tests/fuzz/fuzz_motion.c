/* Motion tables, with each way of choosing the column. */
#include <math.h>

#include "fuzz.h"
#include "text/motion_table.h"
#include "text/waveform.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  static const char *const columns[] = {NULL, "angle", "3"};
  Diagnostics found = {0};
  Table *table = fuzz_table(data, size, &found);
  for (int choice = 0; table && choice < 6; choice++) {
    const ExpressionContext context = {.found = &found};
    Waveform *waveform = waveform_from_table(table, columns[choice / 2], choice % 2, 1, context);
    if (waveform) motion_table_check_units(table, columns[choice / 2], (TableUnits){.is_angle = choice % 2}, context);
    fuzz_check_verdict(waveform != NULL, &found);
    const bool covers = waveform_check_covers(waveform, 1, context);
    fuzz_check_verdict(covers, &found);
    if (covers) REQUIRE(isfinite(waveform_value(waveform, 0.3)) && isfinite(waveform_rate(waveform, 0.3)));
    waveform_destroy(waveform);
  }
  table_destroy(table);
  diagnostics_clear(&found);
  return 0;
}
