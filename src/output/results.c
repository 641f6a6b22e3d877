/* When each file is written. A checkpoint notes how far the other files had got, and a resumed run cuts them back to
 * that. So whatever comes after the last checkpoint, be it the rows of a killed run or the closing snapshot of a
 * stopped one, leaves no trace in the results. */
#include "results.h"

#include "base/memory.h"
#include "checkpoint.h"
#include "layout.h"
#include "mean_fields.h"
#include "probes.h"
#include "snapshot.h"
#include "summary_writer.h"
#include "xdmf.h"

/* How far the files have got. All are doubles, as an archive holds them. */
typedef struct {
  double snapshots, snapshot_step; /* how many, and the step of the last */
  double probe_time;               /* of the last sample */
  double finished;                 /* 1 if the run had reached its time.end */
} Bookmark;

struct Results {
  MPI_Comm comm;
  bool writes; /* the first rank, which alone writes the text files */
  const char *directory;
  const Case *spec;
  Simulation *simulation;
  bool restored;
  Bookmark mark;
  Seconds spent;
  History history;
  Probes probes;
  MeanFields *means;
};

Results *results_create(MPI_Comm comm, const char *directory, const Case *spec, Simulation *simulation)
{
  int rank;
  MPI_Comm_rank(comm, &rank);
  Results *results = ALLOCATE(1, Results);
  *results = (Results){.comm = comm,
                       .writes = rank == 0,
                       .directory = directory,
                       .spec = spec,
                       .simulation = simulation,
                       .mark = {.snapshot_step = -1},
                       .means = mean_fields_create(spec, simulation)};
  return results;
}

void results_destroy(Results *results)
{
  if (!results) return;
  mean_fields_destroy(results->means);
  csv_close(results->probes.file);
  history_close(&results->history);
  free(results);
}

/* Do a piece of work on the first rank, and give every rank its outcome. */
static PetscErrorCode on_first_rank(Results *results, PetscErrorCode (*work)(Results *results))
{
  return failure_agree(results->comm, results->writes ? work(results) : 0);
}

static PetscErrorCode visit_state(void *context, Archive *archive)
{
  Results *results = context;

  PetscFunctionBeginUser;
  PetscCall(archive->numbers(archive, "output/bookmark", (double *)&results->mark, sizeof(Bookmark) / sizeof(double)));
  PetscCall(archive->numbers(archive, "output/seconds", results->spent.part, SECONDS_COUNT));
  PetscCall(simulation_archive(results->simulation, archive));
  PetscCall(simulation_archive_wanted(results->simulation, archive));
  PetscCall(mean_fields_archive(results->means, archive));
  PetscFunctionReturn(0);
}

PetscErrorCode results_restore(Results *results, Seconds *spent)
{
  PetscFunctionBeginUser;
  PetscCall(checkpoint_load(results->comm, results->directory, results->spec, visit_state, results));
  results->restored = true;
  *spent = results->spent;
  PetscFunctionReturn(0);
}

static PetscErrorCode write_index(const Results *results, const char *name, XdmfSubject subject)
{
  const long count = (long)results->mark.snapshots;
  char **snapshots = ALLOCATE(count, char *);
  for (long s = 0; s < count; s++) snapshots[s] = string_format(SNAPSHOT_PATTERN, s);
  const PetscErrorCode code = xdmf_write(results->directory, name, subject, snapshots, count);
  for (long s = 0; s < count; s++) free(snapshots[s]);
  free(snapshots);
  return code;
}

static PetscErrorCode extend_index(const Results *results, const char *name, XdmfSubject subject, const char *snapshot)
{
  char *path = path_join(results->directory, name);
  const bool exists = path_exists(path);
  free(path);
  return exists ? xdmf_append(results->directory, name, subject, snapshot) : write_index(results, name, subject);
}

static bool has_snapshot_of_now(const Results *results)
{
  return results->mark.snapshot_step == (double)simulation_report(results->simulation)->step;
}

static void count_snapshot(Results *results)
{
  results->mark.snapshots++;
  results->mark.snapshot_step = (double)simulation_report(results->simulation)->step;
}

static PetscErrorCode take_snapshot(Results *results)
{
  char name[64];

  PetscFunctionBeginUser;
  if (has_snapshot_of_now(results)) PetscFunctionReturn(0);
  (void)snprintf(name, sizeof name, SNAPSHOT_PATTERN, (long)results->mark.snapshots);
  PetscCall(snapshot_write(results->comm, results->directory, name, results->spec, results->simulation));
  count_snapshot(results);
  PetscErrorCode code = results->writes ? extend_index(results, FLOW_XDMF_FILE, XDMF_FLOW, name) : 0;
  if (!code && results->writes) code = extend_index(results, BODIES_XDMF_FILE, XDMF_BODIES, name);
  PetscFunctionReturn(failure_agree(results->comm, code));
}

static PetscErrorCode take_samples(Results *results)
{
  const double time = simulation_report(results->simulation)->time;

  PetscFunctionBeginUser;
  if (results->mark.probe_time == time) PetscFunctionReturn(0);
  PetscCall(probes_record(&results->probes, results->spec, results->simulation));
  PetscCall(mean_fields_sample(results->means));
  results->mark.probe_time = time;
  PetscFunctionReturn(0);
}

static PetscErrorCode make_snapshot_directory(const char *directory)
{
  char *path = path_join(directory, SNAPSHOT_DIRECTORY);
  const PetscErrorCode code = directory_make(path);
  free(path);
  return code;
}

static PetscErrorCode start_files(Results *results)
{
  PetscFunctionBeginUser;
  PetscCall(results_remove(results->directory));
  PetscCall(layout_write_case(results->directory, results->spec));
  PetscCall(history_open(&results->history, results->directory, results->spec, results->simulation));
  PetscCall(probes_open(&results->probes, results->directory, results->spec, 0, 0));
  PetscFunctionReturn(make_snapshot_directory(results->directory));
}

static PetscErrorCode rewind_files(Results *results)
{
  const long step = simulation_report(results->simulation)->step;

  PetscFunctionBeginUser;
  PetscCall(history_open(&results->history, results->directory, results->spec, results->simulation));
  PetscCall(probes_open(&results->probes, results->directory, results->spec, step, results->mark.probe_time));
  if (results->mark.snapshots > 0) {
    PetscCall(write_index(results, FLOW_XDMF_FILE, XDMF_FLOW));
    PetscCall(write_index(results, BODIES_XDMF_FILE, XDMF_BODIES));
  } else {
    PetscCall(file_remove(results->directory, FLOW_XDMF_FILE));
    PetscCall(file_remove(results->directory, BODIES_XDMF_FILE));
  }
  PetscCall(layout_rewind(results->directory, (long)results->mark.snapshots));
  PetscCall(layout_write_case(results->directory, results->spec));
  PetscFunctionReturn(make_snapshot_directory(results->directory));
}

/* The closing snapshot of a finished run is a result in its own right, so it stays when the run is made longer. */
static PetscErrorCode keep_closing_snapshot(Results *results)
{
  PetscFunctionBeginUser;
  if (!results->mark.finished || has_snapshot_of_now(results)) PetscFunctionReturn(0);
  char *path = string_format("%s/" SNAPSHOT_PATTERN, results->directory, (long)results->mark.snapshots);
  bool exists = results->writes && path_exists(path);
  free(path);
  PetscCallMPI(MPI_Bcast(&exists, 1, MPI_C_BOOL, 0, results->comm));
  if (exists) count_snapshot(results);
  PetscFunctionReturn(0);
}

PetscErrorCode results_begin(Results *results)
{
  PetscFunctionBeginUser;
  PetscCall(keep_closing_snapshot(results));
  PetscCall(on_first_rank(results, results->restored ? rewind_files : start_files));
  if (!results->restored && results->spec->output.snapshot_interval > 0) PetscCall(take_snapshot(results));
  PetscFunctionReturn(0);
}

PetscErrorCode results_archive(Results *results, Archive *archive)
{
  PetscFunctionBeginUser;
  PetscCall(archive->numbers(archive, "output/bookmark", (double *)&results->mark, sizeof(Bookmark) / sizeof(double)));
  PetscFunctionReturn(mean_fields_archive(results->means, archive));
}

/* The checkpoint may be of a later step, which the files would no longer reach. */
static PetscErrorCode reopen_files(Results *results)
{
  csv_close(results->probes.file);
  history_close(&results->history);
  results->probes = (Probes){0};
  results->history = (History){0};
  const PetscErrorCode code = file_remove(results->directory, CHECKPOINT_FILE);
  return code ? code : rewind_files(results);
}

PetscErrorCode results_go_back(Results *results, Archive *archive)
{
  PetscFunctionBeginUser;
  PetscCall(results_flush(results));
  mean_fields_destroy(results->means);
  results->means = mean_fields_create(results->spec, results->simulation);
  PetscCall(results_archive(results, archive));
  PetscCall(on_first_rank(results, reopen_files));
  PetscFunctionReturn(results_checkpoint(results, results->spent));
}

/* Whether the step reached or passed a multiple of the interval, rounding aside. */
static bool snapshot_is_due(const StepReport *report, double interval)
{
  const double end = report->time + 1e-6 * report->dt;
  return interval > 0 && floor(end / interval) > floor((end - report->dt) / interval);
}

PetscErrorCode results_record(Results *results)
{
  const StepReport *report = simulation_report(results->simulation);

  PetscFunctionBeginUser;
  if (results->writes) history_record(&results->history, results->spec, results->simulation);
  if (report->step % results->spec->output.probe_interval == 0) PetscCall(take_samples(results));
  if (snapshot_is_due(report, results->spec->output.snapshot_interval)) {
    PetscCall(results_flush(results));
    PetscCall(take_snapshot(results));
  }
  PetscFunctionReturn(0);
}

static PetscErrorCode flush_tables(Results *results, bool durably)
{
  PetscErrorCode code = csv_flush(results->history.file, durably);
  if (!code) code = csv_flush(results->probes.file, durably);
  return failure_agree(results->comm, code);
}

PetscErrorCode results_flush(Results *results)
{
  return flush_tables(results, false);
}

PetscErrorCode results_checkpoint(Results *results, Seconds spent)
{
  PetscFunctionBeginUser;
  PetscCall(flush_tables(results, true));
  results->spent = spent;
  results->mark.finished = simulation_is_finished(results->simulation);
  PetscFunctionReturn(checkpoint_save(results->comm, results->directory, results->spec, visit_state, results));
}

PetscErrorCode results_conclude(Results *results)
{
  PetscFunctionBeginUser;
  PetscCall(take_samples(results));
  PetscCall(flush_tables(results, true));
  PetscCall(take_snapshot(results));
  PetscFunctionReturn(mean_fields_write(results->means, results->comm, results->directory));
}

PetscErrorCode results_salvage(Results *results)
{
  return take_snapshot(results);
}

PetscErrorCode results_summarize(Results *results, Ending ending)
{
  const double own = peak_memory_bytes();
  PeakMemory memory = {0};
  PetscErrorCode code = 0;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Reduce(&own, &memory.largest, 1, MPI_DOUBLE, MPI_MAX, 0, results->comm));
  PetscCallMPI(MPI_Reduce(&own, &memory.total, 1, MPI_DOUBLE, MPI_SUM, 0, results->comm));
  if (results->writes)
    code = summary_write(results->directory, results->spec, results->simulation, &results->history, ending, memory);
  PetscFunctionReturn(failure_agree(results->comm, code));
}
