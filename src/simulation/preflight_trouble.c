#include "preflight_trouble.h"

#include <stdio.h>

#include "base/memory.h"

/* In cells: half the widest kernel. */
enum { WALL_MARGIN = 2 };

/* For messages: "(1, 2)", or "[0, 1] by [0, 2]". */
typedef struct {
  char text[96];
} PlaceText;

static PlaceText describe_point(const Case *spec, Vector point)
{
  PlaceText place;
  size_t length = 0;
  for (int axis = 0; axis < spec->grid.dimension; axis++)
    length += (size_t)snprintf(place.text + length, sizeof place.text - length, "%s%.4g%s", axis == 0 ? "(" : ", ",
                               vector_component(point, axis), axis + 1 == spec->grid.dimension ? ")" : "");
  return place;
}

static PlaceText describe_bounds(const Case *spec, Bounds bounds)
{
  PlaceText place;
  size_t length = 0;
  for (int axis = 0; axis < spec->grid.dimension; axis++)
    length +=
        (size_t)snprintf(place.text + length, sizeof place.text - length, "%s[%.4g, %.4g]", axis == 0 ? "" : " by ",
                         vector_component(bounds.low, axis), vector_component(bounds.high, axis));
  return place;
}

static Bounds shifted(Bounds bounds, Vector travel)
{
  return (Bounds){vector_add(bounds.low, travel), vector_add(bounds.high, travel)};
}

/* How far a point lies outside the bounds along each axis; negative where it is inside. */
static Vector excess_over(Bounds bounds, Vector point)
{
  return vector_max(vector_sub(bounds.low, point), vector_sub(point, bounds.high));
}

/* Whether any marker is outside the bounds. If so, `place` is the one that is farthest outside. */
static bool find_outside(const Structure *structure, const Body *body, Bounds bounds, Vector *place)
{
  const Markers *markers = structure_markers(structure);
  bool found = false;
  double most = 0;
  for (int m = body->first_marker; m < body->first_marker + body->marker_count; m++) {
    const Vector position = marker_position(markers, m);
    if (bounds_contain(bounds, position)) continue;
    const Vector excess = excess_over(bounds, position);
    const double largest = fmax(fmax(excess.x, excess.y), excess.z);
    if (found && largest <= most) continue;
    found = true;
    most = largest;
    *place = position;
  }
  return found;
}

/* The name of the first axis along which a point is outside. */
static char axis_exceeded(const Case *spec, Bounds bounds, Vector point)
{
  int axis = 0;
  while (axis + 1 < spec->grid.dimension && !(vector_component(excess_over(bounds, point), axis) > 0)) axis++;
  return "xyz"[axis];
}

static const char *other_remedy(const Case *spec, const Body *body)
{
  if (body_looks_like_percent(body->spec)) return ", or, if its outline is in percent of chord, set shape.chord";
  const bool could_follow = body->moves && spec->follow < 0 && grid_has_side(&spec->grid, SIDE_UNBOUNDED);
  return could_follow ? ", or set grid.follow if it travels" : ", or move the body";
}

static char *trouble_with_edge(const Case *spec, const Structure *structure, const Body *body, Vector travel,
                               bool has_moved)
{
  const Grid *grid = &spec->grid;
  if (grid_has_side(grid, SIDE_PERIODIC)) return NULL;
  const bool has_walls = grid_has_side(grid, SIDE_WALL);
  const int margin = has_walls ? WALL_MARGIN : GRID_MARKER_MARGIN;
  const Bounds level = shifted(grid_bounds(grid, 0), travel);
  const Bounds allowed = bounds_grow(level, grid->dimension, -margin * grid->spacing);
  Vector place;
  if (!find_outside(structure, body, allowed, &place)) return NULL;
  if (has_walls && has_moved)
    return string_format("body '%s' comes within %d cells of a wall, at %s; bodies do not land on walls, so end "
                         "the run before this with time.end, or refine grid.spacing to follow it closer",
                         body->spec->name, margin, describe_point(spec, place).text);
  return string_format("body '%s' reaches %s, but must stay %d cells inside the %s, %s; widen grid.%c%s",
                       body->spec->name, describe_point(spec, place).text, margin, has_walls ? "walls" : "finest level",
                       describe_bounds(spec, level).text, axis_exceeded(spec, allowed, place),
                       other_remedy(spec, body));
}

static char *trouble_with_subdomain(const Case *spec, const Structure *structure, const Body *body, Vector travel)
{
  if (!spec->coupling.has_subdomain || !body->moves || body->advected) return NULL;
  const Bounds allowed = shifted(spec->coupling.subdomain, travel);
  Vector place;
  if (!find_outside(structure, body, allowed, &place)) return NULL;
  return string_format("body '%s' reaches %s, outside the sub-domain, %s; widen "
                       "coupling.subdomain.%c, or leave coupling.subdomain out",
                       body->spec->name, describe_point(spec, place).text, describe_bounds(spec, allowed).text,
                       axis_exceeded(spec, allowed, place));
}

char *trouble_with_place(const Case *spec, const Structure *structure, int body, Vector travel, bool has_moved)
{
  char *trouble = trouble_with_edge(spec, structure, structure_body(structure, body), travel, has_moved);
  return trouble ? trouble : trouble_with_subdomain(spec, structure, structure_body(structure, body), travel);
}

/* Whether one body could be mounted on the other by giving it that parent, and nothing else would then be refused. */
static bool could_be_child(const Case *spec, int child, int parent)
{
  if (spec->bodies[child].parent >= 0 || spec->bodies[parent].kind != BODY_RIGID) return false;
  for (int b = parent; b >= 0; b = spec->bodies[b].parent)
    if (b == child) return false;
  return true;
}

static char *trouble_at_start(const Case *spec, Contact contact)
{
  const int first = contact.bodies[0], second = contact.bodies[1];
  const BodySpec *one = &spec->bodies[first], *other = &spec->bodies[second];
  const Vector place = contact.place;
  if (contact.kind == CONTACT_ENCLOSED) {
    const bool first_is_outer = body_shape(one).volume > body_shape(other).volume;
    return string_format(
        "body '%s' lies inside '%s', which is solid; move it out or, for a wall with fluid inside, set "
        "bodies.%s.shape.hollow to true",
        (first_is_outer ? other : one)->name, (first_is_outer ? one : other)->name,
        (first_is_outer ? one : other)->name);
  }
  const bool second_can = could_be_child(spec, second, first), first_can = could_be_child(spec, first, second);
  char *joined = NULL;
  if (contact.kind == CONTACT_NEAR && (first_can || second_can))
    joined = string_format(", or, if they are joined, make '%s' the parent of '%s' and place that in its frame",
                           (second_can ? one : other)->name, (second_can ? other : one)->name);
  else if (contact.kind == CONTACT_NEAR && (one->kind == BODY_BEAM || other->kind == BODY_BEAM))
    joined = string_copy(", since a beam can be held by its parent alone");
  char *trouble =
      string_format("bodies '%s' and '%s' overlap or touch near %s; move them more than grid.spacing apart%s",
                    one->name, other->name, describe_point(spec, place).text, joined ? joined : "");
  free(joined);
  return trouble;
}

char *trouble_with_contact(const Case *spec, Contact contact, bool at_start)
{
  int child = contact.bodies[1], other = contact.bodies[0];
  if (spec->bodies[other].parent == child) {
    child = contact.bodies[0];
    other = contact.bodies[1];
  }
  const char *child_name = spec->bodies[child].name, *other_name = spec->bodies[other].name;
  const Vector place = contact.place;
  if (spec->bodies[child].parent == other && !(at_start && contact.kind == CONTACT_ENCLOSED))
    return string_format("body '%s' %s its parent '%s' near %s; %s", child_name, at_start ? "overlaps" : "passes into",
                         other_name, describe_point(spec, place).text,
                         at_start ? "change its position or angle"
                                  : "bodies do not push each other away, so limit its motion or stiffen it");
  if (at_start) return trouble_at_start(spec, contact);
  return string_format("bodies '%s' and '%s' come within a cell of each other near %s; bodies do not push "
                       "each other away, so keep them apart, or refine grid.spacing to resolve the gap",
                       other_name, child_name, describe_point(spec, place).text);
}

char *bodies_find_trouble(const Case *spec, Structure *structure, Vector grid_origin)
{
  for (int b = 0; b < spec->body_count; b++) {
    const Body *body = structure_body(structure, b);
    if (body->is_inverted)
      return string_format("an element of body '%s' turned inside out near %s; raise solid.c1 or "
                           "solid.bulk_modulus, or lower time.step",
                           body->spec->name, describe_point(spec, body->inversion).text);
    char *trouble = trouble_with_place(spec, structure, b, vector_sub(grid_origin, spec->grid.origin), true);
    if (trouble) return trouble;
  }
  const Contact contact = structure_find_contact(structure);
  return contact.found ? trouble_with_contact(spec, contact, false) : NULL;
}
