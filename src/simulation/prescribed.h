/* Every function of time that a case prescribes: the stream, the walls, and the bodies' paths and loads. */
#pragma once

#include "case/case.h"

typedef struct {
  Waveform *waveform;
  const char *key; /* lasts only as long as the visit */
  bool is_path;
  const BodySpec *body; /* NULL for the stream and the walls */
  Coordinate coordinate;
} PrescribedFunction;

/* Visits the constant ones too. */
void prescribed_visit(const Case *spec, void (*visit)(void *context, const Case *spec, PrescribedFunction function),
                      void *context);
