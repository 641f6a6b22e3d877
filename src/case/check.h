/* The first pass over a case: each key and value is held against the table of keys, and the defaults are filled in. */
#pragma once

#include "reader.h"

/* Define the parameters. This comes first, since any other value may use them. */
void check_parameters(Reader *reader);

/* Check a node, and all below it, against its row of the table. */
void check_node(Reader *reader, Node *node, const Key *key);

/* The same for the children of a mapping that knows its row already. */
void check_section(Reader *reader, Node *map);

/* Give a mapping a default, as YAML, unless it has that key. Returns the child either way. */
Node *fill(Reader *reader, Node *map, const char *name, const char *yaml);
Node *fill_number(Reader *reader, Node *map, const char *name, double value);

/* For a parameter or an input: say nothing more of expressions that use one which was refused; and object to one that a
 * setting names but nothing uses. */
void note_refused_name(Reader *reader, const char *name);
void check_is_used(Reader *reader, Node *node);
