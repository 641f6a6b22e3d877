#include "cases.h"

#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "support/check.h"

const char full_case[] =
    "parameters: {omega: 2*pi*frequency, frequency: 0.3, periods: 0.6}\n"
    "flow:\n"
    "  reynolds: 1000/3\n"
    "  freestream: [1 - exp(-t), 0]\n"
    "  gravity: [0, -0.1]\n"
    "  initial: {vorticity: exp(-x^2 - y^2)}\n"
    "grid: {x: [-2, 6.1], y: [-2, 2], spacing: 0.07, levels: 4, follow: wing}\n"
    "time: {end: periods/frequency, step: 1e-3}\n"
    "reference: {length: 2}\n"
    "coupling: {kernel: roma3, subdomain: {x: [-1, 3], y: [-1, 1]}, cache: tables}\n"
    "bodies:\n"
    "  flap:\n"
    "    shape: {type: plate, length: 0.2}\n"
    "    parent: wing\n"
    "    position: {surface: upper, at: 0.5}\n"
    "    angle: 5\n"
    "    mass: 0.075\n"
    "    inertia: 0.001\n"
    "    motion:\n"
    "      angle: {stiffness: 0.001, initial: 10, load: 0.1*sin(t)}\n"
    "  wing:\n"
    "    shape: {type: naca, code: 0012, chord: 1, offset: [-0.25, 0]}\n"
    "    angle: -20\n"
    "    motion:\n"
    "      y: {table: heave.csv, column: heave}\n"
    "      angle: \"t < 1 ? 10*sin(omega*t) : min(t, 3)\"\n"
    "  wedge: {shape: {type: file, path: wedge.dat}, position: [2, 1], density: 1.5, motion: {x: free, y: free}}\n"
    "  flag:\n"
    "    shape: {type: plate, length: 1}\n"
    "    position: [3, -1]\n"
    "    beam: {bending: 1e-3, mass: 1.5, ends: [pinned, free], elements: 12}\n"
    "output: {probes: {wake: [4, 0]}, fields: [vorticity, pressure], precision: single}\n";

static Case *parse(const char *text, const char *const *settings, Diagnostics *found)
{
  int count = 0;
  while (settings && settings[count]) count++;
  return case_parse("case.yaml", text, settings, count, found);
}

Case *accept_case(const char *text, const char *const *settings)
{
  Diagnostics found = {0};
  Case *spec = parse(text, settings, &found);
  if (!spec) fail_msg("%s\nwas refused:\n%s", text, diagnostics_join(&found, true));
  diagnostics_clear(&found);
  return spec;
}

static char *messages_of(const char *text, const char *const *settings, bool errors)
{
  Diagnostics found = {0};
  Case *spec = parse(text, settings, &found);
  char *messages = diagnostics_join(&found, errors);
  if (errors == (spec != NULL)) fail_msg("%.2000s\nwas %s", text, spec ? "accepted" : diagnostics_join(&found, true));
  case_destroy(spec);
  diagnostics_clear(&found);
  return messages;
}

char *errors_of(const char *text, const char *const *settings)
{
  return messages_of(text, settings, true);
}

char *warnings_of(const char *text, const char *const *settings)
{
  return messages_of(text, settings, false);
}

void assert_holds(const char *text, const char *part)
{
  if (!strstr(text, part)) fail_msg("expected \"%s\" in:\n%s", part, text);
}

void assert_refused(const char *text, const char *const *settings, const char *expected)
{
  char *errors = errors_of(text, settings);
  assert_holds(errors, expected);
  if (strchr(errors, '\n')) fail_msg("expected one error, not:\n%s", errors);
  free(errors);
}

#define assert_same(member) assert_memory_equal(&a->member, &b->member, sizeof a->member)

static void assert_same_waveform(Waveform *a, Waveform *b)
{
  for (int i = 0; i < 5; i++) assert_near(waveform_value(a, 0.37 * i), waveform_value(b, 0.37 * i), 0);
}

static void assert_same_motion(const Motion *a, const Motion *b)
{
  assert_same(kind);
  assert_same(stiffness);
  assert_same(damping);
  assert_same(initial);
  assert_same(initial_rate);
  assert_same_waveform(a->path, b->path);
  assert_same_waveform(a->load, b->load);
}

static void assert_same_body(const BodySpec *a, const BodySpec *b)
{
  assert_string_equal(a->name, b->name);
  assert_same(kind);
  assert_same(outline.count);
  assert_memory_equal(a->outline.points, b->outline.points, (size_t)a->outline.count * sizeof(Vec2));
  assert_same(marker_spacing);
  assert_same(inset);
  assert_same(parent);
  assert_same(placement);
  assert_same(mass);
  assert_same(inertia);
  assert_same(center_of_mass);
  assert_same(beam.bending);
  assert_same(beam.stretching);
  assert_same(beam.mass);
  assert_same(beam.ends);
  assert_same(beam.elements);
  for (int i = 0; i < COORDINATE_COUNT; i++) assert_same_motion(&a->motion[i], &b->motion[i]);
}

static void assert_same_text(char *a, char *b)
{
  assert_string_equal(a, b);
  free(a);
  free(b);
}

void assert_same_case(const Case *a, const Case *b)
{
  assert_same_text(case_to_yaml(a), case_to_yaml(b));
  assert_same_text(case_physics(a), case_physics(b));
  assert_same(flow.viscosity);
  assert_same(flow.gravity);
  assert_same(grid.cells[0]);
  assert_same(grid.cells[1]);
  assert_same(grid.origin);
  assert_same(grid.spacing);
  assert_same(time.end);
  assert_same(time.step);
  assert_same(coupling.method);
  assert_same(coupling.tolerance);
  assert_same(output.average_from);
  assert_same(follow);
  assert_same(body_count);
  for (int i = 0; i < 2; i++) assert_same_waveform(a->flow.freestream[i], b->flow.freestream[i]);
  for (int i = 0; i < a->body_count; i++) assert_same_body(&a->bodies[i], &b->bodies[i]);
}

void write_file(const char *path, const char *text)
{
  FILE *file = fopen(path, "wb");
  assert_non_null(file);
  assert_true(fputs(text, file) >= 0);
  assert_int_equal(fclose(file), 0);
}

static char scratch[] = P_tmpdir "/alula-case-XXXXXX";

int enter_scratch(void **state __attribute__((unused)))
{
  if (!mkdtemp(scratch) || chdir(scratch) != 0) return -1;
  write_file("wedge.dat", "0 0\n0.6 0\n0 0.3\n");
  write_file("heave.csv", "time,surge,heave\n0,0,0\n1,0,0.1\n2,0,0.2\n3,0,0.3\n");
  return 0;
}

static int remove_entry(const char *path, const struct stat *status __attribute__((unused)),
                        int type __attribute__((unused)), struct FTW *walk __attribute__((unused)))
{
  return remove(path);
}

int leave_scratch(void **state __attribute__((unused)))
{
  return chdir("/") != 0 ? -1 : nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}
