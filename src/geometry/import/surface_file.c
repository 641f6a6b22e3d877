/* Text STL and OBJ are both lines that start with a keyword, and share none that matters, so one parser reads them. */
#include <string.h>

#include "geometry/spatial/numbering.h"
#include "surface_file.h"
#include "surface_repair.h"
#include "text/text.h"

enum { SURFACE_MAX_BYTES = 256 << 20, MOST_TRIANGLES = 4000000, MOST_CORNERS = 2048 /* of a face */ };
enum { STL_HEADER = 84, STL_RECORD = 50 }; /* bytes */

/* Beyond these, the moments of inertia would overflow or underflow. */
static const double LARGEST_COORDINATE = 1e30, LEAST_SIZE = 1e-30;

#define SPACES " \t\f\v"

typedef struct {
  Location where;
  Diagnostics *found;
  TriangleMesh *mesh;
  char *words; /* the rest of the line, for strtok_r */
  int corners[MOST_CORNERS], corner_count;
  bool is_in_facet, is_in_solid;
} SurfaceParser;

static bool complain(SurfaceParser *parser, const char *problem)
{
  diagnose_error(parser->found, parser->where, "%s; export the surface again", problem);
  return false;
}

static bool has_room_for(SurfaceParser *parser, double triangles)
{
  if (triangles <= MOST_TRIANGLES) return true;
  diagnose_error(parser->found, parser->where, "the surface has more than %d triangles; export it more coarsely",
                 MOST_TRIANGLES);
  return false;
}

static bool add_point(SurfaceParser *parser, const double xyz[3])
{
  const Vector point = vector_load(xyz, 3, 0);
  if (!(vector_sum_norm(point) < LARGEST_COORDINATE)) return complain(parser, "a coordinate is huge or not a number");
  triangle_mesh_add_point(parser->mesh, point);
  return true;
}

static uint32_t little_endian(const char *bytes)
{
  uint32_t bits = 0;
  for (int i = 3; i >= 0; i--) bits = bits << 8 | (unsigned char)bytes[i];
  return bits;
}

/* Many binary files start with "solid", as text does. But their count of triangles has a zero byte, which text has only
 * in UTF-16 or UTF-32, and those show in the first bytes. */
static bool is_binary_stl(const char *bytes, size_t size)
{
  if (size < STL_HEADER) return false;
  const uint32_t count = little_endian(bytes + 80);
  if (size == STL_HEADER + (size_t)count * STL_RECORD) return true;
  const bool has_mark =
      memcmp(bytes, "\xff\xfe", 2) == 0 || memcmp(bytes, "\xfe\xff", 2) == 0 || memcmp(bytes, "\0\0\xfe\xff", 4) == 0;
  const bool is_wide = !bytes[0] != !bytes[1] && !bytes[4] != !bytes[5];
  return bytes[83] == 0 && !has_mark && !is_wide;
}

/* Some programs leave the count at 0, and some pad the file. Normals are ignored, as they are often wrong. */
static bool read_binary_stl(SurfaceParser *parser, const char *bytes, size_t size)
{
  const size_t held = (size - STL_HEADER) / STL_RECORD, stated = little_endian(bytes + 80);
  const size_t count = stated ? stated : held;
  if (count > held) {
    diagnose_error(parser->found, parser->where,
                   "the file is cut short, or is no STL: it holds %zu of %zu triangles; copy or export it again", held,
                   count);
    return false;
  }
  if (!has_room_for(parser, (double)count)) return false;
  if (count < held)
    diagnose_warning(parser->found, parser->where, "what follows the file's %zu triangles is ignored", count);
  for (int t = 0; t < (int)count; t++) {
    double xyz[9];
    for (int k = 0; k < 9; k++) {
      const uint32_t bits = little_endian(bytes + STL_HEADER + (size_t)t * STL_RECORD + 12 + 4 * k);
      float value;
      memcpy(&value, &bits, sizeof value);
      xyz[k] = value;
    }
    if (!add_point(parser, xyz) || !add_point(parser, xyz + 3) || !add_point(parser, xyz + 6)) return false;
    triangle_mesh_add_triangle(parser->mesh, 3 * t, 3 * t + 1, 3 * t + 2);
  }
  return true;
}

static char *next_word(SurfaceParser *parser)
{
  char *word = strtok_r(NULL, SPACES, &parser->words);
  return word && *word != '#' ? word : NULL;
}

/* A weight or a colour may follow. Spaces part the numbers, so a comma is a decimal mark. */
static bool read_point(SurfaceParser *parser)
{
  double xyz[3] = {0};
  for (int k = 0; k < 3; k++) {
    char *word = next_word(parser);
    if (!word) return complain(parser, "this vertex has fewer than three coordinates");
    if (strchr(word, ',') && number_is_spelt(word, ',')) number_respell(word);
    if (number_parse(word, &xyz[k])) continue;
    diagnose_error(parser->found, parser->where, "'%s' is not a number; write it like -0.25", text_excerpt(word).text);
    return false;
  }
  return add_point(parser, xyz);
}

static bool add_corner(SurfaceParser *parser, int point)
{
  if (parser->corner_count == MOST_CORNERS)
    return complain(parser, "this face has too many corners, so triangulate it");
  parser->corners[parser->corner_count++] = point;
  return true;
}

static bool finish_face(SurfaceParser *parser)
{
  if (parser->corner_count < 3) return complain(parser, "this face has fewer than three corners");
  triangle_mesh_add_polygon(parser->mesh, parser->corners, parser->corner_count);
  parser->corner_count = 0;
  parser->is_in_facet = false;
  return has_room_for(parser, parser->mesh->triangle_count);
}

/* A corner is vertex/texture/normal. Vertices count from 1, or back from −1. */
static bool read_obj_face(SurfaceParser *parser)
{
  const int count = parser->mesh->point_count;
  for (char *word; (word = next_word(parser));) {
    word[strcspn(word, "/")] = '\0';
    double index = 0;
    if (!number_parse(word, &index) || index != floor(index) || index == 0 || fabs(index) > count) {
      diagnose_error(parser->found, parser->where, "'%s' is not one of the %d vertices above; export the surface again",
                     text_excerpt(word).text, count);
      return false;
    }
    if (!add_corner(parser, index > 0 ? (int)index - 1 : count + (int)index)) return false;
  }
  return finish_face(parser);
}

/* Other keywords are for names, normals, textures and materials. */
static bool read_line(SurfaceParser *parser, char *line)
{
  const char *key = strtok_r(line, SPACES, &parser->words);
  if (!key) return true;
  if (text_equal_ignoring_case(key, "v")) return read_point(parser);
  if (text_equal_ignoring_case(key, "f")) return read_obj_face(parser);
  if (text_equal_ignoring_case(key, "vertex")) {
    parser->is_in_facet = true;
    return read_point(parser) && add_corner(parser, parser->mesh->point_count - 1);
  }
  if (text_equal_ignoring_case(key, "endloop")) return finish_face(parser);
  if (text_equal_ignoring_case(key, "facet") && parser->is_in_facet)
    return complain(parser, "the facet above this one has no endloop");
  if (text_equal_ignoring_case(key, "solid")) parser->is_in_solid = true;
  if (text_equal_ignoring_case(key, "endsolid") || text_equal_ignoring_case(key, "end")) parser->is_in_solid = false;
  return strcmp(key, "surf") != 0 || complain(parser, "this is a free-form surface, which must be meshed to polygons");
}

static bool read_text(SurfaceParser *parser, char *text)
{
  for (int lines = 0; *text;) {
    parser->where.line = ++lines;
    const char first = text[strspn(text, SPACES)];
    char *end = text + strcspn(text, "\n");
    while ((first == 'f' || first == 'v') && *end && end[-1] == '\\') { /* OBJ continues a line so */
      end[-1] = *end = ' ';
      end += strcspn(end, "\n");
      lines++;
    }
    char *line = text;
    text = *end ? end + 1 : end;
    *end = '\0';
    if (!read_line(parser, line)) return false;
  }
  if (parser->is_in_facet) return complain(parser, "the file is cut short");
  /* A solid that lacks triangles is refused for its holes, but nothing else would show it in a sheet. */
  if (parser->is_in_solid && !parser->mesh->closed)
    diagnose_warning(parser->found, parser->where, "there is no endsolid; check that the file is not cut short");
  return true;
}

static bool apply_scale(TriangleMesh *mesh, double scale, Location file, Diagnostics *found)
{
  Bounds bounds = bounds_empty();
  for (int p = 0; p < mesh->point_count; p++)
    bounds = bounds_include(bounds, mesh->points[p] = vector_scale(scale, mesh->points[p]));
  const double size = vector_length(bounds_size(bounds));
  if (scale > 0 && size >= LEAST_SIZE && size < 4 * LARGEST_COORDINATE) return true;
  diagnose_error(found, file, "a scale of %g leaves the surface no usable size; check `scale`", scale);
  return false;
}

bool surface_file_parse(const char *path, const char *bytes, size_t size, double scale, bool closed, Diagnostics *found,
                        TriangleMesh *mesh)
{
  *mesh = (TriangleMesh){.closed = closed};
  const Location file = {path, 0};
  SurfaceParser parser = {.where = file, .found = found, .mesh = mesh};
  const bool is_binary = is_binary_stl(bytes, size);
  char *text = is_binary ? NULL : text_decode(path, bytes, size, found);
  const bool is_read = is_binary ? read_binary_stl(&parser, bytes, size) : text && read_text(&parser, text);
  free(text);
  if (is_read && surface_repair(mesh, file, found) && apply_scale(mesh, scale, file, found)) return true;
  triangle_mesh_destroy(mesh);
  return false;
}

bool surface_file_read(const char *path, double scale, bool closed, Location where, Diagnostics *found,
                       TriangleMesh *mesh)
{
  *mesh = (TriangleMesh){0};
  size_t size = 0;
  char *bytes = bytes_read(path, SURFACE_MAX_BYTES, where, found, &size);
  const bool is_read = bytes && surface_file_parse(path, bytes, size, scale, closed, found, mesh);
  free(bytes);
  return is_read;
}

bool surface_file_has_suffix(const char *path)
{
  const char *suffix = strrchr(path, '.');
  return suffix && (text_equal_ignoring_case(suffix, ".stl") || text_equal_ignoring_case(suffix, ".obj"));
}
