#include "gaps.h"

#include "geometry/planar/polyline.h"

/* A beam cannot meet a part of itself that lies nearer along it than this many ranges: it would have to turn by more
 * than half a circle in between. */
static const double SHORTEST_LOOP = 2.5;

static bool is_out_of_reach(const Encounter *encounter, int point, int segment)
{
  const Skin *skin = encounter->source;
  if (encounter->target != skin) return false;
  double ahead = skin->station[segment] - skin->station[point];
  if (!skin->is_solid && skin->segments == skin->count) ahead = remainder(ahead, skin->station[skin->count - 1]);
  return (encounter->is_reverse ? -ahead : ahead) < SHORTEST_LOOP * encounter->range;
}

static double squared_distance(Vec2 a, Vec2 b)
{
  return vec2_dot(vec2_sub(a, b), vec2_sub(a, b));
}

static void list_near_segments(GapProfile *profile, const Encounter *encounter)
{
  const Skin *target = encounter->target;
  const Box near = box_grow(box_shift(encounter->source->bounds, vec2_scale(-1, encounter->shift)), encounter->range);
  if (profile->near_capacity < target->segments) {
    profile->near_capacity = target->segments;
    profile->near = reallocate(profile->near, (size_t)target->segments, sizeof(NearSegment));
  }
  profile->near_count = 0;
  double longest = 0; /* squared */
  for (int s = 0; s < target->segments; s++) {
    const Vec2 start = target->points[s].position, end = target->points[skin_next(target, s)].position;
    if (!box_contains(near, start) && !box_contains(near, end)) continue;
    profile->near[profile->near_count++] = (NearSegment){s, point_between(start, end, 0.5)};
    if (squared_distance(start, end) > longest) longest = squared_distance(start, end);
  }
  profile->half_length = sqrt(longest) / 2;
}

static double distance_to_middles(const GapProfile *profile, Vec2 position)
{
  double least = INFINITY;
  for (const NearSegment *near = profile->near; near < profile->near + profile->near_count; near++) {
    const double squared = squared_distance(position, near->middle);
    least = squared < least ? squared : least;
  }
  return sqrt(least);
}

/* Where a corner lies on a corner, the side that faces it counts as the nearer. Returns −1 if none is in range. */
static int nearest_segment(const GapProfile *profile, const Encounter *encounter, int point, SkinPlace from)
{
  const Skin *target = encounter->target;
  const Vec2 position = vec2_sub(from.position, encounter->shift);
  const bool has_faces = encounter->source->is_solid && target->is_solid;
  const double handicap = 3 * CONTACT_SLOP * encounter->cell;
  double least = encounter->range;
  if (target != encounter->source) { /* then every segment is in reach, and the nearest middle rules most out */
    const double to_middle = distance_to_middles(profile, position);
    if (to_middle - profile->half_length > least) return -1;
    if (to_middle + 2 * handicap < least) least = to_middle + 2 * handicap;
  }
  int nearest = -1;
  for (const NearSegment *near = profile->near; near < profile->near + profile->near_count; near++) {
    const double radius = least + profile->half_length;
    if (squared_distance(position, near->middle) > radius * radius) continue;
    const Vec2 start = target->points[near->index].position,
               end = target->points[skin_next(target, near->index)].position;
    const bool faces_away = has_faces && vec2_cross(from.normal, vec2_sub(end, start)) >= 0;
    const double distance = distance_to_segment(position, start, end) + faces_away * handicap;
    if (distance >= least || is_out_of_reach(encounter, point, near->index)) continue;
    least = distance;
    nearest = near->index;
  }
  return nearest;
}

/* With the target's own normal, whichever side the source is on. */
static GapSample measure(const Encounter *encounter, int point, SkinPlace from, int segment)
{
  GapSample sample = {.from = from, .point = point};
  if (encounter->target) {
    const Foot foot = skin_foot(encounter->target, segment, vec2_sub(from.position, encounter->shift),
                                3 * CONTACT_SLOP * encounter->cell);
    sample.to = foot.place;
    sample.gap = foot.height;
    sample.meets_corner = foot.is_corner;
  } else {
    sample.gap = vec2_dot(vec2_sub(from.position, encounter->side_point), encounter->side_normal);
    sample.to = (SkinPlace){.position = vec2_add_scaled(from.position, -sample.gap, encounter->side_normal),
                            .normal = encounter->side_normal};
  }
  sample.normal = sample.to.normal;
  return sample;
}

/* Toward a joint it tapers away, so that two thin bodies on one hinge can close. */
static double clearance(const Encounter *encounter, Vec2 position)
{
  if (!encounter->target || encounter->source->is_solid || encounter->target->is_solid) return 0;
  double share = 1;
  for (const JointZone *joint = encounter->joints; joint < encounter->joints + encounter->joint_count; joint++)
    share =
        fmin(share, vec2_distance(position, joint->centre) / fmin(encounter->source->size, encounter->target->size));
  return share * THIN_CLEARANCE * encounter->cell;
}

/* Finish a sample, given which side of the target the source is on. */
static void orient(const Encounter *encounter, double side, GapSample *sample)
{
  sample->normal = vec2_scale(side, sample->normal);
  sample->gap = side * sample->gap - clearance(encounter, sample->from.position);
  sample->slope = vec2_cross(sample->from.normal, sample->normal);
  const double opposed = -vec2_dot(sample->from.normal, sample->normal);
  sample->facing = encounter->source->is_solid ? fmax(opposed, 0) : fabs(opposed);
}

/* A thin target has no inside. A stretch of the source is on the side where it stands farthest off, so that a part
 * which has just crossed is pushed back. */
static double side_of(const Encounter *encounter, const GapSample *first, const GapSample *end)
{
  if (!encounter->target || encounter->target->is_solid) return 1;
  const GapSample *farthest = first;
  for (const GapSample *sample = first; sample < end; sample++)
    if (fabs(sample->gap) > fabs(farthest->gap)) farthest = sample;
  if (encounter->source->is_solid && !first->meets_corner && fabs(farthest->gap) < THIN_CLEARANCE * encounter->cell)
    return vec2_dot(farthest->from.normal, farthest->normal) < 0 ? 1 : -1;
  return farthest->gap < 0 ? -1 : 1;
}

static bool continues_stretch(const GapSample *sample)
{
  return !sample->starts_run && !sample->meets_corner && !sample[-1].meets_corner &&
         vec2_dot(sample->normal, sample[-1].normal) > 0;
}

static void orient_all(GapProfile *profile, const Encounter *encounter)
{
  GapSample *const last = profile->samples + profile->count;
  for (GapSample *first = profile->samples, *end; first < last; first = end) {
    for (end = first + 1; end < last && continues_stretch(end);) end++;
    const double side = side_of(encounter, first, end);
    for (GapSample *sample = first; sample < end; sample++) orient(encounter, side, sample);
  }
}

GapSample gap_between(const Encounter *encounter, const GapSample *before, const GapSample *after, double fraction)
{
  const double first = before->from.fraction, last = after->is_least ? after->from.fraction : 1;
  const SkinPlace from = skin_at(encounter->source, before->point, first + fraction * (last - first));
  const GapSample *nearer = fraction < 0.5 ? before : after;
  GapSample sample = measure(encounter, before->point, from, nearer->to.segment);
  /* The foot may lie a segment or two along. */
  for (int n = 0; n < 4 && encounter->target && fabs(sample.to.fraction - 0.5) > 0.5; n++) {
    const int segments = encounter->target->segments;
    const int segment = (sample.to.segment + (sample.to.fraction > 1 ? 1 : segments - 1)) % segments;
    sample = measure(encounter, before->point, from, segment);
  }
  orient(encounter, vec2_dot(sample.normal, nearer->normal) < 0 ? -1 : 1, &sample);
  return sample;
}

static GapSample *append(GapProfile *profile)
{
  if (profile->count == profile->capacity) {
    profile->capacity = 2 * profile->capacity + 64;
    profile->samples = reallocate(profile->samples, (size_t)profile->capacity, sizeof(GapSample));
  }
  return &profile->samples[profile->count++];
}

/* Where the slope passes through 0, by two steps of false position. */
static GapSample find_least(const Encounter *encounter, const GapSample *before, double falling, double rising)
{
  double fraction = falling / (falling - rising);
  const double slope = gap_between(encounter, before, before + 1, fraction).slope;
  if (slope < 0) fraction += (1 - fraction) * slope / (slope - rising);
  if (slope > 0) fraction *= falling / (falling - slope);
  GapSample least = gap_between(encounter, before, before + 1, fraction);
  least.is_least = true;
  return least;
}

static void insert_least_gaps(GapProfile *profile, const Encounter *encounter)
{
  const SkinPoint *points = encounter->source->points;
  for (int n = 1; n < profile->count; n++) {
    const GapSample *before = &profile->samples[n - 1], *after = before + 1;
    if (after->starts_run || before->facing == 0) continue;
    const double falling = vec2_cross(points[before->point].normals[1], before->normal);
    const double rising = vec2_cross(points[after->point].normals[0], after->normal);
    if (!(falling < 0 && rising >= 0) || vec2_dot(before->normal, after->normal) <= 0) continue;
    const GapSample least = find_least(encounter, before, falling, rising);
    for (GapSample *sample = append(profile); sample > profile->samples + n; sample--) *sample = sample[-1];
    profile->samples[n++] = least;
  }
}

static bool is_at_joint(const Encounter *encounter, Vec2 position)
{
  for (const JointZone *joint = encounter->joints; joint < encounter->joints + encounter->joint_count; joint++)
    if (vec2_distance(position, joint->centre) < joint->radius) return true;
  return false;
}

static bool sample_point(const GapProfile *profile, const Encounter *encounter, int point, GapSample *sample)
{
  const SkinPoint *at = &encounter->source->points[point];
  if (encounter->target
          ? !box_contains(box_grow(encounter->target->bounds, encounter->range),
                          vec2_sub(at->position, encounter->shift))
          : vec2_dot(vec2_sub(at->position, encounter->side_point), encounter->side_normal) >= encounter->range)
    return false;
  if ((encounter->is_exempt && encounter->is_exempt[point]) || is_at_joint(encounter, at->position)) return false;
  const SkinPlace from = skin_at_point(encounter->source, point);
  const int segment = encounter->target ? nearest_segment(profile, encounter, point, from) : 0;
  if (segment < 0) return false;
  *sample = measure(encounter, point, from, segment);
  sample->is_corner = at->is_corner;
  return fabs(sample->to.fraction - 0.5) < 1;
}

/* Whether two samples face the same part of the target. */
static bool has_nearby_foot(const Encounter *encounter, const GapSample *sample, const GapSample *last)
{
  enum { MOST_SEGMENTS = 12 };
  if (!encounter->target) return true;
  const int apart = abs(sample->to.segment - last->to.segment), count = encounter->target->count;
  return apart <= MOST_SEGMENTS || (encounter->target->segments == count && count - apart <= MOST_SEGMENTS);
}

/* A closed source is walked from a point that is out of range, so that no run is cut in two. If it has none, its first
 * point comes again at the end. */
void gap_profile_fill(GapProfile *profile, const Encounter *encounter)
{
  const Skin *source = encounter->source;
  GapSample sample;
  profile->count = 0;
  if (source->count == 0) return;
  if (encounter->target) list_near_segments(profile, encounter);
  if (encounter->target && profile->near_count == 0) return;
  int start = 0;
  while (source->segments == source->count && start < source->count && sample_point(profile, encounter, start, &sample))
    start++;
  bool follows = false;
  for (int n = 0; n < source->count + (start == source->count); n++) {
    const bool is_near = sample_point(profile, encounter, (start + n) % source->count, &sample);
    sample.starts_run =
        !(follows && is_near && has_nearby_foot(encounter, &sample, &profile->samples[profile->count - 1]));
    follows = is_near;
    if (is_near) *append(profile) = sample;
  }
  orient_all(profile, encounter);
  insert_least_gaps(profile, encounter);
}

int gap_profile_run_end(const GapProfile *profile, int first)
{
  int end = first + 1;
  while (end < profile->count && !profile->samples[end].starts_run) end++;
  return end;
}

void gap_profile_destroy(GapProfile *profile)
{
  free(profile->samples);
  free(profile->near);
}
