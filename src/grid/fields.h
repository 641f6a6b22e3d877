/* The fields that a flow gives on its vertices. Output takes all that it knows of them from this table. */
#pragma once

#include <stdbool.h>

/* In 3-D, FIELD_VORTICITY is the component along z, as it is in the plane. */
typedef enum {
  FIELD_VORTICITY,
  FIELD_STREAMFUNCTION,
  FIELD_U,
  FIELD_V,
  FIELD_PRESSURE,
  FIELD_W,
  FIELD_Q_CRITERION,
  FIELD_VORTICITY_X,
  FIELD_VORTICITY_Y,
  FIELD_COUNT
} FieldKind;

/* As users spell them, in case files and in output. */
#define FIELD_NAMES "vorticity", "streamfunction", "u", "v", "pressure", "w", "q_criterion"
extern const char *const field_names[FIELD_COUNT];

static inline bool field_exists(FieldKind kind, int dimension)
{
  return dimension == 2 ? kind < FIELD_W : kind != FIELD_STREAMFUNCTION;
}

static inline FieldKind velocity_field(int axis)
{
  return axis == 2 ? FIELD_W : (FieldKind)(FIELD_U + axis);
}

static inline FieldKind vorticity_field(int axis)
{
  return axis == 2 ? FIELD_VORTICITY : (FieldKind)(FIELD_VORTICITY_X + axis);
}

/* The name of one number: in 3-D, "vorticity" is the vector, and its last component is "vorticity_z". */
const char *field_component_name(FieldKind kind, int dimension);

/* What a probe records, in the order of its columns. */
typedef struct {
  int count;
  FieldKind kinds[FIELD_COUNT];
} FieldList;

FieldList probed_fields(int dimension);
