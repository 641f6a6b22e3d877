/* The second pass over a body's mass. */
#pragma once

#include "case/reader.h"

void read_mass(Reader *reader, Node *node, BodySpec *body);
