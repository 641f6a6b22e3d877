/* STL and OBJ files. */
#include "geometry/import/surface_file.h"
#include "geometry/spatial/solids.h"
#include "support/reading.h"

#define CORNERS "v 0 0 0\nv 6 0 0\nv 0 6 0\nv 0 0 6\n"
#define FACES "f -4 -2 -3\nf -4 -3 -1\nf -4 -1 -2\nf -3 -2 -1\n"

/* A volume below 0 stands for a refusal. `message` is part of that, or of a warning. */
static void expect(const char *bytes, size_t size, bool closed, double volume, const char *message)
{
  Diagnostics found = {0};
  TriangleMesh mesh;
  assert_int_equal(surface_file_parse("body", bytes, size, 1, closed, &found, &mesh), volume >= 0);
  assert_int_equal(found.count, message != NULL);
  if (message) expect_message(&found, volume < 0, message);
  if (volume >= 0) assert_near(triangle_mesh_measure(&mesh).volume, volume, 1e-3);
  triangle_mesh_destroy(&mesh);
}

TEST(text_is_mended_or_refused)
{
  static const struct {
    const char *text;
    bool closed;
    double volume;
    const char *message;
  } files[] = {
      {"mtllib gone.mtl\r\n" CORNERS "f 1/1/1 2//1 \\\r\n3\r\nf 1 2 4\nf 1 3 4\nf 2 3 4 # mixed", true, 36, NULL},
      {CORNERS FACES "f 1 1 2\nf 3 2 1\nv 1e9 0 0\n", true, 36, NULL},
      {CORNERS "v 0 0 6,00001\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 5\n", true, 36, NULL},
      {CORNERS FACES "v 9 0 0\nv 8 0 0\nv 9 6 0\nv 9 0 1\n" FACES, true, 37, NULL},
      {CORNERS FACES "v 1 1 1\nv 2 1 1\nv 1 2 1\nv 1 1 2\n" FACES, true, 36, "left out"},
      {CORNERS FACES "v 1 1 1\nv 7 1 1\nv 1 7 1\nv 1 1 7\n" FACES, true, 72, "overlap"},
      {CORNERS "f 1 2 3\n", false, 0, NULL},
      {CORNERS "f 1 2 3\n", true, -1, "3 open edges, one at (0, 0, 0)"},
      {CORNERS FACES "v 0 0 -6\nf 1 2 5\nf 2 3 5\nf 3 1 5\n", true, -1, "three or more"},
      {CORNERS "v 5 5 5\nf 1 2 3\nf 2 3 4\nf 3 4 5\nf 4 5 1\nf 5 1 2\n", false, -1, "one side"},
      {"v 0 0 0\nv 6 0 0\nv 0 6 0\nv 1 1 0\n" FACES, true, -1, "no volume"},
      {"v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n", false, -1, "no area"},
      {CORNERS "f 1 2 5\n", true, -1, "body:5: '5' is not one of the 4"},
      {CORNERS "f 1 2\n", true, -1, "three corners"},
      {"v 0 nan 0\n", true, -1, "'nan' is not a number"},
      {"solid\nfacet\nouter loop\nvertex 0 0 0\n", true, -1, "cut short"},
      {"SOLID\nVERTEX 0 0 0\nVERTEX 1 0 0\nVERTEX 0 1 0\nENDLOOP\nENDSOLID\n", false, 0, NULL},
      {"solid\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\n", false, 0, "no endsolid"},
      {"", true, -1, "no faces"}};
  for (size_t n = 0; n < LENGTH_OF(files); n++)
    expect(files[n].text, strlen(files[n].text), files[n].closed, files[n].volume, files[n].message);
}

TEST(binary_stl_may_start_like_text)
{
  TriangleMesh box = mesh_box((Vector){1, 2, 3});
  char bytes[84 + 50 * 13] = "solid \xe9";
  const size_t size = sizeof bytes - 50;
  for (int k = 0; k < 9 * 12; k++) {
    const float value = (float)vector_component(triangle_corner(&box, k / 9, k / 3), k % 3);
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    for (int i = 0; i < 4; i++) bytes[96 + 50 * (k / 9) + 4 * (k % 9) + i] = (char)(bits >> 8 * i);
  }
  triangle_mesh_destroy(&box);
  expect(bytes, size, true, 6, NULL); /* with no count */
  bytes[80] = 12;
  expect(bytes, size, true, 6, NULL);
  expect(bytes, sizeof bytes, true, 6, "ignored");
  expect(bytes, size - 1, true, -1, "11 of 12");
  memset(bytes + 96, 0xff, 4);
  expect(bytes, size, true, -1, "not a number");
}

TEST(paths_and_scale)
{
  assert_true(surface_file_has_suffix("a.b/wing.STL") && surface_file_has_suffix("wing.obj"));
  assert_false(surface_file_has_suffix("a.stl/wing"));
  Diagnostics found = {0};
  TriangleMesh mesh;
  assert_false(surface_file_read("no-such.stl", 1, true, (Location){"case", 3}, &found, &mesh));
  expect_message(&found, true, "case:3: cannot read");
  assert_true(surface_file_parse("body", CORNERS FACES, strlen(CORNERS FACES), 0.5, true, &found, &mesh));
  assert_near(triangle_mesh_measure(&mesh).volume, 4.5, 1e-12);
  triangle_mesh_destroy(&mesh);
}

int main(void)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(text_is_mended_or_refused),
                                     cmocka_unit_test(binary_stl_may_start_like_text),
                                     cmocka_unit_test(paths_and_scale)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
