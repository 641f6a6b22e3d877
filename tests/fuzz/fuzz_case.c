/* Any bytes as a case file, with settings after form feeds. A case is refused with a message, or else it can be written
 * out and read back as the same case. */
#include "case/case.h"
#include "case/keys.h"
#include "fuzz.h"
#include "text/text.h"

enum { MOST_SETTINGS = 16 };

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);

static const char *random_value(const Key *key, unsigned *seed)
{
  static const char *const values[] = {"0",      "1",    "-1",        "3",         "0.3",           "1e-30",  "1e30",
                                       "nan",    "t",    "x",         "null",      "free",          "false",  "a",
                                       "b",      "{}",   "[]",        "[0, 1]",    "[-1e30, 1e30]", "[1, q]", "2412",
                                       "log(0)", "none", "wedge.dat", "heave.csv", "sqrt(s - 1)"};
  int choices = 0;
  while (key->choices && key->choices[choices]) choices++;
  if (choices > 0 && rand_r(seed) % 4) return key->choices[rand_r(seed) % choices];
  return values[(size_t)rand_r(seed) % (sizeof values / sizeof *values)];
}

/* `above`, and then a random walk down the table of keys. */
static char *random_setting(const char *above, const Key *keys, unsigned *seed)
{
  int count = 1;
  while (keys[count].name) count++;
  const Key *key = keys == case_key.keys && rand_r(seed) % 2 ? key_find(keys, "bodies") : &keys[rand_r(seed) % count];
  const char *name = strcmp(key->name, ANY_NAME) ? key->name : (rand_r(seed) % 2 ? "a" : "b");
  if (!key->keys || rand_r(seed) % 8 == 0) return string_format("%s%s=%s", above, name, random_value(key, seed));
  char *section = string_format("%s%s.", above, name), *setting = random_setting(section, key->keys, seed);
  free(section);
  return setting;
}

/* Changes to bytes seldom get past the spelling of keys, so every other mutation adds a setting of a real key. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
  if (rand_r(&seed) % 2) return LLVMFuzzerMutate(data, size, room);
  char *setting = random_setting("\f", case_key.keys, &seed);
  for (const char *at = setting; *at && size < room; at++) data[size++] = (uint8_t)*at;
  free(setting);
  return size;
}

static void check_copy(const Case *spec)
{
  Diagnostics found = {0};
  char *yaml = case_to_yaml(spec);
  Case *copy = case_parse("copy.yaml", yaml, NULL, 0, &found);
  REQUIRE(copy != NULL);
  char *yaml_again = case_to_yaml(copy), *physics = case_physics(spec), *physics_again = case_physics(copy);
  REQUIRE(strcmp(yaml, yaml_again) == 0);
  REQUIRE(case_physics_difference(physics, physics_again) == NULL);
  free(physics_again);
  free(physics);
  free(yaml_again);
  free(yaml);
  case_destroy(copy);
  diagnostics_clear(&found);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
  /* With no slash in it, a case can name only the files among the seeds. */
  char *path = string_format("%.*s/seeds/case/input", (int)(strrchr(__FILE__, '/') - __FILE__), __FILE__);
  char *bytes = fuzz_string(data, size);
  for (char *at = bytes; (at = strchr(at, '/'));) *at = '*';

  const char *settings[MOST_SETTINGS];
  int count = 0;
  for (char *at = bytes; count < MOST_SETTINGS && (at = strchr(at, '\f'));) {
    *at++ = '\0';
    settings[count++] = at;
  }
  Diagnostics found = {0};
  char *text = text_decode(path, bytes, strlen(bytes), &found);
  Case *spec = text ? case_parse(path, text, settings, count, &found) : NULL;
  fuzz_check_verdict(spec != NULL, &found);
  if (spec) check_copy(spec);
  case_destroy(spec);
  free(text);
  free(bytes);
  free(path);
  return 0;
}
