/* The built-in shapes. */
#pragma once

#include "base/diagnostics.h"
#include "outline.h"

/* Sizes must be positive. The caller destroys the result. */
Outline outline_ellipse(double width, double height);
Outline outline_rectangle(double width, double height);
Outline outline_plate(double length);

/* Returns false, with the cause in `found`, if the code names no NACA section. */
bool outline_naca(const char *code, double chord, Location where, Diagnostics *found, Outline *outline);
