/* Preloaded into each rank, this records the processor time that it spends between its waits in MPI, which does not
 * depend on how many ranks share a core. Every rank makes the same sequence of calls that end a stretch of work.
 *
 * $WORK_CLOCK.RANK gets one line for each step, with the seconds of each stretch. */
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static FILE *record;
static double worked, resumed;

static double processor_seconds(void)
{
  struct timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* `ending` is what follows the stretch in the record, or NULL if it goes on after the call. */
static void pause_clock(const char *ending)
{
  worked += processor_seconds() - resumed;
  if (!record) {
    char path[FILENAME_MAX];
    int rank;
    PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
    snprintf(path, sizeof path, "%s.%d", getenv("WORK_CLOCK"), rank);
    record = fopen(path, "w");
    if (!record) abort();
  }
  if (!ending) return;
  fprintf(record, "%.3e%s", worked, ending);
  worked = 0;
}

static int resume_clock(int code)
{
  resumed = processor_seconds();
  return code;
}

/* A step ends by finding its fastest vertex. */
int MPI_Allreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op, MPI_Comm comm)
{
  int size;
  PMPI_Comm_size(comm, &size);
  pause_clock(op == MPI_MAXLOC ? "\n" : size > 1 ? " " : NULL);
  return resume_clock(PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm));
}

int MPI_Allgatherv(const void *sendbuf, int sendcount, MPI_Datatype sendtype, void *recvbuf, const int recvcounts[],
                   const int displs[], MPI_Datatype recvtype, MPI_Comm comm)
{
  pause_clock(" ");
  return resume_clock(PMPI_Allgatherv(sendbuf, sendcount, sendtype, recvbuf, recvcounts, displs, recvtype, comm));
}

int MPI_Sendrecv(const void *sendbuf, int sendcount, MPI_Datatype sendtype, int dest, int sendtag, void *recvbuf,
                 int recvcount, MPI_Datatype recvtype, int source, int recvtag, MPI_Comm comm, MPI_Status *status)
{
  pause_clock(" ");
  return resume_clock(PMPI_Sendrecv(sendbuf, sendcount, sendtype, dest, sendtag, recvbuf, recvcount, recvtype, source,
                                    recvtag, comm, status));
}

int MPI_Waitall(int count, MPI_Request array_of_requests[], MPI_Status *array_of_statuses)
{
  pause_clock(" ");
  return resume_clock(PMPI_Waitall(count, array_of_requests, array_of_statuses));
}

int MPI_Send(const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm)
{
  pause_clock(NULL);
  return resume_clock(PMPI_Send(buf, count, datatype, dest, tag, comm));
}

int MPI_Recv(void *buf, int count, MPI_Datatype datatype, int source, int tag, MPI_Comm comm, MPI_Status *status)
{
  pause_clock(NULL);
  return resume_clock(PMPI_Recv(buf, count, datatype, source, tag, comm, status));
}

int MPI_Bcast(void *buffer, int count, MPI_Datatype datatype, int root, MPI_Comm comm)
{
  pause_clock(" ");
  return resume_clock(PMPI_Bcast(buffer, count, datatype, root, comm));
}
