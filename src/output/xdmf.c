#include "xdmf.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/memory.h"
#include "durable.h"
#include "hdf5_reader.h"
#include "snapshot.h"
#include "text/text.h"
#include "text_buffer.h"

static const char head[] = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Xdmf Version=\"2.0\">\n<Domain>\n"
                           "<Grid Name=\"series\" GridType=\"Collection\" CollectionType=\"Temporal\">\n";
static const char tail[] = "</Grid>\n</Domain>\n</Xdmf>\n";

/* In 2-D, each level lies this many of its cells behind the plane z = 0, so that a viewer draws finer levels over
 * coarser. */
static const double LEVEL_DEPTH = 0.01;

/* A snapshot keeps what only these indexes need under this group, by the paths of what it stands for. */
#define VIEWER_GROUP "/xdmf"

static const char *const axis_names[MAX_DIMENSION] = {"x", "y", "z"};

/* A mesh that a body's group may hold, by the names of its datasets. */
typedef struct {
  const char *label, *topology, *points, *cells;
  const char *vectors[4]; /* at the points; ends with NULL */
} BodyMesh;

static const BodyMesh body_meshes[] = {
    {"", "Polyline", "outline", "outline_segments", {NULL}},
    {" surface", "Polyline", "surface_position", "surface_segments", {"traction", "surface_normal", "cp", NULL}},
    {" mesh", "Quadrilateral", "mesh_position", "mesh_cells", {"stress", NULL}},
    {"", "Triangle", "vertices", "triangles", {NULL}},
    {" surface", "Triangle", "surface_position", "surface_triangles", {"traction", "surface_normal", "cp", NULL}},
};

void xdmf_store_axes(Hdf5Writer *writer, const Grid *grid, int level)
{
  const Vector low = grid_bounds(grid, level).low;
  for (int axis = 0; axis < grid->dimension && axis < MAX_DIMENSION; axis++) {
    const int count = grid->cells[axis] + 1;
    char *path = string_format(VIEWER_GROUP "%s", level_path(level, axis_names[axis]).text);
    double *coordinates = ALLOCATE(count, double);
    for (int i = 0; i < count; i++)
      coordinates[i] = vector_component(low, axis) + i * vector_component(grid_cell(grid, level), axis);
    hdf5_add_array(writer, path, H5T_NATIVE_DOUBLE, (size_t)count, 1, coordinates);
    free(coordinates);
    free(path);
  }
}

void xdmf_store_pairs(Hdf5Writer *writer, const char *group, const char *name, int count, const double *pairs)
{
  char *path = string_format(VIEWER_GROUP "%s/%s", group, name);
  double *triples = ALLOCATE(3 * count, double);
  for (int i = 0; i < count; i++) memcpy(triples + 3 * i, pairs + 2 * i, 2 * sizeof(double));
  hdf5_add_array(writer, path, H5T_NATIVE_DOUBLE, (size_t)count, 3, triples);
  free(triples);
  free(path);
}

typedef struct {
  TextBuffer *xml;
  hid_t file;
  const char *snapshot;
} Description;

static void add_escaped(TextBuffer *xml, const char *text)
{
  for (; *text; text++)
    if (strchr("<>&\"'", *text))
      buffer_format(xml, "&#%d;", *text);
    else
      buffer_add_char(xml, *text);
}

static bool find_dataset(Description about, const char *group, const char *name, DatasetShape *shape)
{
  char *path = string_format("%s/%s", group, name);
  const bool found = hdf5_get_shape(about.file, path, shape) && shape->rows > 0;
  free(path);
  return found;
}

/* `layers` is "1 " for a planar field, which readers take as a volume one vertex thick. */
static void add_data(Description about, const char *group, const char *name, const char *type, const char *layers)
{
  DatasetShape shape = {0};
  find_dataset(about, group, name, &shape);
  buffer_format(about.xml, "<DataItem Format=\"HDF\" NumberType=\"%s\" Precision=\"%zu\" Dimensions=\"%s%zu", type,
                shape.item_size, layers, shape.rows);
  for (int axis = 1; axis < shape.axes; axis++) buffer_format(about.xml, " %zu", (size_t)shape.extent[axis]);
  buffer_format(about.xml, "\">%s:", about.snapshot);
  add_escaped(about.xml, group);
  buffer_format(about.xml, "/%s</DataItem>", name);
}

static void add_attribute(Description about, const char *group, const char *name, const char *type, const char *layers)
{
  buffer_format(about.xml, "    <Attribute Name=\"%s\" AttributeType=\"%s\" Center=\"Node\">", name, type);
  add_data(about, group, name, "Float", layers);
  buffer_add(about.xml, "</Attribute>\n");
}

static void add_progression(TextBuffer *xml, double first, double step, size_t count)
{
  buffer_format(xml, "<DataItem Format=\"XML\" NumberType=\"Float\" Precision=\"8\" Dimensions=\"%zu\">", count);
  for (size_t i = 0; i < count; i++) buffer_format(xml, "%s%.17g", i > 0 ? " " : "", first + (double)i * step);
  buffer_add(xml, "</DataItem>");
}

/* Viewers disagree on whether an origin and a spacing start with x or with z, so each axis is given in full. A snapshot
 * of version 0.1.0 does not hold its axes. */
static void add_axis(Description about, const char *group, const char *name, double origin, double h, size_t count)
{
  char *stored = string_format(VIEWER_GROUP "%s", group);
  DatasetShape shape;
  if (find_dataset(about, stored, name, &shape))
    add_data(about, stored, name, "Float", "");
  else
    add_progression(about.xml, origin, h, count);
  free(stored);
}

/* The copy with three components, if the snapshot has one. */
static void add_vector(Description about, const char *group, const char *name)
{
  char *stored = string_format(VIEWER_GROUP "%s", group);
  DatasetShape shape;
  add_attribute(about, find_dataset(about, stored, name, &shape) ? stored : group, name, "Vector", "");
  free(stored);
}

static bool describe_level(Description about, int level)
{
  const LevelPath group = level_path(level, NULL);
  double origin[MAX_DIMENSION], h;
  DatasetShape shape;
  FieldKind kind = 0;
  while (kind < FIELD_COUNT && !find_dataset(about, group.text, field_names[kind], &shape)) kind++;
  if (kind == FIELD_COUNT) return false;
  const int dimension = shape.axes > 2 ? 3 : 2;
  if (!hdf5_get_numbers(about.file, group.text, "origin", dimension, origin) ||
      !hdf5_get_numbers(about.file, group.text, "spacing", 1, &h))
    return false;

  size_t counts[MAX_DIMENSION] = {1, 1, 1};
  for (int axis = 0; axis < dimension; axis++) counts[axis] = shape.extent[dimension - 1 - axis];
  buffer_format(about.xml,
                "  <Grid Name=\"level%d\">\n    <Topology TopologyType=\"3DRectMesh\" Dimensions=\"%zu %zu %zu\"/>\n"
                "    <Geometry GeometryType=\"VXVYVZ\">",
                level, counts[2], counts[1], counts[0]);
  for (int axis = 0; axis < dimension; axis++)
    add_axis(about, group.text, axis_names[axis], origin[axis], h, counts[axis]);
  if (dimension == 2) add_progression(about.xml, level > 0 ? -LEVEL_DEPTH * h : 0, 0, 1);
  buffer_add(about.xml, "</Geometry>\n");
  for (; kind < FIELD_COUNT; kind++)
    if (find_dataset(about, group.text, field_names[kind], &shape))
      add_attribute(about, group.text, field_names[kind], shape.axes > dimension ? "Vector" : "Scalar",
                    dimension == 2 ? "1 " : "");
  buffer_add(about.xml, "  </Grid>\n");
  return true;
}

static void describe_mesh(Description about, const char *group, const char *body, const BodyMesh *mesh)
{
  DatasetShape cells, points;
  if (!find_dataset(about, group, mesh->cells, &cells) || !find_dataset(about, group, mesh->points, &points)) return;
  buffer_add(about.xml, "  <Grid Name=\"");
  add_escaped(about.xml, body);
  buffer_format(about.xml, "%s\">\n    <Topology TopologyType=\"%s\" NumberOfElements=\"%zu\" NodesPerElement=\"%zu\">",
                mesh->label, mesh->topology, cells.rows, cells.columns);
  add_data(about, group, mesh->cells, "Int", "");
  buffer_format(about.xml, "</Topology>\n    <Geometry GeometryType=\"%s\">", points.columns == 3 ? "XYZ" : "XY");
  add_data(about, group, mesh->points, "Float", "");
  buffer_add(about.xml, "</Geometry>\n");
  for (const char *const *name = mesh->vectors; *name; name++) add_vector(about, group, *name);
  buffer_add(about.xml, "  </Grid>\n");
}

static bool describe_body(Description about, int index)
{
  char *body = hdf5_get_member(about.file, "/bodies", index);
  if (!body) return false;
  char *group = string_format("/bodies/%s", body);
  for (size_t m = 0; m < LENGTH_OF(body_meshes); m++) describe_mesh(about, group, body, &body_meshes[m]);
  free(group);
  free(body);
  return true;
}

static void describe_snapshot(TextBuffer *xml, const char *directory, const char *snapshot, XdmfSubject subject)
{
  char *path = path_join(directory, snapshot);
  const Description about = {xml, hdf5_open(path), snapshot};
  free(path);
  if (about.file < 0) return;
  double time;
  if (hdf5_get_numbers(about.file, "/", "time", 1, &time)) {
    buffer_format(xml,
                  "<Grid Name=\"%s\" GridType=\"Collection\" CollectionType=\"Spatial\">\n  <Time Value=\"%s\"/>\n",
                  subject == XDMF_FLOW ? "flow" : "bodies", number_format(time).text);
    for (int part = 0; subject == XDMF_FLOW ? describe_level(about, part) : describe_body(about, part);) part++;
    buffer_add(xml, "</Grid>\n");
  }
  H5Fclose(about.file);
}

PetscErrorCode xdmf_write(const char *directory, const char *name, XdmfSubject subject, char *const *snapshots,
                          long count)
{
  TextBuffer xml = {0};
  buffer_add(&xml, head);
  for (long s = 0; s < count; s++) describe_snapshot(&xml, directory, snapshots[s], subject);
  buffer_add(&xml, tail);
  const PetscErrorCode code = file_replace(directory, name, xml.text);
  free(xml.text);
  return code;
}

/* Blanks after the closing tags take the space first; then one write puts the new text over both. */
static int replace_tail(int descriptor, const TextBuffer *xml)
{
  const off_t size = lseek(descriptor, 0, SEEK_END);
  const size_t growth = xml->length - strlen(tail);
  char *blanks = memset(ALLOCATE(growth, char), ' ', growth);
  const int error = write_fully(descriptor, blanks, growth, size);
  free(blanks);
  return error ? error : write_fully(descriptor, xml->text, xml->length, size - (off_t)strlen(tail));
}

PetscErrorCode xdmf_append(const char *directory, const char *name, XdmfSubject subject, const char *snapshot)
{
  char *path = path_join(directory, name);
  const int descriptor = open(path, O_WRONLY | O_CLOEXEC);
  int error = descriptor < 0 ? errno : 0;
  if (!error) {
    TextBuffer xml = {0};
    describe_snapshot(&xml, directory, snapshot, subject);
    buffer_add(&xml, tail);
    error = replace_tail(descriptor, &xml);
    free(xml.text);
    if (close(descriptor) != 0 && !error) error = errno;
  }
  const PetscErrorCode code = error ? file_failure(path, "write it", error) : 0;
  free(path);
  return code;
}
