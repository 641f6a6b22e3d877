/* The second pass over `flow`, `reference` and `time`. */
#pragma once

#include "case/reader.h"

void read_flow(Reader *reader);
void read_time(Reader *reader);
void read_scheme(Reader *reader);
