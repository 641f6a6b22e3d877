/* Reading a case takes two passes over its tree. The first (check.h) holds each value against the table of keys and
 * fills in the defaults. The second (sections/) copies the values into the Case and checks them against each other.
 * Both carry on past an error, so that all are reported at once: a refused number reads as NaN, which fails every
 * comparison in silence. */
#pragma once

#include "case.h"
#include "keys.h"

struct CaseSource {
  Node *root;
  Node *labels; /* the text behind the Location of each setting */
};

typedef struct {
  Case *spec;
  Node *root;
  Diagnostics *found;
  int dimension;        /* 3 if the case has grid.z */
  bool has_sides;       /* whether grid.boundary is sound, so that other keys can be held against it */
  bool continues_plain; /* as in CaseEdits */
  int errors_before;    /* the caller's own */
  char *directory;      /* the case file's, absolute */
  Parameters parameters;
  Parameters refused_parameters; /* an expression that uses one is not reported again */
  double points, markers;        /* so far, against their limits */
  const char *needs_implicit;    /* the key of a kind of body that only the implicit scheme advances, or NULL */
} Reader;

/* Report "KEY message" at a node. Nothing is said of a node that has been refused already. */
void refuse(Reader *reader, Node *node, const char *format, ...) __attribute__((format(printf, 3, 4)));
void warn(Reader *reader, const Node *node, const char *format, ...) __attribute__((format(printf, 3, 4)));

/* The same for what only two dimensions have so far. `what` names the value, or is NULL for the key itself. */
void refuse_in_3d(Reader *reader, Node *node, const char *what, const char *remedy);

/* Whether the cells along every axis are known. */
bool reader_has_cells(const Reader *reader);

/* Whether so many errors have been found that no more would be shown. */
bool reader_has_too_many_errors(const Reader *reader);

/* A checked mapping's values. If the key is absent or refused, these give NULL, NaN or −1. `map` may be NULL. */
Node *usable(const Node *map, const char *name);
double number_of(const Node *map, const char *name);
double number_or(const Node *map, const char *name, double absent);
Vec2 pair_of(const Node *map, const char *name);
Vector vector_given(const Node *map, const char *name); /* z is 0 in two dimensions */
int choice_of(const Node *map, const char *name);       /* also an INTEGER, or a FLAG as 0 or 1 */

/* The caller frees `key`. */
ExpressionContext context_of(Reader *reader, const Node *node);

/* A FUNCTION of time, times `scale`. NULL if the node is NULL or refused. */
Waveform *waveform_of(Reader *reader, Node *node, double scale);

/* The table at a PATH, whose contents then count as physics, or NULL. The caller destroys it. */
Table *table_of(Reader *reader, Node *path);

/* Count an outline's points or a table's cells against the limit. */
bool admit_points(Reader *reader, Node *node, double count);

/* A path from `directory`, or from the working directory if that is NULL. The caller frees it. */
char *absolute_path(const char *directory, const char *path);
