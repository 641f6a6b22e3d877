#include "preflight_trouble.h"

#include "base/memory.h"

/* In cells: half the widest kernel. */
enum { WALL_MARGIN = 2 };

static Box shifted(Box box, Vec2 travel)
{
  return (Box){vec2_add(box.low, travel), vec2_add(box.high, travel)};
}

/* The marker that is farthest outside the box, or NULL if none is outside. */
static const Vec2 *farthest_outside(const Structure *structure, const Body *body, Box box)
{
  const Vec2 *position = structure_markers(structure)->position + body->first_marker, *farthest = NULL;
  double most = 0;
  for (const Vec2 *p = position; p < position + body->marker_count; p++) {
    if (box_contains(box, *p)) continue;
    const double excess = fmax(fmax(box.low.x - p->x, p->x - box.high.x), fmax(box.low.y - p->y, p->y - box.high.y));
    if (farthest && excess <= most) continue;
    farthest = p;
    most = excess;
  }
  return farthest;
}

static char axis_exceeded(Box box, Vec2 place)
{
  return place.x < box.low.x || place.x > box.high.x ? 'x' : 'y';
}

static const char *other_remedy(const Case *spec, const Body *body)
{
  if (outline_looks_like_percent(&body->spec->outline))
    return ", or, if its outline is in percent of chord, set shape.chord";
  const bool could_follow = body->moves && spec->follow < 0 && grid_has_side(&spec->grid, SIDE_UNBOUNDED);
  return could_follow ? ", or set grid.follow if it travels" : ", or move the body";
}

static char *trouble_with_edge(const Case *spec, const Structure *structure, const Body *body, Vec2 travel,
                               bool has_moved)
{
  const Grid *grid = &spec->grid;
  if (grid_has_side(grid, SIDE_PERIODIC)) return NULL;
  const bool has_walls = grid_has_side(grid, SIDE_WALL);
  const int margin = has_walls ? WALL_MARGIN : GRID_MARKER_MARGIN;
  const Box level = shifted(box_of(grid_bounds(grid, 0)), travel), allowed = box_grow(level, -margin * grid->spacing);
  const Vec2 *place = farthest_outside(structure, body, allowed);
  if (!place) return NULL;
  if (has_walls && has_moved)
    return string_format(
        "body '%s' comes within %d cells of a wall, at (%.4g, %.4g); bodies do not land on walls, so end "
        "the run before this with time.end, or refine grid.spacing to follow it closer",
        body->spec->name, margin, place->x, place->y);
  return string_format("body '%s' reaches (%.4g, %.4g), but must stay %d cells inside the %s, [%.4g, %.4g] by "
                       "[%.4g, %.4g]; widen grid.%c%s",
                       body->spec->name, place->x, place->y, margin, has_walls ? "walls" : "finest level", level.low.x,
                       level.high.x, level.low.y, level.high.y, axis_exceeded(allowed, *place),
                       other_remedy(spec, body));
}

static char *trouble_with_subdomain(const Case *spec, const Structure *structure, const Body *body, Vec2 travel)
{
  if (!spec->coupling.has_subdomain || !body->moves || body->advected) return NULL;
  const Box allowed = shifted(box_of(spec->coupling.subdomain), travel);
  const Vec2 *place = farthest_outside(structure, body, allowed);
  if (!place) return NULL;
  return string_format("body '%s' reaches (%.4g, %.4g), outside the sub-domain, [%.4g, %.4g] by [%.4g, %.4g]; widen "
                       "coupling.subdomain.%c, or leave coupling.subdomain out",
                       body->spec->name, place->x, place->y, allowed.low.x, allowed.high.x, allowed.low.y,
                       allowed.high.y, axis_exceeded(allowed, *place));
}

char *trouble_with_place(const Case *spec, const Structure *structure, int body, Vec2 travel, bool has_moved)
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
  const Vec2 place = contact.place;
  if (contact.kind == CONTACT_ENCLOSED) {
    const bool first_is_outer = outline_measure(&one->outline).area > outline_measure(&other->outline).area;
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
      string_format("bodies '%s' and '%s' overlap or touch near (%.4g, %.4g); move them more than grid.spacing apart%s",
                    one->name, other->name, place.x, place.y, joined ? joined : "");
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
  const Vec2 place = contact.place;
  if (spec->bodies[child].parent == other && !(at_start && contact.kind == CONTACT_ENCLOSED))
    return string_format("body '%s' %s its parent '%s' near (%.4g, %.4g); %s", child_name,
                         at_start ? "overlaps" : "passes into", other_name, place.x, place.y,
                         at_start ? "change its position or angle"
                                  : "bodies do not push each other away, so limit its motion or stiffen it");
  if (at_start) return trouble_at_start(spec, contact);
  return string_format("bodies '%s' and '%s' come within a cell of each other near (%.4g, %.4g); bodies do not push "
                       "each other away, so keep them apart, or refine grid.spacing to resolve the gap",
                       other_name, child_name, place.x, place.y);
}

char *bodies_find_trouble(const Case *spec, Structure *structure, Vector grid_origin)
{
  for (int b = 0; b < spec->body_count; b++) {
    const Body *body = structure_body(structure, b);
    if (body->is_inverted)
      return string_format("an element of body '%s' turned inside out near (%.4g, %.4g); raise solid.c1 or "
                           "solid.bulk_modulus, or lower time.step",
                           body->spec->name, body->inversion.x, body->inversion.y);
    char *trouble = trouble_with_place(spec, structure, b, vec2_of(vector_sub(grid_origin, spec->grid.origin)), true);
    if (trouble) return trouble;
  }
  const Contact contact = structure_find_contact(structure);
  return contact.found ? trouble_with_contact(spec, contact, false) : NULL;
}
