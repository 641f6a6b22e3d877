/* Files that survive a crash, a full disk and a second writer. Nothing here is collective: call these on one rank, and
 * pass the result through failure_agree. Trouble is a FAILURE_SYSTEM that names the path, the cause and a remedy. */
#pragma once

#include <stdbool.h>

#include "parallel/failure.h"

/* Raise "PATH: cannot ACTION: CAUSE; REMEDY" from an errno value. */
PetscErrorCode file_failure(const char *path, const char *action, int error);

/* "DIRECTORY/NAME". The caller frees it. */
char *path_join(const char *directory, const char *name);
bool path_exists(const char *path);

/* Make a directory and its parents, if they are absent. */
PetscErrorCode directory_make(const char *path);

/* A file's contents with a 0 after them, or NULL with errno set. The caller frees it. */
char *file_read(const char *directory, const char *name);

/* Remove a file, if it is there. */
PetscErrorCode file_remove(const char *directory, const char *name);

/* Write a whole file under a temporary name, then rename it, so that a reader sees the old text or the new. */
PetscErrorCode file_replace(const char *directory, const char *name, const char *text);

/* The sole right to write in a directory. It ends with the process that holds it, however that dies. */
typedef struct DirectoryLock DirectoryLock;

/* Fails at once if a live process holds it. The directory must exist. */
PetscErrorCode directory_lock(const char *directory, DirectoryLock **lock);

/* Does nothing if *lock is NULL. */
void directory_unlock(DirectoryLock **lock);

/* Any text as one cell of a CSV file (RFC 4180). Text that a spreadsheet would run as a formula gets an apostrophe
 * before it; a number is left alone. The caller frees it. */
char *csv_cell(const char *text);
