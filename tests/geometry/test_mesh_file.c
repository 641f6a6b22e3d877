/* Gmsh files. */
#include <string.h>

#include "base/memory.h"
#include "geometry/import/mesh_file.h"
#include "geometry/planar/mesh.h"
#include "support/check.h"

/* One quadrilateral of second order, with a side as a line element, and with nodes out of order. */
static const char format_2[] = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
                               "$PhysicalNames\n1\n2 1 \"a fin\"\n$EndPhysicalNames\n"
                               "$Nodes\n8\n5 1 0 0\n6 2 0.5 0\n7 1 2 0\n8 0 1.5 0\n"
                               "40 0 3 0\n10 0 0 0\n20 2 0 0\n30 2 1 0\n$EndNodes\n"
                               "$Elements\n2\n1 8 2 1 1 10 20 5\n2 16 2 1 1 10 20 30 40 5 6 7 8\n$EndElements\n";

static const char format_4[] = "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n"
                               "$Entities\n1 0 1 0\n1 0 0 0 0\n1 0 0 0 2 3 0 0 0\n$EndEntities\n"
                               "$Nodes\n3 4 1 4\n0 1 0 1\n1\n0 0 0\n1 1 0 0\n"
                               "2 1 1 3\n2\n4\n3\n2 0 0 1 0\n0 3 0 0 1\n2 1 0 1 1\n$EndNodes\n"
                               "$Elements\n2 2 1 2\n0 1 15 1\n1 1 \n2 1 3 1\n2 1 4 3 2 \n$EndElements";

/* The same cell with parametric nodes, and in two physical groups of which one reverses it. */
static const char parametric_and_repeated[] =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
    "$ParametricNodes\n4\n1 0 0 0 0 1\n2 2 0 0 1 1 0.5\n3 2 1 0 2 1 0.5 0.5\n4 0 3 0 0 2\n$EndParametricNodes\n"
    "$Elements\n2\n1 3 2 1 1 1 2 3 4\n2 3 2 2 1 1 4 3 2\n$EndElements\n";

/* The same cell in binary files. In a script, i, s or d and a number stand for an int, a size_t or a double, and any
 * other word for a line of text, with _ for a space. */
#define PLACES(A, B, C, D) A " d0 d0 d0 " B " d2 d0 d0 " C " d2 d1 d0 " D " d0 d3 d0 "
#define START(VERSION) "$MeshFormat " VERSION " i1 _ $EndMeshFormat "
#define ELEMENTS_2 "$Elements 2 i1 i1 i0 i1 i1 i2 i3 i1 i2 i2 i1 i1 i1 i2 i3 i4 _ $EndElements"
#define ELEMENTS_4_1 "$Elements s1 s1 s1 s1 i2 i1 i3 s1 s1 s1 s2 s3 s4 _ $EndElements"
#define NODES_4_1(PARAMETRIC) "$Nodes s1 s4 s1 s4 i2 i1 " PARAMETRIC " s4 s1 s2 s3 s4 "

static const char *const binary_scripts[] = {
    START("2.2_1_8") "$Nodes 4 " PLACES("i1", "i2", "i3", "i4") "_ $EndNodes " ELEMENTS_2,
    START("2.2_1_8") "$ParametricNodes 4 " PLACES("i1", "i0 i1 i2", "i1 i1 d0.5 i3",
                                                  "i2 i1 d0.5 d0.5 i4") "i0 i2 _ $EndParametricNodes " ELEMENTS_2,
    START("4_1_8") "$Nodes s1 s4 i1 i2 i0 s4 " PLACES(
        "i1", "i2", "i3", "i4") "_ $EndNodes $Elements s1 s1 i1 i2 i3 s1 i1 i1 i2 i3 i4 _ $EndElements",
    START("4.1_1_8") "$Entities s0 s0 s1 s0 i1 d0 d0 d0 d2 d3 d0 s0 s0 _ $EndEntities " NODES_4_1("i0")
        PLACES("", "", "", "") "_ $EndNodes " ELEMENTS_4_1,
    START("4.1_1_4") NODES_4_1("i0") PLACES("", "", "", "") "_ $EndNodes " ELEMENTS_4_1,
    START("4.1_1_8") NODES_4_1("i1") PLACES("", "d9 d9", "d9 d9", "d9 d9") "d9 d9 _ $EndNodes " ELEMENTS_4_1};

typedef struct {
  char bytes[1024];
  size_t size;
} BinaryFile;

static BinaryFile write_binary(const char *script, bool is_big_endian)
{
  BinaryFile file = {0};
  char *words = string_copy(script), *state;
  for (const char *word = strtok_r(words, " ", &state); word; word = strtok_r(NULL, " ", &state)) {
    if (!strchr("isd", *word)) {
      for (const char *at = word; *at && strcmp(word, "_") != 0; at++) file.bytes[file.size++] = *at == '_' ? ' ' : *at;
      file.bytes[file.size++] = '\n';
      continue;
    }
    const double value = strtod(word + 1, NULL);
    const int width = *word == 'i' || (*word == 's' && strstr(script, "_1_4")) ? 4 : 8;
    uint64_t bits = (uint64_t)value;
    if (*word == 'd') memcpy(&bits, &value, sizeof bits);
    for (int i = 0; i < width; i++) file.bytes[file.size++] = (char)(bits >> 8 * (is_big_endian ? width - 1 - i : i));
  }
  free(words);
  return file;
}

static void assert_is_the_fin(const char *bytes, size_t size)
{
  const Vec2 corners[] = {{0, 0}, {2, 0}, {2, 1}, {0, 3}};
  Diagnostics found = {0};
  Mesh mesh = {0};
  uint64_t hash;
  if (!mesh_parse("fin.msh", bytes, size, &found, &mesh, &hash)) fail_msg("%s", found.items[0].text);
  assert_int_equal(mesh.cell_count, 1);
  assert_int_equal(mesh.point_count, 4);
  for (int k = 0; k < 4; k++) assert_true(vec2_distance(mesh.points[mesh.cells[0][k]], corners[k]) == 0);
  mesh_destroy(&mesh);
}

TEST(text_files_give_the_corners_anticlockwise)
{
  const char *const texts[] = {format_2, format_4, parametric_and_repeated};
  for (size_t i = 0; i < LENGTH_OF(texts); i++) assert_is_the_fin(texts[i], strlen(texts[i]));
}

TEST(binary_files_do_in_either_byte_order)
{
  for (size_t i = 0; i < 2 * LENGTH_OF(binary_scripts); i++) {
    const BinaryFile file = write_binary(binary_scripts[i / 2], i % 2);
    assert_is_the_fin(file.bytes, file.size);
  }
}

static void assert_refused(const char *bytes, size_t size, const char *message)
{
  Diagnostics found = {0};
  Mesh mesh = {0};
  uint64_t hash;
  assert_false(mesh_parse("fin.msh", bytes, size, &found, &mesh, &hash));
  assert_int_equal(found.errors, 1);
  if (!strstr(found.items[0].text, message)) fail_msg("%s", found.items[0].text);
  diagnostics_clear(&found);
}

static void faults_are_refused_by_line(void **state)
{
  (void)state;
  static const struct {
    const char *right, *wrong, *message;
  } faults[] = {{"2.2", "3", ":2: the format is 3"},
                {"$Nodes\n8", "$Nodes\n9999999999", ":18: the section has fewer rows"},
                {"$Nodes\n8", "$Nodes\n7", ":17: the section has more rows"},
                {"0.5", "0,5", ":11: '0,5' is not a number"},
                {"7 1 2 0", "6 1 2 0", "another node has this one's number"},
                {"30 2 1 0", "30 2 1 1", ":22: this element is tilted"},
                {"30 40", "30 41", ":22: this element has a node that is not"},
                {"2 16 2", "2 16 3", ":22: this element has the wrong number of nodes"},
                {"2 16 2", "2 5 2", ":22: this element, of type 5,"},
                {"2 16 2 1 1 10 20 30 40 5 6 7 8", "2 15 2 1 1 10", "no triangles or quadrilaterals"}};
  for (size_t f = 0; f < LENGTH_OF(faults); f++) {
    const char *place = strstr(format_2, faults[f].right);
    char *text =
        string_format("%.*s%s%s", (int)(place - format_2), format_2, faults[f].wrong, place + strlen(faults[f].right));
    assert_refused(text, strlen(text), faults[f].message);
    free(text);
  }
}

static void a_file_cut_short_anywhere_is_refused(void **state)
{
  (void)state;
  for (size_t size = 0; format_4[size]; size++) assert_refused(format_4, size, "fin.msh");
  for (size_t i = 0; i < LENGTH_OF(binary_scripts); i++) {
    const BinaryFile file = write_binary(binary_scripts[i], false);
    for (size_t size = 0; size + 1 < file.size; size++) assert_refused(file.bytes, size, "fin.msh");
  }
}

TEST(a_binary_element_is_named_by_its_number)
{
  const BinaryFile file =
      write_binary(START("2.2_1_8") "$Nodes 4 " PLACES("i1", "i2", "i3", "i7") "_ $EndNodes " ELEMENTS_2, false);
  assert_refused(file.bytes, file.size, "fin.msh: element 2 has a node that is not in $Nodes");
}

int main(void)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(text_files_give_the_corners_anticlockwise),
      cmocka_unit_test(binary_files_do_in_either_byte_order), cmocka_unit_test(a_binary_element_is_named_by_its_number),
      cmocka_unit_test(faults_are_refused_by_line), cmocka_unit_test(a_file_cut_short_anywhere_is_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
