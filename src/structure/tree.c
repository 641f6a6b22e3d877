#include "tree.h"

static const Frame laboratory = {.direction = {1, 0}};

static const Frame *parent_frame(const Link *link)
{
  return link->parent ? &link->parent->trial.frame : &laboratory;
}

bool link_slides(const Link *link)
{
  const Motion *motion = link->body.spec->motion;
  return motion_varies(&motion[COORDINATE_X]) || motion_varies(&motion[COORDINATE_Y]);
}

bool link_turns(const Link *link)
{
  return motion_varies(&link->body.spec->motion[COORDINATE_ANGLE]);
}

static bool can_turn(const Link *link)
{
  for (; link; link = link->parent)
    if (link_turns(link)) return true;
  return false;
}

void link_connect(Link *link, const Link *parent, int *unknown_count)
{
  Body *body = &link->body;
  link->parent = parent;
  link->innermost = parent ? parent->innermost : NULL;
  for (Coordinate c = 0; c < PLANAR_COORDINATES; c++) {
    if (body->spec->motion[c].kind != MOTION_SPRUNG) continue;
    link->joints[c] = (TreeJoint){(*unknown_count)++, c, link, link->innermost};
    link->innermost = &link->joints[c];
  }
  body->moves = link->kind || link_slides(link) || link_turns(link) || (parent && parent->body.moves);
  body->advected = link->kind && link->kind->advected;
  body->fills_area = body->advected && link->kind->displaced_loads;
  body->follows_flow = (link->kind && !link->kind->preview) || link->innermost;
  body->encloses_spin =
      outline_is_solid(&body->spec->outline) && (link->kind ? link->kind->volume_rule != NULL : can_turn(link));
}

void link_start(Link *link)
{
  for (Coordinate c = 0; c < PLANAR_COORDINATES; c++) {
    const Motion *motion = &link->body.spec->motion[c];
    if (motion->kind != MOTION_SPRUNG) continue;
    link->trial.coordinates[c] = motion->initial;
    link->trial.rates[c] = motion->initial_rate;
  }
  link_drive(link, 0);
  link_place(link);
  link->accepted = link->trial;
  link->first_angle = link->trial.frame.pose.angle;
}

void link_drive(Link *link, double time)
{
  for (Coordinate c = 0; c < PLANAR_COORDINATES; c++) {
    const Motion *motion = &link->body.spec->motion[c];
    if (motion->kind != MOTION_PRESCRIBED) continue;
    link->trial.coordinates[c] = waveform_value(motion->path, time);
    link->trial.rates[c] = waveform_rate(motion->path, time);
  }
}

/* q⁺ = q + Δt(v + v⁺)/2, within the stops */
void link_advance(Link *link, double dt, const double *velocities)
{
  for (Coordinate c = 0; c < PLANAR_COORDINATES; c++) {
    if (link->body.spec->motion[c].kind != MOTION_SPRUNG) continue;
    const double rate = velocities[link->joints[c].unknown];
    link->trial.rates[c] = rate;
    link->trial.coordinates[c] =
        stop_confine(link->stops[c], &link->body.spec->motion[c],
                     link->accepted.coordinates[c] + dt * (link->accepted.rates[c] + rate) / 2);
  }
  link_place(link);
}

void link_place(Link *link)
{
  const Frame *parent = parent_frame(link);
  Body *body = &link->body;
  const Pose placement = body->spec->placement;
  const double *q = link->trial.coordinates, *v = link->trial.rates;
  const Vec2 origin = vec2_add(placement.origin, (Vec2){q[COORDINATE_X], q[COORDINATE_Y]});
  const Vec2 sliding = vec2_turn((Vec2){v[COORDINATE_X], v[COORDINATE_Y]}, parent->direction);

  const Pose pose = {frame_position(parent, origin), parent->pose.angle + placement.angle + q[COORDINATE_ANGLE]};
  const Frame frame = {pose, vec2_direction(pose.angle), vec2_add(frame_velocity(parent, origin), sliding),
                       parent->spin + v[COORDINATE_ANGLE]};
  link->trial.frame = frame;
  link->trial.axis = parent->direction;

  for (Coordinate c = 0; c < PLANAR_COORDINATES; c++) {
    body->coordinates[c] = q[c];
    body->rates[c] = v[c];
  }
  body->origin = vector_of(pose.origin);
  body->linear_velocity = vector_of(frame.velocity);
  body->rotation = (Vector){0, 0, pose.angle};
  body->angular_velocity = (Vector){0, 0, frame.spin};
}

Outline link_outline(const Link *link)
{
  if (link->kind) return link->kind->outline(link->deformable);
  return frame_outline(&link->trial.frame, &link->body.spec->outline);
}

void link_set_loads(Link *link, PlanarLoads loads)
{
  link->body.loads = (Loads){vector_of(loads.force), {0, 0, loads.torque}, loads.power};
}

Vec2 joint_jacobian(const TreeJoint *joint, const LinkState *state, Vec2 position)
{
  if (joint->coordinate == COORDINATE_X) return state->axis;
  if (joint->coordinate == COORDINATE_Y) return vec2_perpendicular(state->axis);
  return vec2_perpendicular(vec2_sub(position, state->frame.pose.origin));
}

Vec2 joint_jacobian_rate(const TreeJoint *joint, Vec2 velocity)
{
  const LinkState *state = &joint->link->trial;
  if (joint->coordinate == COORDINATE_ANGLE) return vec2_perpendicular(vec2_sub(velocity, state->frame.velocity));
  return vec2_scale(parent_frame(joint->link)->spin, vec2_perpendicular(joint_jacobian(joint, state, (Vec2){0, 0})));
}

/* The outer joint turns the inner one's Jacobian column if it is a hinge, and leaves it alone if it slides. */
Vec2 joint_curvature(const TreeJoint *first, const TreeJoint *second, Vec2 position)
{
  const TreeJoint *outer = first->unknown < second->unknown ? first : second;
  const TreeJoint *inner = outer == first ? second : first;
  if (outer->coordinate != COORDINATE_ANGLE) return (Vec2){0, 0};
  return vec2_perpendicular(joint_jacobian(inner, &inner->link->trial, position));
}
