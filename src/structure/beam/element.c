#include "element.h"

enum { FRAME_X = NODE_DOFS, FRAME_Y, FRAME_ANGLE };

static Vec2 node_position(const ElementState *state, int node)
{
  return (Vec2){state->q[PLANAR_COORDINATES * node + COORDINATE_X], state->q[PLANAR_COORDINATES * node + COORDINATE_Y]};
}

static int angle_of(int node)
{
  return PLANAR_COORDINATES * node + COORDINATE_ANGLE;
}

PointMotion element_point(const MaterialPoint *point, const ElementState *state)
{
  PointMotion motion = {0};
  for (int node = 0; node < 2; node++) {
    const double weight = point->weight[node];
    const Vec2 arm = vec2_turn(point->arm[node], state->direction[node]);
    Vec2 *jacobian = motion.jacobian + PLANAR_COORDINATES * node;
    motion.position = vec2_add(motion.position, vec2_add_scaled(arm, weight, node_position(state, node)));
    jacobian[COORDINATE_X] = (Vec2){weight, 0};
    jacobian[COORDINATE_Y] = (Vec2){0, weight};
    jacobian[COORDINATE_ANGLE] = vec2_perpendicular(arm);
  }
  for (int i = 0; i < NODE_DOFS; i++)
    motion.velocity = vec2_add_scaled(motion.velocity, state->v[i], motion.jacobian[i]);
  return motion;
}

/* How much longer than its chord a shallow cubic with these end slopes is, as a fraction. */
static double excess_length(double first, double second)
{
  return (2 * first * first - first * second + 2 * second * second) / 30;
}

ElementStrain element_strain(const ElementShape *shape, const ElementState *state)
{
  const Vec2 chord = vec2_sub(node_position(state, 1), node_position(state, 0));
  const Vec2 unbent = vec2_turn(shape->chord, state->direction[0]);
  const double length = vec2_length(chord), bend = atan2(vec2_cross(chord, unbent), vec2_dot(chord, unbent));
  const Vec2 t = vec2_scale(1 / length, chord), n = vec2_scale(1 / length, vec2_perpendicular(t));
  ElementStrain strain = {.chord = length,
                          .bend = {bend, bend + state->q[angle_of(1)] - state->q[angle_of(0)]},
                          .along = {-t.x, -t.y, 0, t.x, t.y, 0},
                          .across = {-n.x, -n.y, 0, n.x, n.y, 0}};

  const double *camber = shape->camber, slope[2] = {camber[0] + strain.bend[0], camber[1] + strain.bend[1]};
  strain.stretch = length - vec2_length(shape->chord) +
                   shape->length * (excess_length(slope[0], slope[1]) - excess_length(camber[0], camber[1]));
  for (int end = 0; end < 2; end++) strain.bowing[end] = shape->length * (4 * slope[end] - slope[1 - end]) / 30;
  for (int i = 0; i < NODE_DOFS; i++) {
    strain.stretch_slope[i] = strain.along[i];
    for (int end = 0; end < 2; end++) {
      strain.bend_slope[end][i] = (i == angle_of(end)) - strain.across[i];
      strain.stretch_slope[i] += strain.bowing[end] * strain.bend_slope[end][i];
    }
  }
  return strain;
}

double profile_at(BeamProfile profile, double arc)
{
  return profile.expression ? fmax(expression_at(profile.expression, arc, 0), 0) / profile.mean : 1;
}

/* The curvature is κ = (B₀·bend₀ + B₁·bend₁)/L, with this B. */
static double curvature_shape(const GaussPoint *point, int end)
{
  return 6 * point->along - (end == 0 ? 4 : 2);
}

static double element_length(const GaussPoint *points)
{
  double length = 0;
  for (int g = 0; g < GAUSS_POINTS; g++) length += points[g].length;
  return length;
}

/* ∫EI·Bᵢ·Bⱼ ds/L, as that of a uniform element and what the profile adds to it. */
void element_find_stiffness(const GaussPoint *points, const BeamSpec *material, ElementBending *bending)
{
  *bending = (ElementBending){.stiffness = {{4, 2}, {2, 4}}};
  for (const GaussPoint *g = points; g < points + GAUSS_POINTS; g++) {
    const double excess = (profile_at(material->bending_profile, g->arc) - 1) * g->length / element_length(points);
    for (int i = 0; i < 2; i++)
      for (int j = 0; j < 2; j++) bending->stiffness[i][j] += excess * curvature_shape(g, i) * curvature_shape(g, j);
  }
}

/* ∫EI·Bᵢ·κ₀ ds/L, for the active curvature κ₀. */
void element_find_active_moments(const GaussPoint *points, const BeamSpec *material, double time,
                                 ElementBending *bending)
{
  bending->active_moment[0] = bending->active_moment[1] = 0;
  for (const GaussPoint *g = points; g < points + GAUSS_POINTS; g++) {
    const double moment = material->bending * profile_at(material->bending_profile, g->arc) *
                          waveform_value_at(material->curvature[0], g->arc, 0, time);
    for (int i = 0; i < 2; i++)
      bending->active_moment[i] += moment * curvature_shape(g, i) * g->length / element_length(points);
  }
}

/* The energy is EA·stretch²/2L + ½∫EI·(κ − κ₀)² ds. */
void element_add_elasticity(const ElementShape *shape, const ElementStrain *strain, const BeamSpec *material,
                            const ElementBending *bending, double tension, ElementTerms *forces)
{
  const double axial = material->stretching / shape->length, flexural = material->bending / shape->length;
  const double *bend = strain->bend, *along = strain->along, *across = strain->across;
  const double *pull = strain->stretch_slope, *first = strain->bend_slope[0], *second = strain->bend_slope[1];
  const double(*k)[2] = bending->stiffness;
  double moment[2];
  for (int end = 0; end < 2; end++)
    moment[end] = flexural * (k[end][0] * bend[0] + k[end][1] * bend[1]) - bending->active_moment[end];
  const double shear = (moment[0] + moment[1] + tension * (strain->bowing[0] + strain->bowing[1])) / strain->chord;
  const double same_end = k[0][0] * flexural + 4 * (tension * shape->length / 30);
  const double other_end = k[0][1] * flexural - tension * shape->length / 30;
  const double taper = (k[1][1] - k[0][0]) * flexural;

  for (int i = 0; i < NODE_DOFS; i++) {
    forces->value[i] += axial * strain->stretch * pull[i] + moment[0] * first[i] + moment[1] * second[i];
    for (int j = 0; j < NODE_DOFS; j++)
      forces->per_position[i][j] +=
          axial * pull[i] * pull[j] + same_end * (first[i] * first[j] + second[i] * second[j]) +
          other_end * (first[i] * second[j] + second[i] * first[j]) + tension * strain->chord * across[i] * across[j] +
          shear * (along[i] * across[j] + across[i] * along[j]) + taper * second[i] * second[j];
  }
}

/* ∂(Jacobian column i)/∂qⱼ for the velocity relative to the frame. */
static Vec2 relative_jacobian_slope(const Vec2 *jacobian, int i, int j)
{
  if (i == FRAME_ANGLE && j != FRAME_ANGLE) return vec2_scale(-1, vec2_perpendicular(jacobian[j]));
  if (i == j && (i == angle_of(0) || i == angle_of(1))) return vec2_perpendicular(jacobian[i]);
  return (Vec2){0, 0};
}

void element_add_damping(const MaterialPoint *point, double damping, const ElementState *state, ElementTerms *forces)
{
  PointMotion relative = element_point(point, state);
  Vec2 *jacobian = relative.jacobian;
  jacobian[FRAME_X] = (Vec2){-1, 0};
  jacobian[FRAME_Y] = (Vec2){0, -1};
  jacobian[FRAME_ANGLE] = vec2_perpendicular(vec2_sub(node_position(state, 2), relative.position));
  for (int i = FRAME_X; i <= FRAME_ANGLE; i++)
    relative.velocity = vec2_add_scaled(relative.velocity, state->v[i], jacobian[i]);

  for (int j = 0; j < ELEMENT_DOFS; j++) {
    Vec2 velocity_slope = {0, 0};
    for (int i = 0; i < ELEMENT_DOFS; i++)
      velocity_slope = vec2_add_scaled(velocity_slope, state->v[i], relative_jacobian_slope(jacobian, i, j));
    forces->value[j] += damping * vec2_dot(jacobian[j], relative.velocity);
    for (int i = 0; i < ELEMENT_DOFS; i++) {
      forces->per_velocity[i][j] += damping * vec2_dot(jacobian[i], jacobian[j]);
      forces->per_position[i][j] += damping * (vec2_dot(jacobian[i], velocity_slope) +
                                               vec2_dot(relative_jacobian_slope(jacobian, i, j), relative.velocity));
    }
  }
}

void element_add_inertia(const MaterialPoint *point, double mass, Vec2 fall, const ElementState *before,
                         const ElementState *after, ElementTerms *impulses)
{
  const PointMotion start = element_point(point, before), end = element_point(point, after);
  const Vec2 change = vec2_sub(vec2_sub(end.velocity, start.velocity), fall);
  for (int i = 0; i < NODE_DOFS; i++) {
    const Vec2 share = vec2_scale(mass / 2, vec2_add(start.jacobian[i], end.jacobian[i]));
    impulses->value[i] += vec2_dot(share, change);
    for (int j = 0; j < NODE_DOFS; j++) impulses->per_velocity[i][j] += vec2_dot(share, end.jacobian[j]);
    for (int node = 0; node < 2; node++) {
      const int j = angle_of(node);
      const Vec2 jacobian_slope = vec2_perpendicular(end.jacobian[j]);
      impulses->per_position[i][j] += after->v[j] * vec2_dot(share, jacobian_slope);
      if (i == j) impulses->per_position[i][j] += mass / 2 * vec2_dot(jacobian_slope, change);
    }
  }
}

void element_add_stretching_inertia(const ElementShape *shape, double inertia, const ElementState *before,
                                    const ElementState *after, ElementTerms *impulses)
{
  const ElementStrain start = element_strain(shape, before), end = element_strain(shape, after);
  double change = 0;
  for (int j = 0; j < NODE_DOFS; j++)
    change += end.stretch_slope[j] * after->v[j] - start.stretch_slope[j] * before->v[j];
  for (int i = 0; i < NODE_DOFS; i++) {
    const double share = inertia / shape->length * (start.stretch_slope[i] + end.stretch_slope[i]) / 2;
    impulses->value[i] += share * change;
    for (int j = 0; j < NODE_DOFS; j++) impulses->per_velocity[i][j] += share * end.stretch_slope[j];
  }
}
