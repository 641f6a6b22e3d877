/* The second pass over `grid`. */
#pragma once

#include "case/reader.h"

void read_grid(Reader *reader);
