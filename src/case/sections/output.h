/* The second pass over `output`. */
#pragma once

#include "case/reader.h"

void read_output(Reader *reader);
