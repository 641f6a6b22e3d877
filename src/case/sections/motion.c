/* A body's `motion`. Users write angles in degrees, and stiffness, damping and torque per radian. */
#include "motion.h"

#include "base/sampling.h"
#include "function.h"

/* A stiffness or a damping. If it varies, this is the largest that it gets. */
static double read_coefficient(Reader *reader, Node *node, Waveform **in_time)
{
  enum { SAMPLES = 1000 };
  if (!node || node->key->type == NUMBER) return node ? node->number : NAN;
  *in_time = waveform_of(reader, node, 1);
  double largest = 0;
  for (int n = 0; n <= SAMPLES; n++) {
    const double time = scattered_time(reader->spec->time.end, n), value = waveform_value(*in_time, time);
    if (value < 0) refuse(reader, node, "is %.4g at t = %.4g; it must not be negative", value, time);
    largest = fmax(largest, value);
  }
  return largest;
}

static void read_limits(Reader *reader, Node *spring, double unit, Motion *motion)
{
  Node *limits = usable(spring, "limits");
  if (!limits) return;
  const Vec2 range = pair_of(spring, "limits");
  const double initial = number_of(spring, "initial");
  motion->has_limits = true;
  motion->limits[0] = unit * range.x;
  motion->limits[1] = unit * range.y;
  if (initial < range.x || initial > range.y)
    refuse(
        reader, limits,
        "leave out the start, %g; they bound the displacement from the body's placement, so widen them or set initial",
        initial);
}

static Motion read_spring(Reader *reader, Node *node, double unit)
{
  Motion motion = {.kind = MOTION_SPRUNG,
                   .initial = unit * number_of(node, "initial"),
                   .initial_rate = unit * number_of(node, "initial_rate"),
                   .load = read_load(reader, usable(node, "load"))};
  motion.stiffness = read_coefficient(reader, usable(node, "stiffness"), &motion.stiffness_in_time);
  motion.damping = read_coefficient(reader, usable(node, "damping"), &motion.damping_in_time);
  if (motion.load) waveform_watch(motion.load, motion.initial, motion.initial_rate);
  read_limits(reader, node, unit, &motion);
  return motion;
}

static Motion read_rate(Reader *reader, const Node *node, double unit)
{
  Waveform *rate = waveform_of(reader, usable(node, "rate"), unit);
  return (Motion){.kind = MOTION_PRESCRIBED, .path = waveform_integral(rate, unit * number_of(node, "initial"))};
}

static Motion read_coordinate(Reader *reader, Node *node, double unit)
{
  static const char *const words[] = {"fixed", "free", NULL};
  if (node->kind == NODE_MAP && !node_find(node, "table"))
    return node_find(node, "rate") ? read_rate(reader, node, unit) : read_spring(reader, node, unit);
  const int word = node->kind == NODE_MAP ? -1 : choice_find(words, node->text);
  if (word >= 0) return (Motion){.kind = word == 0 ? MOTION_FIXED : MOTION_SPRUNG};
  return (Motion){.kind = MOTION_PRESCRIBED, .path = read_function(reader, node, unit)};
}

void read_motion(Reader *reader, Node *motion, BodySpec *body)
{
  for (Coordinate i = 0; motion && i < coordinate_count(reader->dimension); i++) {
    Node *node = usable(motion, motion->key->keys[i].name);
    if (node) body->motion[i] = read_coordinate(reader, node, coordinate_is_angle(i) ? DEGREE : 1);
  }
}
