#include "host.h"

#include <dlfcn.h>
#include <fenv.h>
#include <locale.h>
#include <pthread.h>
#include <setjmp.h>
#include <unistd.h>

#include "base/memory.h"

enum { LONGEST_MESSAGE = 16384 };

static pthread_mutex_t turn = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local char message[LONGEST_MESSAGE];
static bool is_own_program, has_started_mpi, has_started_petsc;
static pid_t starter; /* a forked child must not end its parent's MPI */
static jmp_buf escape;
static void (*last_work)(bool ends_mpi);

const char *alula_error_message(void)
{
  return message;
}

AlulaStatus host_refuse(const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  return ALULA_INPUT_ERROR;
}

void host_is_own_program(void)
{
  is_own_program = true;
}

/* A BLAS reads its environment as it is loaded, which is too early for us, so it is told directly. */
typedef struct {
  const char *getter, *setter;
  int (*get)(void);
  void (*set)(int);
  int host_threads;
} ThreadControl;

static ThreadControl controls[] = {{"openblas_get_num_threads", .setter = "openblas_set_num_threads"},
                                   {"MKL_Get_Max_Threads", .setter = "MKL_Set_Num_Threads"},
                                   {"omp_get_max_threads", .setter = "omp_set_num_threads"}};

static void hold_threads(void)
{
  static bool are_found;
  for (ThreadControl *control = controls; control < controls + LENGTH_OF(controls); control++) {
    if (!are_found) control->get = (int (*)(void))dlsym(RTLD_DEFAULT, control->getter);
    if (!are_found) control->set = (void (*)(int))dlsym(RTLD_DEFAULT, control->setter);
    control->host_threads = control->get && control->set ? control->get() : 1;
    if (control->host_threads != 1) control->set(1);
  }
  are_found = true;
}

static void release_threads(void)
{
  for (const ThreadControl *control = controls + LENGTH_OF(controls); control-- > controls;)
    if (control->host_threads != 1) control->set(control->host_threads);
}

void host_hold_blas_to_one_thread(void)
{
  hold_threads();
  setenv("BLIS_NUM_THREADS", "1", true);
}

void host_on_exit(void (*end)(bool ends_mpi))
{
  last_work = end;
}

static PetscErrorCode do_last_work(void *context)
{
  (void)context;
  if (last_work) last_work(has_started_mpi);
  return 0;
}

static AlulaStatus call_in_turn(PetscErrorCode (*work)(void *context), void *context, bool *is_abandoned);

static void end_libraries(void)
{
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  if (has_ended || getpid() != starter || pthread_mutex_trylock(&turn) != 0) return;
  (void)call_in_turn(do_last_work, NULL, NULL);
  if (has_started_petsc && !PetscFinalizeCalled) (void)PetscFinalize();
  if (has_started_mpi) MPI_Finalize();
  pthread_mutex_unlock(&turn);
}

static bool has_launcher(void)
{
  static const char *const names[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK", "SLURM_STEP_ID"};
  for (size_t n = 0; n < LENGTH_OF(names); n++)
    if (getenv(names[n])) return true;
  return false;
}

/* PETSc is started on this rank alone, since the host's other ranks may never make a simulation. */
static PetscErrorCode start_libraries(void)
{
  int is_started = 0, has_ended = 0, threading;
  MPI_Finalized(&has_ended);
  if (has_ended || PetscFinalizeCalled)
    return failure_raise(FAILURE_SYSTEM, "alula: %s has been finalized; destroy every simulation before that",
                         has_ended ? "MPI" : "PETSc");
  if (starter && starter != getpid())
    return failure_raise(FAILURE_SYSTEM, "alula: MPI does not survive a fork; start new processes afresh, as "
                                         "multiprocessing's 'spawn' does");
  if (PetscInitializeCalled) return 0;
  const PetscErrorCode code = host_check_mpi();
  if (code) return code;
  MPI_Initialized(&is_started);
  if (!is_started) {
    host_configure_mpi(!has_launcher());
    has_started_mpi = MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &threading) == MPI_SUCCESS;
    if (!has_started_mpi) return failure_raise(FAILURE_SYSTEM, "alula: MPI could not start");
  }
  starter = getpid();
  PETSC_COMM_WORLD = MPI_COMM_SELF;
  (void)PetscOptionsSetValue(NULL, "-no_signal_handler", NULL);
  has_started_petsc = PetscInitializeNoArguments() == 0;
  (void)atexit(end_libraries);
  return has_started_petsc ? 0 : failure_raise(FAILURE_SYSTEM, "alula: PETSc could not start; check PETSC_OPTIONS");
}

static PetscErrorCode note_error(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                                 PetscErrorType type, const char *text, void *context)
{
  (void)comm, (void)context;
  if (type == PETSC_ERROR_INITIAL && !failure_is_users(code))
    (void)failure_raise(code, "alula: an internal error, %d, in %s at %s:%d: %s", (int)code, function, file, line,
                        text);
  return code;
}

static void abandon(const char *cause)
{
  (void)host_refuse("%s", cause);
  longjmp(escape, 1);
}

static AlulaStatus status_of(PetscErrorCode code)
{
  if (code) (void)host_refuse("%s", failure_message());
  return (AlulaStatus)failure_exit_status(code);
}

static AlulaStatus work_in_host(PetscErrorCode (*work)(void *context), void *context, bool *is_abandoned)
{
  volatile AlulaStatus status = status_of(start_libraries());
  if (status) return status;
  (void)PetscPushErrorHandler(note_error, NULL);
  memory_on_exhaustion(abandon);
  if (setjmp(escape) == 0) {
    const PetscErrorCode code = work(context);
    status = status_of(code);
    if (code && !failure_is_users(code) && is_abandoned) *is_abandoned = true;
  } else {
    status = ALULA_SYSTEM_ERROR;
    if (is_abandoned) *is_abandoned = true;
  }
  memory_on_exhaustion(NULL);
  (void)PetscPopErrorHandler();
  return status;
}

static AlulaStatus call_in_turn(PetscErrorCode (*work)(void *context), void *context, bool *is_abandoned)
{
  static locale_t plain;
  fenv_t host_arithmetic;
  if (!plain) plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  const locale_t host_locale = uselocale(plain);
  (void)fegetenv(&host_arithmetic);
  (void)fesetenv(FE_DFL_ENV);
  hold_threads();
  const AlulaStatus status = work_in_host(work, context, is_abandoned);
  release_threads();
  (void)fesetenv(&host_arithmetic);
  (void)uselocale(host_locale);
  return status;
}

AlulaStatus host_call(PetscErrorCode (*work)(void *context), void *context, bool *is_abandoned)
{
  if (is_own_program) return status_of(work(context));
  pthread_mutex_lock(&turn);
  const AlulaStatus status = call_in_turn(work, context, is_abandoned);
  pthread_mutex_unlock(&turn);
  return status;
}
