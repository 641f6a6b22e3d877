/* What a solid reports: its history's columns, its stress, and whether it has turned inside out. */
#include <string.h>

#include "base/memory.h"
#include "solid_state.h"

/* Where a corner of an element is nearly flat at rest, as on a smooth outline, the strain there is 0/0. The nearest
 * Gauss point then stands in for it. */
static Shapes shapes_at_node(const Solid *solid, const Element *element, int node)
{
  Vec2 rest[ELEMENT_NODES];
  element_gather(element, solid->spec->mesh.points, rest);
  const Shapes shapes = element_shapes(rest, element_node_place(node));
  const double mean_jacobian = element->area / 4, flat = 0.25;
  return shapes.area > flat * mean_jacobian ? shapes : element->gauss[node];
}

static double tether_energy(const Solid *solid)
{
  double energy = 0;
  for (int n = 0; n < solid->node_count; n++) {
    const Vec2 stretch = vec2_sub(solid->trial.position[n], frame_position(solid->frame, solid->spec->mesh.points[n]));
    energy += solid->spec->tethers[n] * vec2_dot(stretch, stretch) / 2;
  }
  return energy;
}

static void look_for_inversion(const Solid *solid, const Element *element, const Vec2 *position, Body *body)
{
  for (int n = 0; n < ELEMENT_NODES; n++) {
    const Shapes at_node = shapes_at_node(solid, element, n), *near_node = &element->gauss[n];
    if (determinant(deformation_at(&at_node, position)) > 0 && determinant(deformation_at(near_node, position)) > 0)
      continue;
    body->is_inverted = true;
    body->inversion = vector_of(position[n]);
  }
}

void solid_measure(const void *self, Body *body)
{
  const Solid *solid = self;
  double rest_area = 0, area = 0, elastic = tether_energy(solid), kinetic = 0;
  Vec2 moment = {0, 0}, position[ELEMENT_NODES], velocity[ELEMENT_NODES];
  body->is_inverted = false;
  for (int e = 0; e < solid->element_count; e++) {
    const Element *element = &solid->elements[e];
    element_gather(element, solid->trial.position, position);
    element_gather(element, solid->trial.velocity, velocity);
    look_for_inversion(solid, element, position, body);
    rest_area += element->area;
    area += element_area(element, position);
    elastic += element_energy(element, &solid->spec->rubber, position);
    for (int a = 0; a < ELEMENT_NODES; a++)
      for (int b = 0; b < ELEMENT_NODES; b++) {
        moment = vec2_add_scaled(moment, element->gram[a][b], position[a]);
        kinetic += solid->spec->density * element->gram[a][b] * vec2_dot(velocity[a], velocity[b]) / 2;
      }
  }
  const Reading readings[] = {{"center_x", moment.x / rest_area, READING_POSITION},
                              {"center_y", moment.y / rest_area, READING_POSITION},
                              {"area", area, READING_SIZE},
                              {"elastic_energy", elastic, READING_ENERGY},
                              {"kinetic_energy", kinetic, READING_ENERGY}};
  body->reading_count = LENGTH_OF(readings);
  for (int n = 0; n < body->reading_count; n++) body->readings[n] = readings[n];
}

/* The outline is only the outer boundary, and the mesh may have holes. These measures are the mesh's at rest. */
void solid_correct_shape(const void *self, ShapeMeasures *shape)
{
  const Solid *solid = self;
  const MeshMeasures mesh = mesh_measure(&solid->spec->mesh);
  shape->surface_area = mesh.length;
  shape->volume = mesh.area;
  shape->centroid = vector_of(pose_apply(solid->frame->pose, mesh.centroid));
}

/* The elastic stress xx, yy and xy at each node, as the mean over the elements that share it. The caller frees it. */
static double *nodal_stress(const Solid *solid)
{
  double *means = ALLOCATE(3 * solid->node_count, double);
  int *sharers = ALLOCATE(solid->node_count, int);
  Vec2 position[ELEMENT_NODES];
  for (const Element *element = solid->elements; element < solid->elements + solid->element_count; element++) {
    element_gather(element, solid->trial.position, position);
    for (int a = 0; a < ELEMENT_NODES; a++) {
      const Shapes shapes = shapes_at_node(solid, element, a);
      const Tensor stress = element_stress(element, &solid->spec->rubber, position, &shapes);
      const double parts[3] = {stress.m[0][0], stress.m[1][1], stress.m[0][1]};
      double *mean = means + 3L * element->node[a];
      sharers[element->node[a]]++;
      for (int k = 0; k < 3; k++) mean[k] += (parts[k] - mean[k]) / sharers[element->node[a]];
    }
  }
  free(sharers);
  return means;
}

void solid_add_arrays(const void *self, BodyArrays *arrays)
{
  const Solid *solid = self;
  const Mesh *mesh = &solid->spec->mesh;
  const int nodes = solid->node_count;
  double *position = ALLOCATE(2 * nodes, double);
  int *cells = ALLOCATE(4 * mesh->cell_count, int);
  memcpy(position, solid->trial.position, (size_t)nodes * sizeof(Vec2));
  memcpy(cells, mesh->cells, (size_t)mesh->cell_count * sizeof *mesh->cells);
  arrays->items[arrays->count++] = (BodyArray){"mesh_position", nodes, 2, .numbers = position};
  arrays->items[arrays->count++] = (BodyArray){"mesh_cells", mesh->cell_count, 4, .indices = cells};
  arrays->items[arrays->count++] = (BodyArray){"stress", nodes, 3, .numbers = nodal_stress(solid), .holds_mass = true};
}
