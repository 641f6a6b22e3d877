/* What acts along a sprung coordinate. */
#pragma once

#include "body.h"

typedef struct {
  double stiffness, damping;
  double resistance; /* K·q + C·v − load */
} SpringState;

static inline SpringState spring_at(const Motion *motion, double q, double v, double time)
{
  const double stiffness =
      motion->stiffness_in_time ? waveform_value(motion->stiffness_in_time, time) : motion->stiffness;
  const double damping = motion->damping_in_time ? waveform_value(motion->damping_in_time, time) : motion->damping;
  return (SpringState){stiffness, damping, stiffness * q + damping * v - waveform_value_at(motion->load, q, v, time)};
}
