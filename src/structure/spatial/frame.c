#include "frame.h"

Rotation rotation_turn(Rotation rotation, int axis, double angle)
{
  Vector *const columns[] = {&rotation.x, &rotation.y, &rotation.z};
  Vector *first = columns[(axis + 1) % 3], *second = columns[(axis + 2) % 3];
  const Vector a = *first, b = *second;
  *first = vector_add_scaled(vector_scale(cos(angle), a), sin(angle), b);
  *second = vector_add_scaled(vector_scale(cos(angle), b), -sin(angle), a);
  return rotation;
}

Rotation rotation_from_vector(Vector turn)
{
  return (Rotation){vector_rotate(turn, (Vector){1, 0, 0}), vector_rotate(turn, (Vector){0, 1, 0}),
                    vector_rotate(turn, (Vector){0, 0, 1})};
}

Rotation rotation_from_angles(Vector angles)
{
  Rotation rotation = rotation_from_vector((Vector){0});
  for (int axis = MAX_DIMENSION; axis-- > 0;) rotation = rotation_turn(rotation, axis, vector_component(angles, axis));
  return rotation;
}

static Vector unwrap(Vector angles, Vector near)
{
  const Vector gap = vector_sub(angles, near);
  return vector_add(near, (Vector){remainder(gap.x, 2 * M_PI), remainder(gap.y, 2 * M_PI), remainder(gap.z, 2 * M_PI)});
}

/* The turn about x is found from what the other two leave, so that the three agree even where x lies along z. */
Vector rotation_angles(const Rotation *rotation, Vector near)
{
  const double level = hypot(rotation->x.x, rotation->x.y), upright = 1e-8;
  Vector angles = {0, atan2(-rotation->x.z, level), level > upright ? atan2(rotation->x.y, rotation->x.x) : near.z};
  const Rotation pointed = rotation_from_angles(angles);
  angles.x = atan2(vector_dot(rotation->y, pointed.z), vector_dot(rotation->y, pointed.y));
  const Vector first = unwrap(angles, near),
               second = unwrap((Vector){angles.x + M_PI, M_PI - angles.y, angles.z + M_PI}, near);
  return vector_distance(first, near) <= vector_distance(second, near) ? first : second;
}

/* Through the quaternion (w, v), by Shepperd's method: each row below is the quaternion times four times one of its own
 * components, and the row with the largest of those loses no accuracy. */
Vector rotation_vector(const Rotation *rotation)
{
  const Vector x = rotation->x, y = rotation->y, z = rotation->z;
  const double rows[4][4] = {{1 + x.x + y.y + z.z, y.z - z.y, z.x - x.z, x.y - y.x},
                             {y.z - z.y, 1 + x.x - y.y - z.z, x.y + y.x, z.x + x.z},
                             {z.x - x.z, x.y + y.x, 1 - x.x + y.y - z.z, y.z + z.y},
                             {x.y - y.x, z.x + x.z, y.z + z.y, 1 - x.x - y.y + z.z}};
  int best = 0;
  for (int n = 1; n < 4; n++)
    if (rows[n][n] > rows[best][best]) best = n;
  const double w = rows[best][0];
  const Vector v = {rows[best][1], rows[best][2], rows[best][3]};
  const double length = vector_length(v);
  return length > 0 ? vector_scale(copysign(2 * atan2(length, fabs(w)), w) / length, v) : v;
}
