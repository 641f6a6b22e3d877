/* Meshes that fill an outline. */
#pragma once

#include "mesh.h"

/* Quadrilaterals with sides of about `size` that fill a closed outline. */
Mesh mesh_from_outline(const Outline *outline, double size);
