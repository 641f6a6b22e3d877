/* `alula new`: list the installed examples, or copy one together with the files that it reads. */
#include <dirent.h>
#include <errno.h>
#include <libgen.h>
#include <sys/stat.h>

#include "base/memory.h"
#include "commands.h"
#include "installation.h"
#include "output/files.h"

#define EXTENSION ".yaml"

/* Paths relative to the examples' directory; the case file is the first. */
typedef struct {
  char **names;
  int count;
} FileList;

static int stem_length(const char *name)
{
  const char *extension = strrchr(name, '.');
  return (int)(extension && strcmp(extension, EXTENSION) == 0 ? (size_t)(extension - name) : strlen(name));
}

static int is_case_file(const struct dirent *entry)
{
  return entry->d_name[0] != '.' && entry->d_name[stem_length(entry->d_name)] != '\0';
}

static int by_stem(const struct dirent **a, const struct dirent **b)
{
  int length_a = stem_length((*a)->d_name), length_b = stem_length((*b)->d_name);
  int order = strncmp((*a)->d_name, (*b)->d_name, (size_t)PetscMin(length_a, length_b));
  return order ? order : length_a - length_b;
}

/* An example is described by the first sentence of the comment that opens it. */
static void print_example(const char *examples, const char *name, int width)
{
  char *text = file_read(examples, name);
  printf("  %-*.*s ", width, stem_length(name), name);
  bool ended = false;
  for (const char *line = text; !ended && line && *line == '#';) {
    line += strspn(line, "# ");
    const char *end = strchrnul(line, '\n'), *stop = memmem(line, (size_t)(end - line), ". ", 2);
    ended = stop || end[-1] == '.';
    printf(" %.*s", (int)((stop ? stop + 1 : end) - line), line);
    line = *end ? end + 1 : NULL;
  }
  printf("\n");
  free(text);
}

static PetscErrorCode list_examples(const char *examples)
{
  struct dirent **entries;
  int count = scandir(examples, &entries, is_case_file, by_stem), width = 0;
  if (count < 0) return file_failure(examples, "list the examples", errno);
  for (int i = 0; i < count; i++) width = PetscMax(width, stem_length(entries[i]->d_name));

  printf("Examples; copy one with `alula new EXAMPLE [DIR]`:\n\n");
  for (int i = 0; i < count; i++) {
    print_example(examples, entries[i]->d_name, width);
    free(entries[i]);
  }
  free(entries);
  return 0;
}

/* Add `name` if it is a file among the examples that is not listed yet. */
static void add_if_file(FileList *files, const char *examples, const char *name)
{
  for (int i = 0; i < files->count; i++)
    if (strcmp(files->names[i], name) == 0) return;
  char *path = path_join(examples, name);
  struct stat about;
  if (!strstr(name, "..") && stat(path, &about) == 0 && S_ISREG(about.st_mode)) {
    files->names = reallocate(files->names, (size_t)files->count + 1, sizeof(char *));
    files->names[files->count++] = string_copy(name);
  }
  free(path);
}

/* A case reads the files that it names outside its comments, whichever key names them. */
static void add_named_files(FileList *files, const char *examples)
{
  char *text = file_read(examples, files->names[0]), *lines = text;
  for (char *line; (line = strsep(&lines, "\n"));) {
    *strchrnul(line, '#') = '\0';
    for (const char *word; (word = strsep(&line, " \t,:{}[]'\""));) add_if_file(files, examples, word);
  }
  free(text);
}

/* What is already there may stay only if it is the same. */
static PetscErrorCode check_room(const char *examples, const char *directory, const char *name)
{
  char *path = path_join(directory, name), *ours = file_read(examples, name), *theirs = file_read(directory, name);
  PetscErrorCode code = 0;
  if (path_exists(path) && !(ours && theirs && strcmp(ours, theirs) == 0))
    code = failure_raise(FAILURE_INPUT, "%s: exists and differs from the example; move it, or name another directory",
                         path);
  free(theirs);
  free(ours);
  free(path);
  return code;
}

static PetscErrorCode copy_file(const char *examples, const char *directory, const char *name)
{
  char *text = file_read(examples, name);
  if (!text) return file_failure(name, "read the example", errno);
  char *path = path_join(directory, name), *copy = string_copy(path);
  const char *parent = dirname(copy);
  PetscErrorCode code = directory_make(parent);
  if (!code) code = file_replace(parent, strrchr(path, '/') + 1, text);
  if (!code) printf("Wrote %s\n", path);
  free(copy);
  free(path);
  free(text);
  return code;
}

static PetscErrorCode copy_example(const char *examples, const char *example, const char *directory)
{
  if (!*directory) return failure_raise(FAILURE_INPUT, "alula new: DIR is empty; name a directory, or leave it out");
  FileList files = {0};
  char *name = string_format("%.*s" EXTENSION, stem_length(example), example);
  add_if_file(&files, examples, name);
  free(name);
  if (files.count == 0)
    return failure_raise(FAILURE_INPUT, "alula new: there is no example '%s'; `alula new` lists them", example);
  add_named_files(&files, examples);

  PetscErrorCode code = 0;
  for (int i = 0; !code && i < files.count; i++) code = check_room(examples, directory, files.names[i]);
  for (int i = 0; !code && i < files.count; i++) code = copy_file(examples, directory, files.names[i]);
  if (!code)
    printf("Run it with `alula run %s`%s\n", files.names[0], strcmp(directory, ".") ? " in that directory" : "");
  for (int i = 0; i < files.count; i++) free(files.names[i]);
  free(files.names);
  return code;
}

static int new_case(const Arguments *arguments)
{
  char *examples = NULL;
  PetscErrorCode code = installation_find("cases", &examples);
  if (!code && arguments->operand_count == 0)
    code = list_examples(examples);
  else if (!code)
    code = copy_example(examples, arguments->operands[0], arguments->operand_count > 1 ? arguments->operands[1] : ".");
  free(examples);
  return report_serial_failure(code);
}

const Command command_new = {
    .name = "new",
    .summary = "Copy an example to start from; with no name, list them",
    .operands = "[EXAMPLE [DIR]]",
    .most_operands = 2,
    .details = "Copies EXAMPLE.yaml, and any outlines or tables that it reads, into DIR or the working directory.\n"
               "A file that is already there is never changed.\n",
    .example = "alula new airfoil-flap my-study",
    .serial = new_case,
};
