#include "progress.h"

#include <unistd.h>

#include "base/memory.h"
#include "estimate.h"
#include "output/files.h"
#include "output/results.h"

/* Seconds between lines. In a log the gap starts at the shortest, and grows with the run's age up to the longest. */
static const double REDRAW_GAP = 0.2, SHORTEST_LOG_GAP = 5, LONGEST_LOG_GAP = 300;

static FILE *open_log(const char *directory)
{
  char *path = path_join(directory, RESULTS_LOG_FILE);
  FILE *log = fopen(path, "a");
  free(path);
  return log;
}

static void describe_case(FILE *stream, const Case *spec, const Simulation *simulation)
{
  const Grid *grid = &spec->grid;
  const Bounds box = grid_bounds(grid, 0);
  (void)fprintf(stream, "flow    Reynolds number %g, viscosity %g; reference length %g and velocity %g\n",
                spec->flow.reynolds, spec->flow.viscosity, spec->reference_length, spec->reference_velocity);
  (void)fputs("grid    ", stream);
  for (int axis = 0; axis < grid->dimension; axis++)
    (void)fprintf(stream, "%s%d", axis == 0 ? "" : " x ", grid->cells[axis]);
  (void)fprintf(stream, " cells of %g on %d level%s; the finest %s", grid->spacing, grid->levels,
                grid->levels == 1 ? "" : "s", spec->grid_grew ? "grew, for fast transforms, to" : "spans");
  for (int axis = 0; axis < grid->dimension; axis++)
    (void)fprintf(stream, " %c [%g, %g]%s", "xyz"[axis], vector_component(box.low, axis),
                  vector_component(box.high, axis), axis + 1 < grid->dimension ? "," : "\n");
  if (spec->body_count > 0)
    (void)fprintf(stream, "bodies  %d, with %d markers\n", spec->body_count,
                  structure_markers(simulation_structure(simulation))->count);
  if (spec->time.step > 0)
    (void)fprintf(stream, "time    to %g in steps of %g\n", spec->time.end, spec->time.step);
  else
    (void)fprintf(stream, "time    to %g in steps that follow the motion, at a CFL number below %g\n", spec->time.end,
                  spec->time.cfl);
}

static void close_line(Progress *progress)
{
  if (progress->line_is_open) (void)fputc('\n', progress->stream);
  progress->line_is_open = false;
  (void)fflush(progress->stream);
}

/* Print those that have come since there were `known`. */
static void print_warnings(Progress *progress, int known)
{
  if (progress->warnings.count > known) close_line(progress);
  for (int i = known; i < progress->warnings.count; i++)
    (void)fprintf(progress->stream == stdout ? stderr : progress->stream, "%s\n", progress->warnings.items[i].text);
}

void progress_begin(Progress *progress, const Case *spec, const Simulation *simulation, RunOptions options,
                    int working_ranks, int ranks)
{
  const StepReport *report = simulation_report(simulation);
  FILE *stream = options.is_quiet ? NULL : options.log_to_file ? open_log(options.directory) : stdout;
  *progress = (Progress){.simulation = simulation};
  if (!stream) {
    simulation_warnings(simulation, &progress->warnings);
    return;
  }
  *progress = (Progress){.stream = stream,
                         .redraws = isatty(fileno(stream)) && !getenv("OMPI_COMM_WORLD_SIZE"),
                         .spec = spec,
                         .simulation = simulation,
                         .start_clock = run_clock(),
                         .start_time = report->time,
                         .next_clock = run_clock() + 1};
  (void)fprintf(stream, "Alula " ALULA_VERSION ": %s%s%s, on %d rank%s\n", spec->path,
                options.directory ? " into " : "", options.directory ? options.directory : "", working_ranks,
                working_ranks == 1 ? "" : "s");
  if (ranks > working_ranks)
    (void)fprintf(stream, "ranks   %d more stay idle, since each needs %s of the grid\n", ranks - working_ranks,
                  spec->grid.dimension == 2 ? "4 rows" : "a few rows and planes");
  describe_case(stream, spec, simulation);
  if (report->step > 0) (void)fprintf(stream, "resumed at step %ld, t = %g\n", report->step, report->time);
  simulation_warnings(simulation, &progress->warnings);
  print_warnings(progress, 0);
  (void)fflush(stream);
}

static void print_line(Progress *progress, bool with_time_left)
{
  const StepReport *report = simulation_report(progress->simulation);
  const Case *spec = progress->spec;
  (void)fprintf(progress->stream, "%sstep %ld  t %.5g  CFL %.2f", progress->redraws ? "\r\033[K" : "", report->step,
                report->time, report->cfl);
  if (spec->body_count > 0) {
    const Vector coefficients = force_coefficients(spec, progress->simulation);
    (void)fprintf(progress->stream, "  cd %.4f  cl %.4f", coefficients.x, coefficients.y);
    if (spec->grid.dimension == 3) (void)fprintf(progress->stream, "  cz %.4f", coefficients.z);
  }
  if (with_time_left) {
    const double pace = (run_clock() - progress->start_clock) / (report->time - progress->start_time);
    (void)fprintf(progress->stream, "  %s left", describe_seconds(pace * fmax(0, spec->time.end - report->time)).text);
  }
  progress->line_is_open = true;
  if (!progress->redraws) close_line(progress);
  (void)fflush(progress->stream);
}

/* By the end of a step the solvers have read their options. PETSc's own report comes only when the program ends. */
static void watch_petsc_options(Progress *progress)
{
  PetscInt count;
  char **names, **values;
  if (progress->checked_options || PetscOptionsLeftGet(NULL, &count, &names, &values)) return;
  progress->checked_options = true;
  for (PetscInt i = 0; i < count; i++)
    if (strncmp(names[i], "options_", strlen("options_")) != 0) /* those are for the end */
      diagnose_warning(&progress->warnings, (Location){"alula", 0},
                       "PETSc has not used -%s in the first step; check its spelling and prefix", names[i]);
  (void)PetscOptionsLeftRestore(NULL, &count, &names, &values);
}

void progress_update(Progress *progress)
{
  if (!progress->simulation) return;
  const int known = progress->warnings.count;
  if (progress->stream) watch_petsc_options(progress);
  simulation_warnings(progress->simulation, &progress->warnings);
  progress->warnings.warnings = progress->warnings.count; /* repeats must not use up the room */
  if (!progress->stream) return;
  print_warnings(progress, known);
  const double now = run_clock();
  if (now < progress->next_clock) return;
  print_line(progress, true);
  const double log_gap = fmin(fmax((now - progress->start_clock) / 4, SHORTEST_LOG_GAP), LONGEST_LOG_GAP);
  progress->next_clock = now + (progress->redraws ? REDRAW_GAP : log_gap);
}

void progress_end(Progress *progress, RunOutcome outcome, const char *directory, const char *message)
{
  FILE *stream = progress->stream;
  diagnostics_clear(&progress->warnings);
  if (!stream) return;
  if (outcome != RUN_FAILED) print_line(progress, false);
  close_line(progress);
  const Quantity taken = describe_seconds(run_clock() - progress->start_clock);
  if (outcome == RUN_FINISHED && directory)
    (void)fprintf(stream, "Finished in %s. The results are in %s\n", taken.text, directory);
  if (outcome == RUN_STOPPED && directory)
    (void)fprintf(stream, "Stopped after %s, with a checkpoint in %s. Carry on with --resume\n", taken.text, directory);
  if (message && stream != stdout) (void)fprintf(stream, "%s\n", message);
  (void)(stream == stdout ? fflush(stream) : fclose(stream));
  *progress = (Progress){0};
}
