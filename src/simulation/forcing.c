/* A step follows a signal g if straight lines between its ends stay as close to g and to dg/dt, each relative to its
 * amplitude, as they do to a sinusoid at FORCING_PHASE_STEP. Drag goes with g, and added mass with dg/dt. So
 *
 *     Δt ≤ FORCING_PHASE_STEP·√(amplitude of f / |d²f/dt²|),     for f = g and f = dg/dt.
 *
 * The derivatives are divided differences over a piece of time, which is halved until it is no longer than the step
 * that it calls for. A piece that never gets there holds a jump or a kink. */
#include "forcing.h"

#include <float.h>

#include "base/memory.h"
#include "preflight_times.h"

enum { POINTS = 5 };

/* Where a piece is sampled. The gaps have no common measure, so no period can hide between them. */
static const double FRACTIONS[POINTS] = {0, 0.2071067811865475, 0.5235987755982988, 0.7639320225002103, 1};

/* No step is asked to be shorter than this fraction of the run. */
static const double SHORTEST = 1e-8;

/* The pieces of one signal that one search may look at. Only noise needs more. */
enum { MOST_PIECES = 4096 };

typedef struct {
  double step;      /* that it calls for */
  bool is_straight; /* to within rounding */
  double largest_value;
  double amplitude[2]; /* of g and dg/dt within it */
} Piece;

static Piece examine(const Signal *signal, double start, double length)
{
  double table[POINTS], rounding[POINTS], size[POINTS] = {0}, noise[POINTS] = {0};
  for (int n = 0; n < POINTS; n++) {
    table[n] = waveform_value(signal->waveform, start + FRACTIONS[n] * length);
    size[0] = fmax(size[0], fabs(table[n]));
  }
  const double slope = fabs(table[POINTS - 1] - table[0]) / length;
  noise[0] = 16 * DBL_EPSILON * (fmax(size[0], signal->largest_value) + slope * (start + length));
  for (int n = 0; n < POINTS; n++) rounding[n] = noise[0];
  for (int order = 1; order < POINTS; order++)
    for (int n = 0; n + order < POINTS; n++) {
      const double factor = order / ((FRACTIONS[n + order] - FRACTIONS[n]) * length);
      table[n] = factor * (table[n + 1] - table[n]);
      rounding[n] = factor * (rounding[n + 1] + rounding[n]);
      size[order] = fmax(size[order], fabs(table[n]));
      noise[order] = fmax(noise[order], rounding[n]);
    }

  Piece piece = {.step = INFINITY, .is_straight = true, .largest_value = size[0]};
  for (int f = 0; f < 2; f++) {
    const int order = signal->is_path + f;
    piece.amplitude[f] = size[order];
    if (!(size[order + 2] > noise[order + 2])) continue;
    piece.is_straight = false;
    piece.step = fmin(piece.step, FORCING_PHASE_STEP * sqrt(fmax(size[order], signal->amplitude[f]) / size[order + 2]));
  }
  return piece;
}

/* At each of the preflight's times, from the longest piece that is smooth there. */
static void find_amplitudes(const Case *spec, Signal *signal)
{
  for (int sample = 0; sample <= TIME_SAMPLES; sample++)
    signal->largest_value =
        fmax(signal->largest_value, fabs(waveform_value(signal->waveform, sample_time(spec, sample))));
  double length = spec->time.end / TIME_SAMPLES;
  for (int sample = 0; sample < TIME_SAMPLES; sample++) {
    Piece piece = examine(signal, sample_time(spec, sample), length);
    for (; piece.step < length && length > SHORTEST * spec->time.end; length /= 2)
      piece = examine(signal, sample_time(spec, sample), length / 2);
    for (int f = 0; f < 2 && piece.step >= length; f++)
      signal->amplitude[f] = fmax(signal->amplitude[f], piece.amplitude[f]);
    length = fmin(16 * length, spec->time.end / TIME_SAMPLES);
  }
}

/* Takes the key. */
static void add_signal(Forcing *forcing, Waveform *waveform, bool is_path, char *key)
{
  if (waveform_is_constant(waveform))
    free(key);
  else
    forcing->signals[forcing->count++] = (Signal){.waveform = waveform, .key = key, .is_path = is_path};
}

Forcing forcing_create(const Case *spec)
{
  static const char *const sides[] = {"bottom", "top", "left", "right"}, *const coordinates[] = {"x", "y", "angle"};
  Forcing forcing = {.signals = ALLOCATE(2 + LENGTH_OF(sides) + COORDINATE_COUNT * spec->body_count, Signal),
                     .end = spec->time.end};
  for (int i = 0; i < 2; i++) add_signal(&forcing, spec->flow.freestream[i], false, string_copy("flow.freestream"));
  for (size_t i = 0; i < LENGTH_OF(sides); i++)
    add_signal(&forcing, spec->flow.walls[i], false, string_format("flow.walls.%s", sides[i]));
  for (const BodySpec *body = spec->bodies; body < spec->bodies + spec->body_count; body++)
    for (Coordinate c = 0; c < COORDINATE_COUNT; c++) {
      const Motion *motion = &body->motion[c];
      const bool is_path = motion->kind == MOTION_PRESCRIBED;
      add_signal(&forcing, is_path ? motion->path : motion->load, is_path,
                 string_format("bodies.%s.motion.%s%s", body->name, coordinates[c], is_path ? "" : ".load"));
    }
  for (int s = 0; s < forcing.count; s++) find_amplitudes(spec, &forcing.signals[s]);
  return forcing;
}

void forcing_destroy(Forcing *forcing)
{
  for (int s = 0; s < forcing->count; s++) free(forcing->signals[s].key);
  free(forcing->signals);
  *forcing = (Forcing){0};
}

typedef struct {
  const Signal *signal;
  double time, shortest, sudden_step;
  bool may_end_early; /* whether a step may stop short of a piece that it could not follow */
  int pieces;
  ForcingLimit limit;
} Search;

static void hold_to(Search *search, double start, double step)
{
  step = fmax(fmax(step, search->may_end_early ? start - search->time : 0), search->shortest);
  if (step < search->limit.step) search->limit = (ForcingLimit){step, search->signal};
}

/* Returns whether the piece is straight. */
static bool search_piece(Search *search, double start, double length)
{
  if (search->may_end_early && start - search->time >= search->limit.step) return false;
  const Piece piece = examine(search->signal, start, length);
  if (piece.step >= length || ++search->pieces > MOST_PIECES) {
    hold_to(search, start, piece.step);
    return piece.is_straight;
  }
  bool is_sudden = length < search->shortest;
  if (!is_sudden) {
    /* What bends a piece but neither of its halves has shrunk to a point. */
    const bool first_is_straight = search_piece(search, start, length / 2);
    is_sudden = search_piece(search, start + length / 2, length / 2) && first_is_straight;
  }
  if (is_sudden) hold_to(search, start, search->sudden_step);
  return false;
}

/* Pieces no longer than this let no pulse slip between the samples, unless it is far shorter than a table's rows are
 * apart, or than the preflight's times. */
static double longest_piece(const Forcing *forcing, const Signal *signal)
{
  const WaveformKnots knots = waveform_knots(signal->waveform);
  const double length = forcing->end / TIME_SAMPLES;
  return knots.count > 1 ? fmin(length, 2 * (knots.time[knots.count - 1] - knots.time[0]) / knots.count) : length;
}

static ForcingLimit search_signals(const Forcing *forcing, Search search, double span)
{
  search.shortest = SHORTEST * forcing->end;
  span = fmin(span, forcing->end - search.time);
  for (search.signal = forcing->signals; search.signal < forcing->signals + forcing->count; search.signal++) {
    const int count = (int)fmin(ceil(span / longest_piece(forcing, search.signal)), MOST_PIECES);
    search.pieces = 0;
    for (int n = 0; n < count; n++) search_piece(&search, search.time + n * span / count, span / count);
  }
  return search.limit;
}

ForcingLimit forcing_limit(const Forcing *forcing, double time, double longest, double sudden_step)
{
  const Search search = {.time = time, .sudden_step = sudden_step, .may_end_early = true, .limit = {longest, NULL}};
  return search_signals(forcing, search, longest);
}

ForcingLimit forcing_shortest(const Forcing *forcing, double time, double span)
{
  return search_signals(forcing, (Search){.time = time, .sudden_step = INFINITY, .limit = {INFINITY, NULL}}, span);
}
