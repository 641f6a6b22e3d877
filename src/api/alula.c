/* The public functions: they check their arguments, and leave the work to a Run. */
#include "alula/alula.h"

#include "base/memory.h"
#include "host.h"
#include "run/run.h"
#include "text/text.h"

struct AlulaSimulation {
  MPI_Comm comm;
  long serial; /* tells its states from those of others */
  Case *spec;
  Diagnostics warnings; /* given before the run */
  char *output;
  Run *run;
  bool is_abandoned;
};

struct AlulaState {
  long serial;
  RunState *state;
};

/* One call's arguments. */
typedef struct {
  AlulaSimulation *simulation;
  const AlulaOptions *options;
  long count;
  FieldKind kind;
  int level;
  const double *points;
  double *values;
  AlulaState *state;
} Call;

const char *alula_version(void)
{
  return ALULA_VERSION;
}

static AlulaStatus refuse_null(const char *what)
{
  return host_refuse("alula: %s is NULL", what);
}

static AlulaStatus call_on(PetscErrorCode (*work)(void *call), Call call)
{
  if (!call.simulation) return refuse_null("the simulation");
  if (!call.simulation->is_abandoned) return host_call(work, &call, &call.simulation->is_abandoned);
  (void)host_refuse("alula: this simulation ran out of memory or met an internal error, and can only be destroyed");
  return ALULA_SYSTEM_ERROR;
}

static PetscErrorCode release(void *context)
{
  AlulaSimulation *simulation = ((Call *)context)->simulation;
  const PetscErrorCode code = run_close(&simulation->run, NULL);
  case_destroy(simulation->spec);
  diagnostics_clear(&simulation->warnings);
  free(simulation->output);
  if (simulation->comm != MPI_COMM_NULL) MPI_Comm_free(&simulation->comm);
  return code;
}

static PetscErrorCode open_run(AlulaSimulation *simulation, const AlulaOptions *options)
{
  static long serial;
  MPI_Comm given = options->comm ? *(const MPI_Comm *)options->comm : MPI_COMM_WORLD;

  PetscFunctionBeginUser;
  if (given == MPI_COMM_NULL)
    PetscFunctionReturn(failure_raise(FAILURE_INPUT, "alula: the communicator is MPI_COMM_NULL"));
  PetscCallMPI(MPI_Comm_dup(given, &simulation->comm));
  PetscCallMPI(MPI_Comm_set_errhandler(simulation->comm, MPI_ERRORS_RETURN));
  simulation->serial = ++serial;
  simulation->output = options->output ? string_copy(options->output) : NULL;
  const CaseRequest request = {.path = options->case_path ? options->case_path : "case",
                               .text = options->case_text,
                               .settings = options->settings,
                               .setting_count = options->setting_count,
                               .continues_plain = options->resume && run_was_plain(simulation->comm, options->output),
                               .is_quiet = !options->verbose};
  PetscCall(run_admit_case(simulation->comm, request, &simulation->warnings, &simulation->spec));
  const RunOptions run = {simulation->output,
                          options->overwrite,
                          options->resume,
                          options->walltime,
                          .is_quiet = !options->verbose,
                          .warnings = &simulation->warnings};
  PetscFunctionReturn(run_open(simulation->comm, simulation->spec, run, &simulation->run));
}

static PetscErrorCode create(void *context)
{
  const PetscErrorCode code = open_run(((Call *)context)->simulation, ((Call *)context)->options);
  if (failure_is_users(code)) (void)release(context);
  return code;
}

static AlulaStatus check_options(const AlulaOptions *options)
{
  if (options->size != sizeof(AlulaOptions))
    return host_refuse("alula: AlulaOptions.size is %zu, where version " ALULA_VERSION " has %zu; set it to "
                       "sizeof(AlulaOptions), and use a library at least as new as the header",
                       options->size, sizeof(AlulaOptions));
  if (!options->case_path && !options->case_text)
    return host_refuse("alula: no case is given; set case_path or case_text");
  if (options->setting_count < 0) return host_refuse("alula: setting_count is negative");
  for (int n = 0; n < options->setting_count; n++)
    if (!options->settings || !options->settings[n]) return refuse_null("a setting");
  if (options->overwrite && options->resume)
    return host_refuse("alula: overwrite discards what resume would carry on; give one of them");
  if (options->resume && !options->output)
    return host_refuse("alula: resume needs the output directory to resume from");
  return ALULA_OK;
}

AlulaStatus alula_create(const AlulaOptions *options, AlulaSimulation **simulation)
{
  if (!simulation) return refuse_null("the place for the simulation");
  *simulation = NULL;
  AlulaStatus status = options ? check_options(options) : refuse_null("options");
  AlulaSimulation *created = status ? NULL : calloc(1, sizeof *created);
  if (!created) return status ? status : ALULA_SYSTEM_ERROR;
  created->comm = MPI_COMM_NULL;
  status = call_on(create, (Call){created, .options = options});
  if (status)
    free(created);
  else
    *simulation = created;
  return status;
}

/* An abandoned simulation's parts may be half made, so they are left. */
AlulaStatus alula_destroy(AlulaSimulation *simulation)
{
  if (!simulation) return ALULA_OK;
  const AlulaStatus status = simulation->is_abandoned ? ALULA_OK : call_on(release, (Call){.simulation = simulation});
  free(simulation);
  return status;
}

static PetscErrorCode step(void *context)
{
  const Call *call = context;
  return run_steps(call->simulation->run, call->count);
}

AlulaStatus alula_step(AlulaSimulation *simulation, long count)
{
  if (count < 0) return host_refuse("alula: cannot take %ld steps; to go back, restore a saved state", count);
  return call_on(step, (Call){simulation, .count = count});
}

static PetscErrorCode finish(void *context)
{
  return run_to_end(((Call *)context)->simulation->run);
}

AlulaStatus alula_run(AlulaSimulation *simulation)
{
  const AlulaStatus status = call_on(finish, (Call){.simulation = simulation});
  return status || alula_is_finished(simulation) ? status : ALULA_STOPPED;
}

int alula_is_finished(const AlulaSimulation *simulation)
{
  return simulation && run_view(simulation->run)->is_finished;
}

double alula_time(const AlulaSimulation *simulation)
{
  return simulation ? run_view(simulation->run)->values[HISTORY_TIME] : NAN;
}

int alula_input_count(const AlulaSimulation *simulation)
{
  return simulation ? simulation->spec->inputs->count : 0;
}

const char *alula_input_name(const AlulaSimulation *simulation, int index)
{
  return index >= 0 && index < alula_input_count(simulation) ? simulation->spec->inputs->items[index].name : NULL;
}

static Input *find_input(const AlulaSimulation *simulation, const char *name)
{
  Input *input = simulation && name ? inputs_find(simulation->spec->inputs, name) : NULL;
  if (!input && simulation && name)
    (void)host_refuse("%s: has no input '%s'; declare it under `inputs`", simulation->spec->path,
                      text_excerpt(name).text);
  else if (!input)
    (void)refuse_null("an argument");
  return input;
}

AlulaStatus alula_set_input(AlulaSimulation *simulation, const char *name, double value)
{
  Input *input = find_input(simulation, name);
  if (!input) return ALULA_INPUT_ERROR;
  if (!isfinite(value)) return host_refuse("alula: input '%s' cannot be %g; give a finite number", name, value);
  input->wanted = value;
  return ALULA_OK;
}

AlulaStatus alula_get_input(const AlulaSimulation *simulation, const char *name, double *value)
{
  const Input *input = find_input(value ? simulation : NULL, name);
  if (!input || !value) return ALULA_INPUT_ERROR;
  *value = input->wanted;
  return ALULA_OK;
}

int alula_value_count(const AlulaSimulation *simulation)
{
  return simulation ? run_view(simulation->run)->columns.count : 0;
}

const char *alula_value_name(const AlulaSimulation *simulation, int index)
{
  return index >= 0 && index < alula_value_count(simulation) ? run_view(simulation->run)->columns.names[index] : NULL;
}

const double *alula_values(const AlulaSimulation *simulation)
{
  return simulation ? run_view(simulation->run)->values : NULL;
}

AlulaStatus alula_get_value(const AlulaSimulation *simulation, const char *name, double *value)
{
  if (!simulation || !name || !value) return refuse_null("an argument");
  for (int c = 0; c < alula_value_count(simulation); c++) {
    if (strcmp(alula_value_name(simulation, c), name) != 0) continue;
    *value = alula_values(simulation)[c];
    return ALULA_OK;
  }
  return host_refuse("%s: its history has no column '%s'", simulation->spec->path, text_excerpt(name).text);
}

int alula_warning_count(const AlulaSimulation *simulation)
{
  return simulation ? simulation->warnings.count + run_warnings(simulation->run)->count : 0;
}

const char *alula_warning(const AlulaSimulation *simulation, int index)
{
  if (index < 0 || index >= alula_warning_count(simulation)) return NULL;
  const int early = simulation->warnings.count;
  return index < early ? simulation->warnings.items[index].text
                       : run_warnings(simulation->run)->items[index - early].text;
}

int alula_dimension(const AlulaSimulation *simulation)
{
  return simulation ? simulation->spec->grid.dimension : 0;
}

int alula_level_count(const AlulaSimulation *simulation)
{
  return simulation ? simulation->spec->grid.levels : 0;
}

static AlulaStatus find_field(const AlulaSimulation *simulation, const char *name, FieldKind *kind)
{
  if (!simulation) return refuse_null("the simulation");
  if (!name) return refuse_null("the field's name");
  const int dimension = alula_dimension(simulation);
  char known[128] = "";
  for (*kind = 0; *kind < FIELD_COUNT; ++*kind) {
    if (!field_exists(*kind, dimension)) continue;
    const char *own = field_component_name(*kind, dimension);
    if (strcmp(own, name) == 0) return ALULA_OK;
    (void)snprintf(known + strlen(known), sizeof known - strlen(known), "%s%s", *known ? ", " : "", own);
  }
  return host_refuse("alula: there is no field '%s'; the fields are %s", text_excerpt(name).text, known);
}

static PetscErrorCode probe(void *context)
{
  const Call *call = context;
  Vector *points = ALLOCATE(call->count, Vector);
  for (int n = 0; n < call->count; n++) points[n] = vector_load(call->points, alula_dimension(call->simulation), n);
  const PetscErrorCode code = run_sample(call->simulation->run, call->kind, points, (int)call->count, call->values);
  free(points);
  return code;
}

AlulaStatus alula_probe(AlulaSimulation *simulation, const char *field, const double *points, int count, double *values)
{
  Call call = {simulation, .count = count, .points = points, .values = values};
  if (count < 0) return host_refuse("alula: the count of points is negative");
  if (count > 0 && (!points || !values)) return refuse_null("an array");
  const AlulaStatus status = find_field(simulation, field, &call.kind);
  return status ? status : call_on(probe, call);
}

AlulaStatus alula_level(const AlulaSimulation *simulation, int level, AlulaLevel *geometry)
{
  if (!simulation || !geometry) return refuse_null("an argument");
  Grid grid = simulation->spec->grid;
  if (level < 0 || level >= grid.levels)
    return host_refuse("%s: has no level %d; its levels are 0 to %d", simulation->spec->path, level, grid.levels - 1);
  grid.origin = run_view(simulation->run)->grid_origin;
  *geometry = (AlulaLevel){.vertices = {grid.cells[0] + 1, grid.cells[1] + 1, grid.cells[2] + 1}};
  vector_store(geometry->origin, grid.dimension, 0, grid_bounds(&grid, level).low);
  vector_store(geometry->spacing, grid.dimension, 0, grid_cell(&grid, level));
  return ALULA_OK;
}

static PetscErrorCode gather_field(void *context)
{
  const Call *call = context;
  return run_field(call->simulation->run, call->kind, call->level, call->values);
}

AlulaStatus alula_field(AlulaSimulation *simulation, const char *field, int level, double *values, size_t capacity)
{
  Call call = {simulation, .level = level, .values = values};
  AlulaLevel geometry;
  AlulaStatus status = alula_level(simulation, level, &geometry);
  if (!status) status = values ? find_field(simulation, field, &call.kind) : refuse_null("the array");
  if (status) return status;
  const double needed = grid_vertex_count(&simulation->spec->grid);
  if ((double)capacity < needed)
    return host_refuse("alula: the field has %.0f values, but there is room for %zu", needed, capacity);
  return call_on(gather_field, call);
}

static PetscErrorCode save(void *context)
{
  const Call *call = context;
  return run_save(call->simulation->run, &call->state->state);
}

AlulaStatus alula_save(AlulaSimulation *simulation, AlulaState **state)
{
  if (!state || !simulation) return refuse_null("an argument");
  *state = calloc(1, sizeof **state);
  if (!*state) return ALULA_SYSTEM_ERROR;
  (*state)->serial = simulation->serial;
  const AlulaStatus status = call_on(save, (Call){simulation, .state = *state});
  if (!status) return status;
  alula_state_destroy(*state);
  *state = NULL;
  return status;
}

static PetscErrorCode restore(void *context)
{
  const Call *call = context;
  return run_restore(call->simulation->run, call->state->state);
}

AlulaStatus alula_restore(AlulaSimulation *simulation, const AlulaState *state)
{
  if (!state || !simulation) return refuse_null("an argument");
  if (state->serial != simulation->serial) return host_refuse("alula: that state was saved by another simulation");
  return call_on(restore, (Call){simulation, .state = (AlulaState *)state});
}

void alula_state_destroy(AlulaState *state)
{
  if (state) run_state_destroy(state->state);
  free(state);
}
