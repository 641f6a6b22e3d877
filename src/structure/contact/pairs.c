#include "pairs.h"

const Link *rigid_root(const Link *link)
{
  while (link->parent && !link->kind && !link_slides(link) && !link_turns(link)) link = link->parent;
  return link;
}

bool is_mounted_on(const Link *root, const Link *other)
{
  return root->parent && rigid_root(root->parent) == other;
}

bool has_tip_on(const Link *root, const Link *other)
{
  return root->tip_body && rigid_root(root->tip_body) == other;
}

bool share_hinge(const Link *a, const Link *b, double cell)
{
  return a->parent == b->parent && !link_slides(a) && !link_slides(b) && (a->body.moves || b->body.moves) &&
         vec2_distance(a->trial.frame.pose.origin, b->trial.frame.pose.origin) < cell;
}

bool move_together(const Link *a, const Link *b)
{
  return (!a->body.moves && !b->body.moves) || rigid_root(a) == rigid_root(b);
}

Box link_bounds(const Structure *structure, const Link *link)
{
  const Body *body = &link->body;
  if (link->kind) {
    const double beyond_markers = body->spec->marker_spacing + body->spec->inset + body->spec->end_inset;
    return box_grow(bounding_box(structure->marker_positions + body->first_marker, body->marker_count),
                    beyond_markers * structure->parameters.cell);
  }
  const Box box = link->bounds;
  const Vec2 corners[] = {box.low, {box.high.x, box.low.y}, box.high, {box.low.x, box.high.y}};
  Box bounds = box_empty();
  for (int i = 0; i < 4; i++) bounds = box_include(bounds, frame_position(&link->trial.frame, corners[i]));
  const Vec2 centre = frame_position(&link->trial.frame, point_between(box.low, box.high, 0.5));
  return box_common(bounds, box_grow((Box){centre, centre}, link->radius));
}

BoxPairs find_near_pairs(const Structure *structure, bool (*takes_part)(const Link *link), double distance)
{
  Bounds *boxes = ALLOCATE(structure->body_count, Bounds);
  for (int b = 0; b < structure->body_count; b++) {
    const Link *link = &structure->links[b];
    boxes[b] = takes_part(link) ? bounds_of(box_grow(link_bounds(structure, link), distance / 2)) : bounds_empty();
  }
  const BoxPairs pairs = box_pairs_find(boxes, structure->body_count, 2, structure->parameters.period);
  free(boxes);
  return pairs;
}

bool is_constrained_shape(const Link *link)
{
  return !link->body.advected && !body_is_bare(link->body.spec);
}
