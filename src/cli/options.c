/* Sorting a command line into operands, flags and PETSc's options. */
#include <ctype.h>

#include "base/memory.h"
#include "commands.h"
#include "text/text.h"

const Flag flag_output = {"--output", "-o", "DIR", "where the results go; by default CASE's name with .out", false};
const Flag flag_set = {"--set", NULL, "KEY=VALUE", "change a key of the case, such as flow.reynolds=200", true};
const Flag flag_overwrite = {"--overwrite", NULL, NULL, "replace the results that are in DIR", false};
const Flag flag_resume = {"--resume", NULL, NULL, "carry on from DIR's checkpoint, or start if there is none", false};
const Flag flag_walltime = {"--walltime", NULL, "HH:MM:SS", "stop with a checkpoint before this much time has passed",
                            false};

/* The words that are left. */
typedef struct {
  const Command *command;
  char **next, **end;
} Words;

static bool spells(const char *name, const char *word, size_t length)
{
  return name && strlen(name) == length && strncmp(name, word, length) == 0;
}

static const Flag *find_flag(const Command *command, const char *word)
{
  const size_t length = strcspn(word, "=");
  for (const Flag *const *flag = command->flags; flag && *flag; flag++)
    if (spells((*flag)->name, word, length) || spells((*flag)->alias, word, length)) return *flag;
  return NULL;
}

static bool is_option(const char *word)
{
  return word[0] == '-' && (word[1] == '-' || isalpha((unsigned char)word[1]));
}

/* PETSc's are named like -log_view, which tells them from a flag that has lost a dash. */
static bool is_petsc_option(const Command *command, const char *word)
{
  return command->parallel && word[1] != '-' && (strchr(word, '_') || strcmp(word, "-info") == 0);
}

static PetscErrorCode refuse_flag(const Command *command, const char *word)
{
  enum { TELLING_LETTERS = 3 };
  const char *letters = word + strspn(word, "-");
  for (const Flag *const *flag = command->flags; flag && *flag; flag++)
    if (strncasecmp((*flag)->name + 2, letters, TELLING_LETTERS) == 0)
      return failure_raise(FAILURE_INPUT, "alula %s: unknown option %s; did you mean %s?", command->name,
                           text_excerpt(word).text, (*flag)->name);
  return failure_raise(FAILURE_INPUT, "alula %s: unknown option %s; see alula %s --help", command->name,
                       text_excerpt(word).text, command->name);
}

static PetscErrorCode take_flag(Words *words, const Flag *flag, const char *word, Arguments *arguments)
{
  const char *name = words->command->name, *equals = strchr(word, '='), *value = equals ? equals + 1 : NULL;
  if (flag->value && !value && words->next < words->end && !is_option(*words->next)) value = *words->next++;
  if (flag->value && !(value && *value))
    return failure_raise(FAILURE_INPUT, "alula %s: %s has no value; write %s %s", name, flag->name, flag->name,
                         flag->value);
  if (!flag->value && value) return failure_raise(FAILURE_INPUT, "alula %s: %s takes no value", name, flag->name);
  if (!flag->repeats && flag->value && arguments_have(arguments, flag))
    return failure_raise(FAILURE_INPUT, "alula %s: %s is given twice; keep one", name, flag->name);
  arguments->given[arguments->given_count++] = (GivenFlag){flag, value};
  if (flag == &flag_set) arguments->settings[arguments->setting_count++] = value;
  return 0;
}

/* Only PETSc knows which of its options take a value, so the next word is one unless an operand is still wanted. */
static void take_petsc_option(Words *words, char *word, Arguments *arguments)
{
  arguments->petsc_words[arguments->petsc_word_count++] = word;
  if (words->next < words->end && !is_option(*words->next) &&
      arguments->operand_count >= words->command->fewest_operands)
    arguments->petsc_words[arguments->petsc_word_count++] = *words->next++;
}

static PetscErrorCode take_operand(const Command *command, const char *word, Arguments *arguments)
{
  if (arguments->operand_count == command->most_operands)
    return failure_raise(FAILURE_INPUT, "alula %s: unexpected argument %s; %s", command->name, text_excerpt(word).text,
                         arguments->petsc_word_count > 1 ? "put PETSc's options last"
                         : strchr(word, '=')             ? "give each setting its own flag"
                                                         : "see --help");
  arguments->operands[arguments->operand_count++] = word;
  return 0;
}

PetscErrorCode arguments_parse(const Command *command, int argc, char **argv, Arguments *arguments)
{
  *arguments = (Arguments){.operands = ALLOCATE(argc, const char *),
                           .given = ALLOCATE(argc, GivenFlag),
                           .settings = ALLOCATE(argc, const char *),
                           .petsc_words = ALLOCATE(argc + 1, char *),
                           .petsc_word_count = 1};
  arguments->petsc_words[0] = argv[0];
  Words words = {command, argv + 2, argv + argc};
  bool only_operands = false;
  PetscErrorCode code = 0;
  while (words.next < words.end && !code) {
    char *word = *words.next++;
    const Flag *flag = find_flag(command, word);
    if (only_operands || !is_option(word))
      code = take_operand(command, word, arguments);
    else if (strcmp(word, "--") == 0)
      only_operands = true;
    else if (flag)
      code = take_flag(&words, flag, word, arguments);
    else if (is_petsc_option(command, word))
      take_petsc_option(&words, word, arguments);
    else
      code = refuse_flag(command, word);
  }
  if (code || arguments->operand_count >= command->fewest_operands) return code;
  return failure_raise(FAILURE_INPUT, "alula %s: %s is missing; for example, %s", command->name, command->operands,
                       command->example);
}

void arguments_destroy(Arguments *arguments)
{
  free(arguments->operands);
  free(arguments->given);
  free(arguments->settings);
  free(arguments->petsc_words);
  *arguments = (Arguments){0};
}

static const GivenFlag *find_given(const Arguments *arguments, const Flag *flag)
{
  for (int i = arguments->given_count - 1; i >= 0; i--)
    if (arguments->given[i].flag == flag) return &arguments->given[i];
  return NULL;
}

bool arguments_have(const Arguments *arguments, const Flag *flag)
{
  return find_given(arguments, flag) != NULL;
}

/* A flag's last value, or NULL. */
static const char *arguments_value(const Arguments *arguments, const Flag *flag)
{
  const GivenFlag *given = find_given(arguments, flag);
  return given ? given->value : NULL;
}

PetscErrorCode arguments_integer(const Arguments *arguments, const Flag *flag, int least, int *value)
{
  const char *text = arguments_value(arguments, flag);
  if (!text) return 0;
  char *end;
  const long long number = strtoll(text, &end, 10);
  if (*end || number < least || number > INT_MAX)
    return failure_raise(FAILURE_INPUT, "alula: %s is %s; give a whole number, %d or more", flag->name,
                         text_excerpt(text).text, least);
  *value = (int)number;
  return 0;
}

CaseRequest arguments_case(const Arguments *arguments)
{
  return (CaseRequest){
      .path = arguments->operands[0], .settings = arguments->settings, .setting_count = arguments->setting_count};
}

/* [DAYS-]HH:MM:SS in seconds, or 0. Shorter forms are refused, since schedulers disagree on what 10:00 means. */
static double parse_duration(const char *text)
{
  static const struct {
    char ending;
    double seconds;
  } fields[] = {{'-', 86400}, {':', 3600}, {':', 60}, {'\0', 1}};
  double total = 0;
  for (int f = strchr(text, '-') ? 0 : 1; f < 4; f++) {
    const size_t length = strspn(text, f == 3 ? "0123456789." : "0123456789");
    char *end;
    total += fields[f].seconds * strtod(text, &end);
    if (length == 0 || end != text + length || *end != fields[f].ending) return 0;
    text = end + 1;
  }
  return total;
}

PetscErrorCode arguments_run_options(const Arguments *arguments, RunOptions *options)
{
  const char *walltime = arguments_value(arguments, &flag_walltime);
  *options = (RunOptions){.directory = arguments_value(arguments, &flag_output),
                          .overwrite = arguments_have(arguments, &flag_overwrite),
                          .resume = arguments_have(arguments, &flag_resume),
                          .deadline = walltime ? parse_duration(walltime) : 0};
  if (options->overwrite && options->resume)
    return failure_raise(FAILURE_INPUT, "alula: --overwrite discards what --resume would carry on; give one of them");
  if (walltime && !(options->deadline > 0))
    return failure_raise(FAILURE_INPUT, "alula: --walltime is %s; give a time above zero as HH:MM:SS or DAYS-HH:MM:SS",
                         text_excerpt(walltime).text);
  return 0;
}
