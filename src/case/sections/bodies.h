/* The second pass over `bodies`. */
#pragma once

#include "case/reader.h"

void read_bodies(Reader *reader);
