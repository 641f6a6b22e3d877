/* Markers that nearly coincide make the surface system singular. In each round, those that are each other's nearest
 * become one. That rule does not depend on their order, so a symmetric set stays symmetric. */
#include "marker_merging.h"
#include "base/memory.h"
#include "polyline.h"

typedef struct {
  MarkerList *markers;
  SegmentTree tree;
  double gap;
  double *nearest; /* each marker's distance to the next nearest, if that is under the gap; else infinite */
  int *leader;     /* the first marker of the group that each has joined, or −1 */
  int *group;      /* the members of the one being gathered */
} MergeRound;

static int search_near(MergeRound *round, int marker)
{
  const Vec2 position = round->markers->position[marker];
  return segment_tree_search(&round->tree, box_grow((Box){position, position}, round->gap));
}

static double distance_between(const MergeRound *round, int a, int b)
{
  return vec2_distance(round->markers->position[a], round->markers->position[b]);
}

static bool find_nearest(MergeRound *round)
{
  bool crowded = false;
  for (int i = 0; i < round->markers->count; i++) {
    round->nearest[i] = INFINITY;
    round->leader[i] = -1;
    for (int k = search_near(round, i) - 1; k >= 0; k--) {
      const double distance = distance_between(round, i, round->tree.hits[k]);
      if (round->tree.hits[k] == i || distance >= round->gap) continue;
      round->nearest[i] = fmin(round->nearest[i], distance);
      crowded = true;
    }
  }
  return crowded;
}

static bool are_mutually_nearest(const MergeRound *round, int a, int b)
{
  return distance_between(round, a, b) <= fmin(round->nearest[a], round->nearest[b]) + 1e-7 * round->gap;
}

/* A marker midway between mirror images is nearest to both, so a group follows such ties, though not down
 * a whole row. */
static void gather(MergeRound *round, int leader)
{
  if (round->leader[leader] >= 0 || isinf(round->nearest[leader])) return;
  round->leader[leader] = round->group[0] = leader;
  for (int visited = 0, size = 1; visited < size; visited++) {
    const int member = round->group[visited], hits = search_near(round, member);
    for (int k = 0; k < hits; k++) {
      const int other = round->tree.hits[k];
      if (other < leader || round->leader[other] >= 0 || !are_mutually_nearest(round, member, other) ||
          distance_between(round, leader, other) > 2 * round->gap)
        continue;
      round->leader[other] = leader;
      round->group[size++] = other;
    }
  }
}

/* Each group moves to the mean of its corners, or of all its markers if it has none. */
static void replace_groups(const MergeRound *round)
{
  MarkerList *markers = round->markers;
  int *joined = ALLOCATE(markers->count, int), kept = 0;
  for (int i = 0; i < markers->count; i++) {
    const int leader = round->leader[i];
    if (leader < 0 || leader == i || markers->is_corner[i] < markers->is_corner[leader]) continue;
    joined[leader] = markers->is_corner[i] > markers->is_corner[leader] ? 0 : joined[leader] + 1;
    markers->position[leader] =
        point_between(markers->position[leader], markers->position[i], 1.0 / (joined[leader] + 1));
    markers->is_corner[leader] = markers->is_corner[i];
  }
  for (int i = 0; i < markers->count; i++) {
    if (round->leader[i] >= 0 && round->leader[i] != i) continue;
    markers->position[kept] = markers->position[i];
    markers->is_corner[kept++] = markers->is_corner[i];
  }
  markers->count = kept;
  free(joined);
}

void markers_merge(MarkerList *markers, double gap)
{
  MergeRound round = {.markers = markers,
                      .gap = gap * (1 + 1e-7),
                      .nearest = ALLOCATE(markers->count, double),
                      .leader = ALLOCATE(markers->count, int),
                      .group = ALLOCATE(markers->count, int)};
  for (bool crowded = true; crowded;) {
    round.tree = segment_tree_create(markers->position, markers->count);
    crowded = find_nearest(&round);
    for (int i = 0; i < markers->count; i++) gather(&round, i);
    replace_groups(&round);
    segment_tree_destroy(&round.tree);
  }
  free(round.nearest);
  free(round.leader);
  free(round.group);
}
