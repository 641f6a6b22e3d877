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
