/* Alula as a library: make a simulation from a case, step it, read it, and steer it by its inputs.
 *
 *     AlulaSimulation *simulation;
 *     if (alula_create(&(AlulaOptions){sizeof(AlulaOptions), .case_path = "rod.yaml"}, &simulation))
 *       fprintf(stderr, "%s\n", alula_error_message());
 *
 * No function exits or aborts. Any number of simulations may live at once. Threads may call in, and take turns.
 *
 * The first simulation starts MPI and PETSc if the host has not, and they then end when the process does. A host that
 * uses either itself starts it before that. Functions marked collective are called by every rank of the simulation's
 * communicator, in the same order and with the same arguments, and give all of them the same results. Ranks that differ
 * all get ALULA_INPUT_ERROR.
 *
 * Whatever is declared here keeps working in every later version. */
#ifndef ALULA_ALULA_H
#define ALULA_ALULA_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define ALULA_API __attribute__((visibility("default")))
#else
#define ALULA_API
#endif

/* Each is the exit status that `alula run` has for the same outcome. */
typedef enum {
  ALULA_OK = 0,
  ALULA_INPUT_ERROR = 2,     /* the case or an argument is wrong; only steps before the refused one stand */
  ALULA_NUMERICAL_ERROR = 3, /* the flow blew up, or a body strayed; restore a state to go on */
  ALULA_SYSTEM_ERROR = 4,    /* a file, the memory or a library failed */
  ALULA_STOPPED = 75         /* alula_run ran out of wall time; not an error */
} AlulaStatus;

typedef struct AlulaSimulation AlulaSimulation;
typedef struct AlulaState AlulaState;

/* Such as "0.1.0". */
ALULA_API const char *alula_version(void);

/* The cause of this thread's last error. It is valid until that thread's next one. */
ALULA_API const char *alula_error_message(void);

/* Members that are 0 take their defaults. Later versions add members only at the end. */
typedef struct {
  size_t size;                 /* sizeof(AlulaOptions) */
  const char *case_path;       /* the case file; with case_text, only its name in messages and the base of its paths */
  const char *case_text;       /* YAML, in place of the file's contents */
  const char *const *settings; /* each "KEY=VALUE", as for --set */
  int setting_count;
  const char *output;    /* a directory for all that `alula run` writes; by default nothing is written */
  int overwrite, resume; /* as the flags of those names, for a directory that holds results */
  const void *comm;      /* the address of an MPI_Comm, which is duplicated; by default MPI_COMM_WORLD */
  int verbose;           /* whether to print progress and warnings, as `alula run` does */
  double walltime;       /* seconds from the start of the process, by which alula_run stops; by default none */
} AlulaOptions;

/* Read and check a case, and set it up at time 0, or where its checkpoint is. On an error, *simulation is NULL.
 * Collective. */
ALULA_API AlulaStatus alula_create(const AlulaOptions *options, AlulaSimulation **simulation);

/* Write the last checkpoint, snapshot and summary, if there is an output directory, and free the simulation even if
 * that fails. It may be NULL. If the library ends MPI first, as the process exits, it writes them then. Collective. */
ALULA_API AlulaStatus alula_destroy(AlulaSimulation *simulation);

/* Take `count` steps. They may pass time.end. One that would pass the end of a table, or to which the inputs give
 * values that the case could not have had, is refused. Collective. */
ALULA_API AlulaStatus alula_step(AlulaSimulation *simulation, long count);

/* Step until time.end, or until the wall time is up. Collective. */
ALULA_API AlulaStatus alula_run(AlulaSimulation *simulation);

/* Refuse a number that is not the same on every rank, such as the length of a loop over collective calls. `what` names
 * it in the message. Collective. */
ALULA_API AlulaStatus alula_require_same(AlulaSimulation *simulation, const char *what, double number);

/* Whether the simulation has reached time.end. */
ALULA_API int alula_is_finished(const AlulaSimulation *simulation);
ALULA_API double alula_time(const AlulaSimulation *simulation);

/* The case's `inputs`, in its order. A name is valid as long as the simulation is, and is NULL beyond the count. */
ALULA_API int alula_input_count(const AlulaSimulation *simulation);
ALULA_API const char *alula_input_name(const AlulaSimulation *simulation, int index);

/* The value that an input is to have from the next step on. It must be finite, and the same on every rank. */
ALULA_API AlulaStatus alula_set_input(AlulaSimulation *simulation, const char *name, double value);
ALULA_API AlulaStatus alula_get_input(const AlulaSimulation *simulation, const char *name, double *value);

/* The columns of the history, with their values in the last step that succeeded. The names and the array are valid, and
 * kept current, as long as the simulation is. */
ALULA_API int alula_value_count(const AlulaSimulation *simulation);
ALULA_API const char *alula_value_name(const AlulaSimulation *simulation, int index);
ALULA_API const double *alula_values(const AlulaSimulation *simulation);

/* One of them by its name, such as "cl" or "flap.angle". */
ALULA_API AlulaStatus alula_get_value(const AlulaSimulation *simulation, const char *name, double *value);

/* The warnings so far, on the first rank. A text is valid until the next step, and is NULL beyond the count. */
ALULA_API int alula_warning_count(const AlulaSimulation *simulation);
ALULA_API const char *alula_warning(const AlulaSimulation *simulation, int index);

/* The number of coordinates that a point has, and the number of nested grids. */
ALULA_API int alula_dimension(const AlulaSimulation *simulation);
ALULA_API int alula_level_count(const AlulaSimulation *simulation);

/* A field, named as in snapshots, at `count` points. `points` holds each one's coordinates in turn, and `values` gets a
 * number for each: NaN if it lies off the grid. In 3-D the vorticity is three fields, "vorticity_x", "vorticity_y" and
 * "vorticity_z". Collective, with the same points on every rank. */
ALULA_API AlulaStatus alula_probe(AlulaSimulation *simulation, const char *field, const double *points, int count,
                                  double *values);

/* Where a level's vertices now are. Entries beyond the dimension are 1 vertex, and otherwise 0. */
typedef struct {
  int vertices[3];
  double origin[3], spacing[3];
} AlulaLevel;

/* Level 0 is the finest. */
ALULA_API AlulaStatus alula_level(const AlulaSimulation *simulation, int level, AlulaLevel *geometry);

/* A field on all of a level's vertices, with x running fastest. `capacity` is the room in `values`, in numbers. Every
 * rank gets the whole. Collective. */
ALULA_API AlulaStatus alula_field(AlulaSimulation *simulation, const char *field, int level, double *values,
                                  size_t capacity);

/* Copy the whole state, inputs included, into memory. On an error, *state is NULL. Collective. */
ALULA_API AlulaStatus alula_save(AlulaSimulation *simulation, AlulaState **state);

/* Go to a state that this simulation saved. The steps from there repeat bit for bit. Any output is cut back to it, so
 * it must lie on the way by which the simulation came. Collective. */
ALULA_API AlulaStatus alula_restore(AlulaSimulation *simulation, const AlulaState *state);

/* A state may outlive its simulation, and may be NULL. */
ALULA_API void alula_state_destroy(AlulaState *state);

#ifdef __cplusplus
}
#endif

#endif
