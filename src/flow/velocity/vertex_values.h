/* The fields on the vertices, in the laboratory: the functions of Flow that read them. */
#pragma once

#include "velocity_flow.h"

Block vertex_values_layout(const Flow *flow);

/* The points of such a block. */
Cuboid block_cuboid(Block block);

PetscErrorCode vertex_values_field(Flow *base, const LaboratoryFrame *frame, FieldKind kind, int level, Block field);
PetscErrorCode vertex_values_sample(Flow *base, const LaboratoryFrame *frame, FieldKind kind, const Vector *points,
                                    int count, double *values);
