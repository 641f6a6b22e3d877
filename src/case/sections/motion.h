/* The second pass over a body's `motion`. */
#pragma once

#include "case/reader.h"

void read_motion(Reader *reader, Node *motion, BodySpec *body);
