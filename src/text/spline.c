/* With widths h and secants d, the slopes m of a cubic spline satisfy, at each inner knot,
 *   h₊ m₋ + 2 (h₋ + h₊) m + h₋ m₊ = 3 (h₊ d₋ + h₋ d₊).
 * See de Boor, A Practical Guide to Splines, chapter IV. */
#include "spline.h"

#include "base/memory.h"

typedef struct {
  double below, diagonal, above, right;
} Equation;

Spline spline_create(int count)
{
  return (Spline){ALLOCATE(count, double), ALLOCATE(count, double), ALLOCATE(count, double), count};
}

void spline_destroy(Spline *spline)
{
  free(spline->knot);
  free(spline->value);
  free(spline->slope);
  *spline = (Spline){0};
}

static double width(const Spline *spline, int piece)
{
  return spline->knot[piece + 1] - spline->knot[piece];
}

static double secant(const Spline *spline, int piece)
{
  return (spline->value[piece + 1] - spline->value[piece]) / width(spline, piece);
}

static Equation continuity(const Spline *spline, int before, int after)
{
  const double h0 = width(spline, before), h1 = width(spline, after);
  return (Equation){h1, 2 * (h0 + h1), h0, 3 * (h1 * secant(spline, before) + h0 * secant(spline, after))};
}

/* The end piece and the next are one cubic, or one parabola if there are no others. */
static Equation not_a_knot(const Spline *spline, int end, int next)
{
  if (spline->count == 3) return (Equation){1, 1, 1, 2 * secant(spline, end)};
  const double h0 = width(spline, end), h1 = width(spline, next), both = h0 + h1;
  return (Equation){both, h1, both,
                    ((h0 + 2 * both) * h1 * secant(spline, end) + h0 * h0 * secant(spline, next)) / both};
}

/* Thomas's algorithm. The first equation's `below` and the last one's `above` are not read. */
static void solve(const Equation *equations, int count, double *solution)
{
  double *ratio = ALLOCATE(count, double);
  for (int i = 0; i < count; i++) {
    const Equation row = equations[i];
    const double pivot = row.diagonal - (i > 0 ? row.below * ratio[i - 1] : 0);
    ratio[i] = row.above / pivot;
    solution[i] = (row.right - (i > 0 ? row.below * solution[i - 1] : 0)) / pivot;
  }
  for (int i = count - 2; i >= 0; i--) solution[i] -= ratio[i] * solution[i + 1];
  free(ratio);
}

/* The slopes are those with level ends, plus the response to the one slope that both ends share. */
static void fit_periodic(Spline *spline, Equation *equations)
{
  const int last = spline->count - 1;
  double *slope = spline->slope, *response = ALLOCATE(spline->count, double);
  equations[0] = equations[last] = (Equation){.diagonal = 1};
  solve(equations, spline->count, slope);
  for (int i = 0; i <= last; i++) equations[i].right = i == 0 || i == last;
  solve(equations, spline->count, response);

  const Equation seam = continuity(spline, last - 1, 0);
  const double shared = (seam.right - seam.below * slope[last - 1] - seam.above * slope[1]) /
                        (seam.diagonal + seam.below * response[last - 1] + seam.above * response[1]);
  for (int i = 0; i <= last; i++) slope[i] += shared * response[i];
  free(response);
}

void spline_fit(Spline *spline, bool periodic)
{
  const int last = spline->count - 1;
  if (last == 1) {
    spline->slope[0] = spline->slope[1] = secant(spline, 0);
    return;
  }
  Equation *equations = ALLOCATE(spline->count, Equation);
  for (int i = 1; i < last; i++) equations[i] = continuity(spline, i - 1, i);
  if (periodic) {
    fit_periodic(spline, equations);
  } else {
    equations[0] = not_a_knot(spline, 0, 1);
    equations[last] = not_a_knot(spline, last - 1, last - 2);
    solve(equations, spline->count, spline->slope);
  }
  free(equations);
}

double spline_value(const Spline *spline, int piece, double fraction)
{
  const double u = fraction, d = secant(spline, piece);
  const double bow = (1 - u) * (spline->slope[piece] - d) - u * (spline->slope[piece + 1] - d);
  return spline->value[piece] + width(spline, piece) * u * (d + (1 - u) * bow);
}

double spline_derivative(const Spline *spline, int piece, double fraction)
{
  const double u = fraction, d = secant(spline, piece);
  return d + (1 - u) * (1 - 3 * u) * (spline->slope[piece] - d) + u * (3 * u - 2) * (spline->slope[piece + 1] - d);
}

int spline_find_piece(const double *knot, int count, double at)
{
  int low = 0, high = count - 1;
  while (high - low > 1) {
    const int middle = low + (high - low) / 2;
    if (knot[middle] <= at)
      low = middle;
    else
      high = middle;
  }
  return low;
}
