/* The built-in shapes. The NACA sections follow Abbott & von Doenhoff, Theory of Wing Sections, chapter 6. */
#include <string.h>

#include "shapes.h"
#include "text/text.h"

/* These leave the area short by less than one part in 10⁵. */
enum { ELLIPSE_POINTS = 1024, NACA_POINTS_A_SIDE = 512 };

Outline outline_ellipse(double width, double height)
{
  Outline outline = outline_create(ELLIPSE_POINTS, true);
  const int quarter = ELLIPSE_POINTS / 4;
  /* One quadrant, mirrored, so that the symmetry is exact. */
  for (int i = 0; i <= quarter; i++) {
    const double x = width / 2 * sin(M_PI_2 * (quarter - i) / quarter), y = height / 2 * sin(M_PI_2 * i / quarter);
    outline.points[(4 * quarter - i) % ELLIPSE_POINTS] = (Vec2){x, -y};
    outline.points[2 * quarter + i] = (Vec2){-x, -y};
    outline.points[2 * quarter - i] = (Vec2){-x, y};
    outline.points[i] = (Vec2){x, y};
  }
  return outline;
}

Outline outline_rectangle(double width, double height)
{
  static const Vec2 corners[] = {{0.5, 0.5}, {-0.5, 0.5}, {-0.5, -0.5}, {0.5, -0.5}};
  Outline outline = outline_create(4, true);
  for (int i = 0; i < 4; i++) {
    outline.points[i] = (Vec2){width * corners[i].x, height * corners[i].y};
    outline.is_corner[i] = true;
  }
  return outline;
}

Outline outline_plate(double length)
{
  Outline outline = outline_create(2, false);
  outline.points[1].x = length;
  outline.is_corner[0] = outline.is_corner[1] = true;
  return outline;
}

typedef struct {
  double height, slope;
} Camber;

/* Two parabolas that meet at the crest. */
static Camber four_digit_camber(const int *digit, double x)
{
  const double height = digit[0] / 100.0, crest = digit[1] / 10.0;
  if (digit[0] == 0) return (Camber){0, 0};
  const double span = x < crest ? crest : 1 - crest, u = (x - crest) / span;
  return (Camber){height * (1 - u * u), -2 * height * u / span};
}

/* The mean lines for a design lift of 0.3, by the code's third digit and then its second (NACA Report 537). */
static const struct {
  double joint, k1, k2_over_k1;
} MEAN_LINES[2][6] = {
    {{0, 0, 0}, {0.0580, 361.4, 0}, {0.1260, 51.64, 0}, {0.2025, 15.957, 0}, {0.2900, 6.643, 0}, {0.3910, 3.230, 0}},
    {{0, 0, 0},
     {0, 0, 0},
     {0.1300, 51.99, 0.000764},
     {0.2170, 15.793, 0.00677},
     {0.3180, 6.520, 0.0303},
     {0.4410, 3.191, 0.1355}}};

/* A cubic up to the joint, and behind it a straight line or, if reflexed, another cubic. */
static Camber five_digit_camber(const int *digit, double x)
{
  const double r = MEAN_LINES[digit[2]][digit[1]].joint, reflex = MEAN_LINES[digit[2]][digit[1]].k2_over_k1;
  const double scale = digit[0] / 2.0 * MEAN_LINES[digit[2]][digit[1]].k1 / 6;
  const double cubic = x < r ? 1 : reflex, linear = reflex * pow(1 - r, 3) + pow(r, 3);
  return (Camber){scale * (cubic * pow(x - r, 3) - linear * x + pow(r, 3)),
                  scale * (3 * cubic * pow(x - r, 2) - linear)};
}

/* The last coefficient is −0.1036 in place of −0.1015, which closes the trailing edge. */
static double half_thickness(double thickness, double x)
{
  return 5 * thickness * (0.2969 * sqrt(x) + x * (-0.1260 + x * (-0.3516 + x * (0.2843 - 0.1036 * x))));
}

/* What is wrong with a code's digits, or NULL. */
static const char *naca_fault(const int *digit, int count)
{
  if (digit[count - 2] == 0 && digit[count - 1] == 0) return "its last two digits give it no thickness; use a plate";
  if (count == 4 && digit[0] > 0 && digit[1] == 0)
    return "it has camber but no place for it; make the second digit 1 to 9";
  if (count == 5 && (digit[2] > 1 || digit[1] > 5 || digit[1] <= digit[2]))
    return "its second and third digits must be 10, 20, 30, 40, 50, 21, 31, 41 or 51; give any other section as a file";
  return NULL;
}

bool outline_naca(const char *code, double chord, Location where, Diagnostics *found, Outline *outline)
{
  const int count = (int)strnlen(code, 6);
  int digit[5] = {0};
  const char *fault = "it must have 4 or 5 digits, as 0012 and 23012 do; give any other section as a file";
  if ((count == 4 || count == 5) && !code[strspn(code, "0123456789")]) {
    for (int i = 0; i < count; i++) digit[i] = code[i] - '0';
    fault = naca_fault(digit, count);
  }
  if (fault) {
    diagnose_error(found, where, "cannot build the NACA code '%s': %s", text_excerpt(code).text, fault);
    return false;
  }

  const double thickness = (10 * digit[count - 2] + digit[count - 1]) / 100.0, scale = chord > 0 ? chord : 1;
  *outline = outline_create(2 * NACA_POINTS_A_SIDE, true);
  outline->points[0] = (Vec2){scale, 0};
  outline->is_corner[0] = true;
  for (int i = 1; i < NACA_POINTS_A_SIDE; i++) {
    const double x = (1 + cos(M_PI * i / NACA_POINTS_A_SIDE)) / 2, half = half_thickness(thickness, x);
    const Camber camber = count == 4 ? four_digit_camber(digit, x) : five_digit_camber(digit, x);
    const Vec2 middle = {x, camber.height}, normal = vec2_perpendicular(vec2_direction(atan(camber.slope)));
    outline->points[i] = vec2_scale(scale, vec2_add_scaled(middle, half, normal));
    outline->points[outline->count - i] = vec2_scale(scale, vec2_add_scaled(middle, -half, normal));
  }
  return true;
}
