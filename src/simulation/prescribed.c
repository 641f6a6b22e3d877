#include "prescribed.h"

#include "base/memory.h"

void prescribed_visit(const Case *spec, void (*visit)(void *context, const Case *spec, PrescribedFunction function),
                      void *context)
{
  static const char *const walls[] = {"flow.walls.bottom", "flow.walls.top", "flow.walls.left", "flow.walls.right"};
  for (int axis = 0; axis < spec->grid.dimension; axis++)
    visit(context, spec, (PrescribedFunction){.waveform = spec->flow.freestream[axis], .key = "flow.freestream"});
  for (size_t side = 0; side < LENGTH_OF(walls); side++)
    visit(context, spec, (PrescribedFunction){.waveform = spec->flow.walls[side], .key = walls[side]});
  for (const BodySpec *body = spec->bodies; body < spec->bodies + spec->body_count; body++)
    for (Coordinate c = 0; c < COORDINATE_COUNT; c++) {
      const Motion *motion = &body->motion[c];
      const bool is_path = motion->kind == MOTION_PRESCRIBED;
      char *key = string_format("bodies.%s.motion.%s%s", body->name, coordinate_name(c), is_path ? "" : ".load");
      visit(context, spec, (PrescribedFunction){is_path ? motion->path : motion->load, key, is_path, body, c});
      free(key);
    }
}
