/* The commands, and the parsing of their arguments. Each command_NAME.c defines one Command, from which main gets its
 * help and checks its arguments. */
#pragma once

#include "run/run.h"

typedef struct {
  const char *name;  /* "--output" */
  const char *alias; /* "-o", or NULL */
  const char *value; /* what the help calls its value, "DIR"; NULL if it takes none */
  const char *help;
  bool repeats; /* whether it may be given more than once */
} Flag;

/* The flags that several commands take. */
extern const Flag flag_output, flag_set, flag_overwrite, flag_resume, flag_walltime;

/* One flag as it was given, as "--name VALUE" or "--name=VALUE". */
typedef struct {
  const Flag *flag;
  const char *value;
} GivenFlag;

/* A checked command line. Its text belongs to argv. */
typedef struct {
  const char **operands;
  int operand_count;
  GivenFlag *given; /* in order */
  int given_count;
  const char **settings; /* the values of --set */
  int setting_count;
  char **petsc_words; /* the program's name, then PETSc's options and their values, then NULL */
  int petsc_word_count;
} Arguments;

/* A command has one of `serial` and `parallel`. */
typedef struct {
  const char *name;
  const char *summary;  /* one line, with no full stop */
  const char *operands; /* "CASE", "[EXAMPLE [DIR]]" */
  int fewest_operands, most_operands;
  const Flag *const *flags; /* ends with NULL; may be NULL */
  const char *details;      /* more for its --help, in whole lines; may be NULL */
  const char *example;      /* one command line */

  /* Runs without MPI or PETSc, prints its own errors, and returns the exit status. */
  int (*serial)(const Arguments *arguments);

  /* Runs on PETSC_COMM_WORLD. Every rank returns the same failure, which main prints once and turns into the exit
   * status. With no failure, the exit status is the highest *status of any rank, which starts at 0. */
  PetscErrorCode (*parallel)(const Arguments *arguments, int *status);
} Command;

extern const Command command_run, command_check, command_sweep, command_precompute, command_plot, command_new;

/* Sort the words after the command's name. A bad one is a FAILURE_INPUT. Needs no MPI. Destroy
 * `arguments` either way. */
PetscErrorCode arguments_parse(const Command *command, int argc, char **argv, Arguments *arguments);
void arguments_destroy(Arguments *arguments);

bool arguments_have(const Arguments *arguments, const Flag *flag);

/* A flag's value as a whole number of at least `least`; *value is left alone if the flag was not given. */
PetscErrorCode arguments_integer(const Arguments *arguments, const Flag *flag, int least, int *value);

/* The first operand as a case file, with the --set flags. */
CaseRequest arguments_case(const Arguments *arguments);

/* What -o, --overwrite, --resume and --walltime ask for. The directory is NULL if -o was not given. */
PetscErrorCode arguments_run_options(const Arguments *arguments, RunOptions *options);
