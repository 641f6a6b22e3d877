#pragma once

#include "case/reader.h"

/* After the parameters, and before any expression that may use an input is looked at. */
void declare_inputs(Reader *reader);

/* After the grid, the time, the reference scales and the bodies. */
void read_ramps(Reader *reader);
