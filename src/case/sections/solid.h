/* The second pass over a body's `solid`. */
#pragma once

#include "case/reader.h"

void read_solid(Reader *reader, Node *node, BodySpec *body);
