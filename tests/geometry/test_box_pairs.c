#include "geometry/box_pairs.h"
#include "support/reading.h"

enum { COUNT = 120 };

static bool overlap(Bounds a, Bounds b, Vector shift)
{
  const Vector low = vector_max(a.low, vector_add(b.low, shift)), high = vector_min(a.high, vector_add(b.high, shift));
  return low.x <= high.x && low.y <= high.y && low.z <= high.z;
}

static void check_against_every_pair(int dimension, Vector period)
{
  uint64_t seed = 5;
  Bounds boxes[COUNT] = {0};
  for (int b = 0; b < COUNT; b++)
    for (int axis = 0; axis < dimension; axis++) {
      const double low = random_between(&seed, -6, 12), size = random_between(&seed, 0, b == 7 ? 9 : 2);
      boxes[b] = (Bounds){vector_with(boxes[b].low, axis, low), vector_with(boxes[b].high, axis, low + size)};
    }
  boxes[3] = bounds_empty();
  const BoxPairs pairs = box_pairs_find(boxes, COUNT, dimension, period);
  const int images = period.x > 0 ? 3 : 0;
  int found = 0;
  for (int a = 0; a < COUNT; a++)
    for (int b = a + 1; b < COUNT; b++)
      for (int image = -images; image <= images; image++) {
        if (!overlap(boxes[a], boxes[b], vector_scale(image, period))) continue;
        assert_true(found < pairs.count);
        assert_int_equal(pairs.items[found].first, a);
        assert_int_equal(pairs.items[found].second, b);
        assert_near(pairs.items[found++].shift.x, image * period.x, 0);
      }
  assert_above(found, 5);
  assert_int_equal(found, pairs.count);
  free(pairs.items);
}

TEST(the_bins_find_each_pair_once)
{
  for (int dimension = 2; dimension <= 3; dimension++) {
    check_against_every_pair(dimension, (Vector){0});
    check_against_every_pair(dimension, (Vector){10, 0, 0});
  }
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_bins_find_each_pair_once)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
