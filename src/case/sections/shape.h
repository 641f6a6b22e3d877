/* The second pass over a body's `shape`. */
#pragma once

#include "case/reader.h"

void read_shape(Reader *reader, Node *shape, BodySpec *body, double default_marker_spacing);

/* Refuse `node` if the outline that it gives is smaller than a cell. */
void check_visible(Reader *reader, Node *node, const Outline *outline);
