/* Which files in a directory are a run's, and what a new run may do with them. */
#include "layout.h"

#include <ctype.h>
#include <dirent.h>
#include <fnmatch.h>

#include "base/memory.h"
#include "durable.h"
#include "summary.h"

/* What tells a run's case.yaml from a user's own file of that name. */
#define CASE_BANNER "# The case as Alula ran it"

/* In the order of removal. The checkpoint goes before all that it covers, and the case last, so that a directory whose
 * clearing was cut short can be neither resumed wrongly nor mistaken for a user's. */
static const char *const result_files[] = {CHECKPOINT_FILE,  SUMMARY_FILE, MEAN_XDMF_FILE, MEAN_FILE, FLOW_XDMF_FILE,
                                           BODIES_XDMF_FILE, PROBES_FILE,  HISTORY_FILE,   CASE_FILE, NULL};
static const char *const closing_files[] = {SUMMARY_FILE, MEAN_XDMF_FILE, MEAN_FILE, NULL};
static const char *const derived_files[] = {RESULTS_LOG_FILE, "report.html", "plots/movie.mp4", "plots/movie.gif",
                                            NULL};

/* Files named PREFIX, six digits or more, SUFFIX. */
typedef struct {
  const char *folder, *prefix, *suffix;
} FileSeries;

static const FileSeries snapshots = {SNAPSHOT_DIRECTORY, "", ".h5"};
static const FileSeries earlier_probes = {".", "probes-until-", ".csv"};

/* −1 if the name is not in the series. */
static long series_number(FileSeries series, const char *name)
{
  const size_t length = strlen(series.prefix);
  if (strncmp(name, series.prefix, length) != 0 || !isdigit((unsigned char)name[length])) return -1;
  char *end;
  const long number = strtol(name + length, &end, 10);
  return end - name >= (long)length + 6 && strcmp(end, series.suffix) == 0 ? number : -1;
}

/* Call `visit` on each file numbered `first` or higher, until it returns other than 0. */
static PetscErrorCode series_visit(const char *directory, FileSeries series, long first,
                                   PetscErrorCode (*visit)(const char *folder, const char *name))
{
  char *folder = path_join(directory, series.folder);
  DIR *listing = opendir(folder);
  PetscErrorCode code = 0;
  for (const struct dirent *entry; listing && !code && (entry = readdir(listing));)
    if (series_number(series, entry->d_name) >= first) code = visit(folder, entry->d_name);
  if (listing) closedir(listing);
  free(folder);
  return code;
}

static PetscErrorCode remove_files(const char *directory, const char *const *names)
{
  PetscErrorCode code = 0;
  for (; *names && !code; names++) code = file_remove(directory, *names);
  return code;
}

/* The MPI library's own scratch files count too, since it names them after the draft. */
static bool is_draft(const char *name)
{
  const char *mark = strstr(name, DRAFT_MARK);
  if (!mark) return false;
  char *final = string_format("%.*s", (int)(mark - name), name);
  bool is_ours = series_number(snapshots, final) >= 0;
  for (const char *const *file = result_files; *file; file++) is_ours |= strcmp(final, *file) == 0;
  free(final);
  return is_ours;
}

static PetscErrorCode remove_drafts(const char *directory, const char *subdirectory)
{
  char *folder = path_join(directory, subdirectory);
  DIR *listing = opendir(folder);
  PetscErrorCode code = 0;
  for (const struct dirent *entry; listing && !code && (entry = readdir(listing));)
    if (is_draft(entry->d_name)) code = file_remove(folder, entry->d_name);
  if (listing) closedir(listing);
  free(folder);
  return code;
}

/* `alula plot` signs each picture with its own name, so a copy that a user keeps under another is not ours. A PDF has
 * the signature near its end. */
static bool is_our_picture(const char *folder, const char *name)
{
  if (fnmatch("*.png", name, 0) && fnmatch("*.pdf", name, 0) && fnmatch("*.svg", name, 0)) return false;
  char *path = path_join(folder, name), *signature = string_format("alula plot: %s", name), *piece = NULL;
  FILE *file = fopen(path, "rb");
  size_t capacity = 0;
  bool is_ours = false;
  for (ssize_t size; file && !is_ours && (size = getline(&piece, &capacity, file)) > 0;)
    is_ours = memmem(piece, (size_t)size, signature, strlen(signature));
  if (file) (void)fclose(file);
  free(piece);
  free(signature);
  free(path);
  return is_ours;
}

static PetscErrorCode remove_pictures(const char *directory)
{
  char *folder = path_join(directory, "plots");
  DIR *listing = opendir(folder);
  PetscErrorCode code = 0;
  for (const struct dirent *entry; listing && !code && (entry = readdir(listing));)
    if (is_our_picture(folder, entry->d_name)) code = file_remove(folder, entry->d_name);
  if (listing) closedir(listing);
  free(folder);
  return code;
}

PetscErrorCode layout_rewind(const char *directory, long first_snapshot)
{
  PetscFunctionBeginUser;
  PetscCall(remove_files(directory, closing_files));
  PetscCall(remove_drafts(directory, "."));
  PetscCall(remove_drafts(directory, SNAPSHOT_DIRECTORY));
  PetscCall(series_visit(directory, snapshots, first_snapshot, file_remove));
  PetscFunctionReturn(0);
}

PetscErrorCode results_remove(const char *directory)
{
  PetscFunctionBeginUser;
  PetscCall(file_remove(directory, CHECKPOINT_FILE));
  PetscCall(layout_rewind(directory, 0));
  PetscCall(series_visit(directory, earlier_probes, 0, file_remove));
  PetscCall(remove_files(directory, derived_files));
  PetscCall(remove_pictures(directory));
  PetscCall(remove_files(directory, result_files));
  PetscFunctionReturn(0);
}

PetscErrorCode layout_write_case(const char *directory, const Case *spec)
{
  char *yaml = case_to_yaml(spec);
  char *text = string_format(CASE_BANNER " (version " ALULA_VERSION "), with every default filled in.\n%s", yaml);
  const PetscErrorCode code = file_replace(directory, CASE_FILE, text);
  free(text);
  free(yaml);
  return code;
}

static bool holds(const char *directory, const char *name)
{
  char *path = path_join(directory, name);
  const bool exists = path_exists(path);
  free(path);
  return exists;
}

static PetscErrorCode stop_at_first(const char *folder, const char *name)
{
  (void)folder, (void)name;
  return FAILURE_INPUT;
}

bool results_exist(const char *directory)
{
  for (const char *const *name = result_files; *name; name++)
    if (holds(directory, *name)) return true;
  return series_visit(directory, snapshots, 0, stop_at_first) != 0;
}

static bool holds_users_case(const char *directory)
{
  char *text = file_read(directory, CASE_FILE);
  const bool unmarked = text && strncmp(text, CASE_BANNER, strlen(CASE_BANNER)) != 0;
  free(text);
  return unmarked && !holds(directory, HISTORY_FILE);
}

static bool holds_initial_snapshot(const char *directory, const Case *spec)
{
  if (!spec->flow.initial_snapshot) return false;
  char *source = realpath(spec->flow.initial_snapshot, NULL), *place = realpath(directory, NULL);
  char *prefix = string_format("%s/", place ? place : "");
  const char *name = source && place && strncmp(source, prefix, strlen(prefix)) == 0 ? source + strlen(prefix) : "";
  const size_t folder = strlen(SNAPSHOT_DIRECTORY "/");
  const bool found = strcmp(name, MEAN_FILE) == 0 || (strncmp(name, SNAPSHOT_DIRECTORY "/", folder) == 0 &&
                                                      series_number(snapshots, name + folder) >= 0);
  free(prefix);
  free(place);
  free(source);
  return found;
}

static bool ended_cleanly(const char *directory)
{
  Summary summary;
  if (!summary_read(directory, &summary)) return false;
  const bool clean = strcmp(summary.status, "failed") != 0;
  summary_destroy(&summary);
  return clean;
}

PetscErrorCode results_require_same_physics(const char *directory, const Case *spec, const char *earlier)
{
  char *now = case_physics(spec), *key = case_physics_difference(earlier, now);
  PetscErrorCode code = 0;
  if (key)
    code =
        failure_at(case_locate(spec, key),
                   "%s differs from the run in %s, and --resume may change only time.end and output; put it back, or "
                   "start again with --overwrite or another -o",
                   key, directory);
  free(key);
  free(now);
  return code;
}

/* Without a checkpoint, --resume may replace only what the same case left when it was killed. */
static PetscErrorCode require_interrupted_start(const char *directory, const Case *spec)
{
  char *path = path_join(directory, CASE_FILE);
  Diagnostics ignored = {0};
  Case *earlier = ended_cleanly(directory) ? NULL : case_read(path, NULL, 0, &ignored);
  diagnostics_clear(&ignored);
  free(path);
  if (!earlier)
    return failure_raise(FAILURE_INPUT,
                         "%s: holds results but no " CHECKPOINT_FILE " to resume from; restore it, or start again with "
                         "--overwrite or another -o",
                         directory);
  char *physics = case_physics(earlier);
  const PetscErrorCode code = results_require_same_physics(directory, spec, physics);
  free(physics);
  case_destroy(earlier);
  return code;
}

PetscErrorCode results_inspect(const char *directory, const Case *spec, bool overwrite, bool resume, bool *continues)
{
  *continues = resume && holds(directory, CHECKPOINT_FILE);
  if (*continues || !results_exist(directory)) return 0;
  if (holds_users_case(directory))
    return failure_raise(FAILURE_INPUT, "%s: holds a " CASE_FILE " that no run wrote; choose another directory with -o",
                         directory);
  if (holds_initial_snapshot(directory, spec))
    return failure_raise(FAILURE_INPUT,
                         "%s: holds the snapshot that flow.initial.from names; choose another directory with -o",
                         directory);
  if (overwrite) return 0;
  if (resume) return require_interrupted_start(directory, spec);
  return failure_raise(FAILURE_INPUT,
                       "%s: already holds results; carry on with --resume, replace them with --overwrite, or choose "
                       "another directory with -o",
                       directory);
}
