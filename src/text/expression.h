/* What waveforms need of expressions. */
#pragma once

#include "waveform.h"

/* Report an error at the context's place, after its key. */
void context_error(ExpressionContext context, const char *format, ...) __attribute__((format(printf, 2, 3)));
