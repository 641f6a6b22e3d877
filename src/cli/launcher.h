/* What started this process, as its environment tells it. All of it works before MPI starts. */
#pragma once

#include <stdbool.h>

typedef struct {
  int rank, size;   /* 0 of 1 without a launcher; the size is 0 if the launcher does not tell it */
  bool is_present;  /* whether any launcher has set the environment */
  bool is_slurm;    /* whether that is srun, and no MPI's own launcher */
  int script_tasks; /* if srun started a script that started us, how many tasks it has; else 0 */
} Launcher;

Launcher launcher_find(void);

/* What to do about a launcher that does not match the MPI library. */
const char *launcher_remedy(Launcher launcher);
