/* The second pass over a body's `fibers`. */
#pragma once

#include "case/reader.h"

void read_fibers(Reader *reader, Node *node, BodySpec *body);
