#include "failure.h"

#include "base/memory.h"

enum { FAILURE_BASE = 1000, EXIT_SYSTEM_FAILURE = 4 };

static char *last_message;

bool failure_is_users(PetscErrorCode code)
{
  return code == FAILURE_INPUT || code == FAILURE_NUMERICAL || code == FAILURE_SYSTEM;
}

static void keep_message(char *message)
{
  free(last_message);
  last_message = message;
}

static PetscErrorCode handle_error(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                                   PetscErrorType type, const char *message, void *context)
{
  if (failure_is_users(code)) return code;
  (void)PetscTraceBackErrorHandler(comm, line, function, file, code, type, message, context);
  MPI_Abort(MPI_COMM_WORLD, EXIT_SYSTEM_FAILURE);
  return code;
}

PetscErrorCode failure_install_handler(void)
{
  return PetscPushErrorHandler(handle_error, NULL);
}

PetscErrorCode failure_raise(PetscErrorCode kind, const char *format, ...)
{
  va_list arguments;
  va_start(arguments, format);
  keep_message(string_vformat(format, arguments));
  va_end(arguments);
  return kind;
}

PetscErrorCode failure_at(Location where, const char *format, ...)
{
  Diagnostics found = {0};
  va_list arguments;
  va_start(arguments, format);
  char *message = string_vformat(format, arguments);
  va_end(arguments);
  diagnose_error(&found, where, "%s", message);
  free(message);
  const PetscErrorCode code = failure_from_diagnostics(&found);
  diagnostics_clear(&found);
  return code;
}

PetscErrorCode failure_from_diagnostics(const Diagnostics *found)
{
  if (found->errors == 0) return 0;
  keep_message(diagnostics_join(found, true));
  return FAILURE_INPUT;
}

PetscErrorCode failure_agree(MPI_Comm comm, PetscErrorCode own)
{
  int rank, size;

  PetscFunctionBeginUser;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Comm_size(comm, &size));
  int first = own ? rank : size;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm));
  if (first == size) PetscFunctionReturn(0);

  int code_and_length[2] = {(int)own, (int)strlen(failure_message())};
  PetscCallMPI(MPI_Bcast(code_and_length, 2, MPI_INT, first, comm));
  keep_message(rank == first ? string_copy(failure_message()) : ALLOCATE(code_and_length[1] + 1, char));
  PetscCallMPI(MPI_Bcast(last_message, code_and_length[1], MPI_CHAR, first, comm));
  PetscFunctionReturn((PetscErrorCode)code_and_length[0]);
}

const char *failure_message(void)
{
  return last_message ? last_message : "";
}

int failure_exit_status(PetscErrorCode code)
{
  if (code == 0) return 0;
  return failure_is_users(code) ? (int)code - FAILURE_BASE : EXIT_SYSTEM_FAILURE;
}

PetscErrorCode failure_of_exit_status(int status)
{
  return (PetscErrorCode)(FAILURE_BASE + status);
}
