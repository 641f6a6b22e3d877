/* The table of keys: the one source of each key's type, range and default, of the suggestions for a mistyped one, and
 * of the order in which a case is written out. To add a key, add its row to keys.c, copy its value into the Case in the
 * file of its section in sections/, and describe it in docs/case-file.md. */
#pragma once

#include "node.h"

typedef enum {
  SECTION,  /* only a mapping of `keys` */
  NUMBER,   /* a number, or an expression in the parameters */
  INTEGER,  /* the same, but whole, and from 1 to `most` */
  FUNCTION, /* an expression in time or in place */
  CHOICE,   /* one of `choices` */
  FLAG,     /* true or false */
  TEXT,
  PATH,
  ANYTHING /* not read */
} ValueType;

/* A VECTOR has an entry for each axis. So has an AXIAL one in three dimensions, while in two it is single. */
typedef enum { SINGLE, PAIR, INTERVAL, LIST, VECTOR, AXIAL } Arity;
typedef enum { ANY_SIGN, POSITIVE, NOT_NEGATIVE } Sign;

/* A row with this name stands for up to `most` keys that the user names. */
#define ANY_NAME "NAME"

struct Key {
  const char *name; /* NULL ends a table */
  ValueType type;
  Arity arity;
  Sign sign;
  double most;                /* 0 for no bound */
  const char *const *choices; /* ends with NULL, and is in the order of its enum */
  const char *fallback;       /* the default, as YAML; one that depends on other keys is filled in by its reader */
  const char *fallback_in_3d; /* if that differs */
  int dimension;              /* of the cases that may have it; 0 for all */
  bool required;
  const char *const *unless;           /* keys beside it, any of which makes it optional after all; ends with NULL */
  bool (*is_excused)(const Node *map); /* the same by any other test, or NULL */
  bool resumable;                      /* whether a resumed run may change it, and all below it */
  const char *implied; /* by checkpoints older than the key, so the physics leaves it out while it has this value */
  const Key *keys;     /* what it holds if it is a mapping; any type may have these as its other spelling */
  const Key *entry;    /* the row for an entry of a list that is a mapping or a list, if one may be */

  /* A NUMBER that is written in this variable takes that row instead. */
  const char *variable;
  const Key *as_function;

  /* A mapping may come in several forms, as a shape does. `form_of` names the one at hand, or gives NULL if that is
   * unclear. A key below it with `forms`, a list of such names, belongs to those alone. */
  const char *(*form_of)(const Node *map);
  const char *forms;
};

/* The whole file. */
extern const Key case_key;

/* The row of a table with this name, or else its ANY_NAME row, or else NULL. */
const Key *key_find(const Key *keys, const char *name);

/* The same, but of rows that share a name, the one that belongs to this form. */
const Key *key_find_in_form(const Key *keys, const char *name, const char *form);

/* A checked mapping's next child that counts, or NULL: a section's in the order of its table, and named ones in the
 * user's order. Start `cursor` at 0. */
const Node *key_next_child(const Node *map, int *cursor);

/* Whether a key belongs to a form. Only the keys that all forms share belong to NULL. */
bool key_in_form(const Key *key, const char *form);

static inline bool key_in_dimension(const Key *key, int dimension)
{
  return key->dimension == 0 || key->dimension == dimension;
}

/* The index of a text among choices, in any letter case, or −1. */
int choice_find(const char *const *choices, const char *text);
