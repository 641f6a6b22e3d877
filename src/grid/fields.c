#include "fields.h"

const char *const field_names[FIELD_COUNT] = {FIELD_NAMES, "vorticity_x", "vorticity_y"};

const char *field_component_name(FieldKind kind, int dimension)
{
  return kind == FIELD_VORTICITY && dimension == 3 ? "vorticity_z" : field_names[kind];
}

FieldList probed_fields(int dimension)
{
  if (dimension == 2) return (FieldList){4, {FIELD_U, FIELD_V, FIELD_VORTICITY, FIELD_PRESSURE}};
  return (FieldList){
      7, {FIELD_U, FIELD_V, FIELD_W, FIELD_VORTICITY_X, FIELD_VORTICITY_Y, FIELD_VORTICITY, FIELD_PRESSURE}};
}
