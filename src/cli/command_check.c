/* alula check: what a case will cost and what is unwise about it, without running it. */
#include <errno.h>

#include "commands.h"
#include "run/advice.h"
#include "run/estimate.h"
#include "run/estimate_memory.h"
#include "simulation/preflight.h"
#include "text/json.h"
#include "text/text.h"

enum { REPORT_FORMAT = 1 };

static const Flag flag_json = {.name = "--json", .help = "print the report as JSON"};
static const Flag flag_ranks = {
    .name = "--ranks", .value = "N", .help = "estimate for a job of N ranks, on any number of nodes"};

typedef struct {
  const Case *spec;
  const Structure *structure;
  const Diagnostics *warnings;
  Estimate estimate;
  int ranks;
} Report;

static double total_bytes(const Report *report)
{
  return fmin(report->ranks, report->estimate.most_ranks) * estimate_rank_bytes(&report->estimate, report->ranks);
}

/* "[0, 1] x [0, 2]" */
static void print_bounds(Bounds bounds, int dimension, int digits)
{
  for (int axis = 0; axis < dimension; axis++)
    printf("%s[%.*g, %.*g]", axis == 0 ? "" : " x ", digits, vector_component(bounds.low, axis), digits,
           vector_component(bounds.high, axis));
}

static void print_grid(const Case *spec)
{
  const Grid *grid = &spec->grid;
  printf("Grid       ");
  for (int axis = 0; axis < grid->dimension; axis++) printf("%s%d", axis == 0 ? "" : " x ", grid->cells[axis]);
  printf(" cells of %g on ", grid->spacing);
  print_bounds(grid_bounds(grid, 0), grid->dimension, 6);
  printf("%s\n", spec->grid_grew ? ", grown to a size that is fast to solve" : "");
  if (grid->levels == 1) return;
  printf("           %d levels, out to ", grid->levels);
  print_bounds(grid_bounds(grid, grid->levels - 1), grid->dimension, 6);
  printf("\n");
}

static void print_bodies(const Structure *structure, int dimension)
{
  for (int b = 0; b < structure_body_count(structure); b++) {
    const Body *body = structure_body(structure, b);
    const char *state = body->moves ? "moving" : "fixed";
    printf("%-10s %s: ", b == 0 ? "Bodies" : "", body->spec->name);
    if (body_is_bare(body->spec)) {
      printf("no shape, %s\n", state);
      continue;
    }
    printf("%d markers, %s, in ", body->marker_count, state);
    print_bounds(structure_shape(structure, b).bounds, dimension, 4);
    printf("\n");
  }
}

static void print_text(const Report *report)
{
  const Case *spec = report->spec;
  const Estimate *estimate = &report->estimate;
  printf("Case       %s\n", spec->path);
  printf("Flow       Reynolds number %g, viscosity %g\n", spec->flow.reynolds, spec->flow.viscosity);
  print_grid(spec);
  print_bodies(report->structure, spec->grid.dimension);
  printf(spec->time.step > 0 ? "Time step  %g: %.0f steps to t = %g, at a CFL number of about %.2g\n"
                             : "Time step  automatic, near %.3g: about %.0f steps to t = %g, at a CFL number of %.2g\n",
         estimate->time_step, estimate->steps, spec->time.end,
         estimate->speed * estimate->time_step / spec->grid.spacing);
  printf("Memory     about %s", describe_bytes(total_bytes(report)).text);
  if (report->ranks > 1) printf(", %s a rank", describe_bytes(estimate_rank_bytes(estimate, report->ranks)).text);
  printf("\nRun time   roughly %s on %d rank%s; the grid has room for %d\n",
         describe_seconds(estimate_seconds(estimate, report->ranks)).text, report->ranks, report->ranks > 1 ? "s" : "",
         estimate->most_ranks);
}

static void add_body(json_object *bodies, const Structure *structure, int index, int dimension)
{
  const Body *body = structure_body(structure, index);
  const ShapeMeasures shape = structure_shape(structure, index);
  double centroid[MAX_DIMENSION], corners[2 * MAX_DIMENSION];
  vector_store(centroid, dimension, 0, shape.centroid);
  vector_store(corners, dimension, 0, shape.bounds.low);
  vector_store(corners, dimension, 1, shape.bounds.high);
  json_object *object = json_add_object(bodies, body->spec->name);
  json_add_number(object, "markers", body->marker_count);
  json_add_number(object, dimension == 2 ? "area" : "volume", shape.volume);
  json_add_number(object, dimension == 2 ? "length" : "area", shape.surface_area);
  json_add_numbers(object, "centroid", centroid, dimension);
  json_add_numbers(object, "bounds", corners, 2 * dimension);
}

static void print_json(const Report *report)
{
  const Grid *grid = &report->spec->grid;
  json_object *root = json_object_new_object();
  json_add_number(root, "format", REPORT_FORMAT);
  double cells[MAX_DIMENSION] = {0};
  for (int axis = 0; axis < grid->dimension; axis++) cells[axis] = grid->cells[axis];
  json_add_numbers(root, "cells", cells, grid->dimension);
  json_add_number(root, "levels", grid->levels);
  json_add_number(root, "markers", report->estimate.markers);
  json_add_number(root, "time_step", report->estimate.time_step);
  json_add_number(root, "steps", report->estimate.steps);
  json_add_number(root, "ranks", report->ranks);
  json_add_number(root, "memory_bytes", round(total_bytes(report)));
  json_add_number(root, "seconds", estimate_seconds(&report->estimate, report->ranks));
  json_object *warnings = json_add_array(root, "warnings"), *bodies = json_add_object(root, "bodies");
  for (int i = 0; i < report->warnings->count; i++)
    json_object_array_add(warnings, json_object_new_string(report->warnings->items[i].text));
  for (int b = 0; b < structure_body_count(report->structure); b++)
    add_body(bodies, report->structure, b, grid->dimension);
  char *text = json_finish(root);
  (void)fputs(text, stdout);
  free(text);
}

static PetscErrorCode print_report(Report report, bool as_json)
{
  Structure *structure = preflight_structure(report.spec);
  report.structure = structure;
  (as_json ? print_json : print_text)(&report);
  structure_destroy(structure);
  if (fflush(stdout) != 0 || ferror(stdout))
    return failure_raise(FAILURE_SYSTEM, "alula: cannot write the report: %s", strerror(errno));
  return 0;
}

/* Those of a refused case too, since a doubtful outline often explains the error. */
static void print_warnings(const Diagnostics *warnings)
{
  int rank;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  for (int i = 0; rank == 0 && i < warnings->count; i++) (void)fprintf(stderr, "%s\n", warnings->items[i].text);
}

static PetscErrorCode report_on(const Case *spec, int ranks, bool as_json, Diagnostics *warnings)
{
  Report report = {.spec = spec, .warnings = warnings, .estimate = estimate_run(spec), .ranks = ranks};
  int rank;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
  PetscCall(estimate_require_memory(PETSC_COMM_WORLD, spec, &report.estimate, report.ranks));
  estimate_advise(spec, &report.estimate, warnings);
  PetscCall(failure_agree(PETSC_COMM_WORLD, rank == 0 ? print_report(report, as_json) : 0));
  PetscFunctionReturn(0);
}

static PetscErrorCode check(const Arguments *arguments, int *status)
{
  CaseRequest request = arguments_case(arguments);
  Diagnostics warnings = {0};
  Case *spec = NULL;

  PetscFunctionBeginUser;
  (void)status;
  PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &request.ranks));
  PetscCall(arguments_integer(arguments, &flag_ranks, 1, &request.ranks));
  PetscErrorCode code = run_load_case(PETSC_COMM_WORLD, request, &warnings, &spec);
  if (!code) code = report_on(spec, request.ranks, arguments_have(arguments, &flag_json), &warnings);
  print_warnings(&warnings);
  case_destroy(spec);
  diagnostics_clear(&warnings);
  PetscFunctionReturn(code);
}

const Command command_check = {
    .name = "check",
    .summary = "Check a case, and estimate its memory and run time",
    .operands = "CASE",
    .fewest_operands = 1,
    .most_operands = 1,
    .flags = (const Flag *const[]){&flag_set, &flag_json, &flag_ranks, NULL},
    .details = "It writes no file. A case that run would refuse gets the same message and exit status here.\n",
    .example = "alula check flap.yaml --set grid.spacing=0.0025 --ranks 16",
    .parallel = check,
};
