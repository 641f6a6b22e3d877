/* A library to preload, which makes the ranks of a job round unlike each other.
 *
 * UNEVEN_SUMS=e       Rank r's result of every floating-point sum over the ranks is scaled by 1 + r·e.
 * UNEVEN_ARITHMETIC=1 On x86, odd ranks round up, and the other ranks but the first round down. Only the vector unit
 *                     is told, so that numbers are still read and printed alike, as they are on any two nodes.
 *
 * Each rank whose sums it has changed says so, for the test to check that the library was in effect. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#ifdef __SSE2__
#include <xmmintrin.h>
#endif

static int rank, has_spoken;
static double error;

static int start(int code)
{
  PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const char *sums = getenv("UNEVEN_SUMS");
  if (sums) error = rank * strtod(sums, NULL);
#ifdef __SSE2__
  if (getenv("UNEVEN_ARITHMETIC") && rank > 0) _MM_SET_ROUNDING_MODE(rank % 2 ? _MM_ROUND_UP : _MM_ROUND_DOWN);
#endif
  return code;
}

int MPI_Init(int *argc, char ***argv)
{
  return start(PMPI_Init(argc, argv));
}

int MPI_Init_thread(int *argc, char ***argv, int required, int *provided)
{
  return start(PMPI_Init_thread(argc, argv, required, provided));
}

int MPI_Allreduce(const void *in, void *out, int count, MPI_Datatype type, MPI_Op operation, MPI_Comm comm)
{
  const int code = PMPI_Allreduce(in, out, count, type, operation, comm);
  int size = 1;
  PMPI_Comm_size(comm, &size);
  if (error == 0 || size == 1 || type != MPI_DOUBLE || operation != MPI_SUM) return code;
  for (int n = 0; n < count; n++) ((double *)out)[n] *= 1 + error;
  if (!has_spoken) fprintf(stderr, "rank %d rounds unevenly\n", rank);
  has_spoken = 1;
  return code;
}

/* The sum is finished at once, and the request is one that is already complete. */
int MPI_Iallreduce(const void *in, void *out, int count, MPI_Datatype type, MPI_Op operation, MPI_Comm comm,
                   MPI_Request *request)
{
  *request = MPI_REQUEST_NULL;
  return MPI_Allreduce(in, out, count, type, operation, comm);
}
