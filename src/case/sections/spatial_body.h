/* The second pass over a rigid body in three dimensions. */
#pragma once

#include "case/reader.h"

/* Its placement and motion. */
void read_spatial_frame(Reader *reader, Node *node, BodySpec *body);

/* Its shape and mass, once every body's frame and parent are known. */
void read_spatial_body(Reader *reader, Node *node, BodySpec *body);
