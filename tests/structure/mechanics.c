#include "mechanics.h"

#include <string.h>

#include "base/memory.h"
#include "support/check.h"

BodySpec rigid_spec(Outline outline, int parent)
{
  return (BodySpec){.outline = outline, .parent = parent, .marker_spacing = 2};
}

BodySpec beam_spec(Outline outline, int parent, BeamSpec beam)
{
  return (BodySpec){.kind = BODY_BEAM, .outline = outline, .parent = parent, .marker_spacing = 2, .beam = beam};
}

void specs_destroy(BodySpec *specs, int count)
{
  for (BodySpec *spec = specs; spec < specs + count; spec++) {
    outline_destroy(&spec->outline);
    expression_destroy(spec->beam.bending_profile.expression);
    expression_destroy(spec->beam.mass_profile.expression);
    waveform_destroy(spec->beam.curvature[0]);
    for (Coordinate c = 0; c < PLANAR_COORDINATES; c++) {
      waveform_destroy(spec->motion[c].path);
      waveform_destroy(spec->motion[c].load);
    }
  }
}

Motion driven(double (*path)(double time))
{
  return (Motion){.kind = MOTION_PRESCRIBED, .path = waveform_from_function(path)};
}

Motion sprung(double stiffness, double damping, double initial, double initial_rate)
{
  return (Motion){.kind = MOTION_SPRUNG,
                  .stiffness = stiffness,
                  .damping = damping,
                  .initial = initial,
                  .initial_rate = initial_rate};
}

void give_mass(BodySpec *spec, double mass)
{
  const OutlineMeasures shape = outline_measure(&spec->outline);
  const double extent = spec->outline.closed ? shape.area : shape.length;
  spec->mass = mass;
  spec->center_of_mass = shape.centroid;
  spec->inertia = mass * (shape.polar_moment / extent + vec2_dot(shape.centroid, shape.centroid));
}

Outline arc_outline(double angle)
{
  enum { POINTS = 1000 };
  const Outline arc = {ALLOCATE(POINTS, Vec2), ALLOCATE(POINTS, bool), POINTS, false, false};
  for (int i = 0; i < POINTS; i++) arc.points[i] = vec2_direction(angle * i / (POINTS - 1));
  return arc;
}

Pose body_pose(const Body *body)
{
  return (Pose){vec2_of(body->origin), body->rotation.z};
}

Vec2 beam_tip(const Structure *structure, int body)
{
  const Reading *readings = structure_body(structure, body)->readings;
  assert_string_equal(readings[0].name, "tip_x");
  assert_string_equal(readings[1].name, "tip_y");
  return (Vec2){readings[0].value, readings[1].value};
}

double *body_array(const Structure *structure, int body, const char *name, int *rows)
{
  BodyArrays arrays = structure_arrays(structure, body);
  double *numbers = NULL;
  *rows = 0;
  for (BodyArray *array = arrays.items; array < arrays.items + arrays.count && !numbers; array++) {
    if (strcmp(array->name, name) != 0) continue;
    numbers = array->numbers;
    array->numbers = NULL;
    *rows = array->rows;
  }
  body_arrays_destroy(&arrays);
  assert_non_null(numbers);
  return numbers;
}

double *dense_tangent(Structure *structure, double *residual)
{
  const int n = structure_unknown_count(structure);
  double *matrix = ALLOCATE(n * n, double);
  Triplets tangent = {0};
  structure_linearize(structure, residual, &tangent);
  for (int i = 0; i < tangent.count; i++)
    matrix[tangent.entries[i].row * n + tangent.entries[i].column] += tangent.entries[i].value;
  triplets_destroy(&tangent);
  return matrix;
}

/* These matrices are close to positive definite, so Gauss's elimination needs no pivoting. */
void solve_negated(int n, double *a, double *x)
{
  for (int k = 0; k < n; k++)
    for (int i = k + 1; i < n; i++) {
      if (a[i * n + k] == 0) continue;
      const double factor = a[i * n + k] / a[k * n + k];
      for (int j = k; j < n; j++) a[i * n + j] -= factor * a[k * n + j];
      x[i] -= factor * x[k];
    }
  for (int i = n - 1; i >= 0; i--) {
    for (int j = i + 1; j < n; j++) x[i] += a[i * n + j] * x[j];
    x[i] /= -a[i * n + i];
  }
}

int solve_step(Structure *structure)
{
  const int n = structure_unknown_count(structure);
  double *change = ALLOCATE(n, double), distance = INFINITY;
  int iterations = 0;
  for (; distance > 1e-10 && iterations < 30; iterations++) {
    double *matrix = dense_tangent(structure, change);
    solve_negated(n, matrix, change);
    distance = structure_update(structure, change).distance;
    free(matrix);
  }
  free(change);
  assert_below(distance, 1e-10);
  return iterations;
}

void accept_step(Structure *structure)
{
  Vec2 *impulse = ALLOCATE(structure_markers(structure)->count, Vec2);
  structure_end_step(structure, (const double *)impulse);
  free(impulse);
}

int vacuum_step(Structure *structure, double time, double dt)
{
  structure_begin_step(structure, time, dt);
  const int iterations = solve_step(structure);
  accept_step(structure);
  return iterations;
}
