/* A body's `shape`. */
#include <string.h>

#include "case/check.h"
#include "geometry/import/outline_file.h"
#include "geometry/import/surface_file.h"
#include "geometry/planar/shapes.h"
#include "shape.h"
#include "text/text.h"

/* From the exact impulse of a cylinder that is started in a viscous fluid: see `scripts/validate inset`. */
double kernel_thickness(const CouplingSpec *coupling)
{
  static const double thickness[][3] = {[KERNEL_YANG3] = {0.36, 0.48},
                                        [KERNEL_ROMA3] = {0.31, 0.45, 0.43},
                                        [KERNEL_PESKIN4] = {0.44, 0.59},
                                        [KERNEL_IDW] = {0.69, 0.69}};
  return thickness[coupling->kernel][coupling->interpolation];
}

/* The corrected condition supposes a flat wall. At a corner it lets the flow slip round where it should separate, so a
 * shape with corners keeps the inset. A sharp edge has an end inset instead. */
static double default_inset(const Case *spec, const BodySpec *body)
{
  const double kernel_reach = 2 * spec->grid.spacing;
  const bool is_wall = body->kind == BODY_RIGID || body->kind == BODY_BEAM || body->kind == BODY_DEFORMING;
  if (!outline_is_solid(&body->outline)) return 0;
  if (spec->coupling.no_slip == NO_SLIP_PLAIN) return kernel_thickness(&spec->coupling);
  return is_wall && kernel_reach > 0 && outline_has_blunt_corner(&body->outline, kernel_reach)
             ? kernel_thickness(&spec->coupling)
             : 0;
}

/* From the exact resistance of a row of slats to creeping flow: see `scripts/validate end-inset`. */
double kernel_overhang(const CouplingSpec *coupling)
{
  static const double overhang[][3] = {[KERNEL_YANG3] = {0.93, 1.18},
                                       [KERNEL_ROMA3] = {0.78, 1.08, 1.09},
                                       [KERNEL_PESKIN4] = {1.24, 1.55},
                                       [KERNEL_IDW] = {1.82, 1.82}};
  return coupling->no_slip == NO_SLIP_PLAIN ? 0 : overhang[coupling->kernel][coupling->interpolation];
}

static bool make_file_outline(Reader *reader, const Node *shape, Outline *outline)
{
  const double chord = number_or(shape, "chord", 0);
  Table *table = table_of(reader, usable(shape, "path"));
  if (!table) return false;
  const bool made = usable(shape, "closed") && !isnan(chord) &&
                    outline_from_table(table, choice_of(shape, "closed"), chord, reader->found, outline);
  table_destroy(table);
  return made;
}

static bool make_naca_outline(Reader *reader, Node *shape, Outline *outline)
{
  const Node *code = usable(shape, "code");
  fill_number(reader, shape, "chord", 1);
  return code && usable(shape, "chord") &&
         outline_naca(code->text, number_of(shape, "chord"), code->where, reader->found, outline);
}

bool shape_type_is_spatial(const char *type)
{
  return choice_find((const char *const[]){"sphere", "ellipsoid", "box", "torus", NULL}, type) >= 0;
}

bool make_outline(Reader *reader, Node *shape, const char *type, Outline *outline)
{
  if (!strcmp(type, "file")) return make_file_outline(reader, shape, outline);
  if (!strcmp(type, "naca")) return make_naca_outline(reader, shape, outline);
  const double diameter = number_of(shape, "diameter"), length = number_of(shape, "length");
  const double width = number_of(shape, "width"), height = number_of(shape, "height");
  if (diameter > 0)
    *outline = outline_ellipse(diameter, diameter);
  else if (length > 0)
    *outline = outline_plate(length);
  else if (width > 0 && height > 0)
    *outline = strcmp(type, "ellipse") ? outline_rectangle(width, height) : outline_ellipse(width, height);
  return outline->count > 0;
}

static double outline_size(const Outline *outline)
{
  const Box bounds = outline_measure(outline).bounds;
  const Vec2 extent = vec2_sub(bounds.high, bounds.low);
  return outline->closed ? fmax(extent.x, extent.y) : vec2_length(extent);
}

void check_size_in_cells(Reader *reader, Node *shape, double size, double inset)
{
  const double cell = reader->spec->grid.spacing;
  if (size < cell)
    refuse(reader, shape, "is smaller than a cell of %s, so the flow cannot see it; enlarge it, or lower grid.spacing",
           number_format(cell).text);
  if (2 * inset * cell > size && inset > 1)
    refuse(reader, shape, "has an inset past its own middle; inset is in cells, and about 0.5 is right");
}

void check_visible(Reader *reader, Node *node, const Outline *outline)
{
  check_size_in_cells(reader, node, outline_size(outline), 0);
}

static void check_size(Reader *reader, Node *shape, const BodySpec *body)
{
  const double cell = reader->spec->grid.spacing, size = outline_size(&body->outline);
  const OutlineMeasures measures = outline_measure(&body->outline);
  check_size_in_cells(reader, shape, size, body->outline.closed ? body->inset : 0);

  const double markers = measures.length / (body->marker_spacing * cell);
  if (isnan(markers) || reader->markers > CASE_MAX_MARKERS) return;
  reader->markers += markers;
  if (reader->markers > CASE_MAX_MARKERS)
    refuse(reader, shape, "takes the case past the limit of %d markers; %s", CASE_MAX_MARKERS,
           outline_looks_like_percent(&body->outline) ? "if the outline is in percent of chord, scale it with chord"
                                                      : "check its size, grid.spacing and marker_spacing");
}

void read_shape(Reader *reader, Node *shape, BodySpec *body, double default_marker_spacing)
{
  Node *type = usable(shape, "type"), *path = usable(shape, "path");
  if (type && shape_type_is_spatial(type->text))
    refuse(reader, type, "is %s, which is for 3-D; give grid.z, or use circle, ellipse or rectangle", type->text);
  if (path && surface_file_has_suffix(path->path))
    refuse(reader, path, "names a surface, which is for 3-D; give grid.z, or name an outline");
  if (!type || type->refused || !admit_points(reader, shape, 0) ||
      !make_outline(reader, shape, type->text, &body->outline)) {
    body->outline = (Outline){0};
    return;
  }
  body->outline.hollow = choice_of(shape, "hollow") == 1;
  if (body->outline.hollow && (!body->outline.closed || body->kind == BODY_FIBERS || body->kind == BODY_SOLID))
    refuse(reader, usable(shape, "hollow"), "is for the closed shape of a rigid body or a beam; leave it out");
  fill_number(reader, shape, "marker_spacing", default_marker_spacing);
  fill_number(reader, shape, "inset", default_inset(reader->spec, body));
  body->marker_spacing = number_of(shape, "marker_spacing");
  body->inset = number_of(shape, "inset");
  if (body->kind == BODY_RIGID || body->kind == BODY_BEAM || body->kind == BODY_DEFORMING)
    fill_number(reader, shape, "end_inset", kernel_overhang(&reader->spec->coupling));
  else if (usable(shape, "end_inset"))
    refuse(reader, usable(shape, "end_inset"), "is for rigid bodies and beams; leave it out");
  body->end_inset = number_or(shape, "end_inset", 0);
  admit_points(reader, shape, body->outline.count);
  check_size(reader, shape, body);
  if (usable(shape, "offset")) outline_shift(&body->outline, pair_of(shape, "offset"));
}
