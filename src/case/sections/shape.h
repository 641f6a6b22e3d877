/* The second pass over a body's `shape`. */
#pragma once

#include "case/reader.h"

void read_shape(Reader *reader, Node *shape, BodySpec *body, double default_marker_spacing);

/* Whether a `type` is one of those that only three dimensions have. */
bool shape_type_is_spatial(const char *type);

/* The outline of any other type. Returns whether there is one. */
bool make_outline(Reader *reader, Node *shape, const char *type, Outline *outline);

/* How far past its last marker the flow meets a thin edge, in cells. */
double kernel_overhang(const CouplingSpec *coupling);

/* Refuse a shape of this size if it is smaller than a cell, or than its inset, which is in cells. */
void check_size_in_cells(Reader *reader, Node *shape, double size, double inset);

/* Refuse `node` if the outline that it gives is smaller than a cell. */
void check_visible(Reader *reader, Node *node, const Outline *outline);
