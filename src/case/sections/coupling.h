/* The second pass over `coupling` and `solver`. */
#pragma once

#include "case/reader.h"

void read_coupling(Reader *reader);
