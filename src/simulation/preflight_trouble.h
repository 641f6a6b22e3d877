/* Bodies in places where they cannot be simulated, as messages for the caller to free. */
#pragma once

#include "preflight.h"

/* For messages: "(1, 2)", or "[0, 1] by [0, 2]". */
typedef struct {
  char text[96];
} PlaceText;

PlaceText describe_point(const Case *spec, Vector point);

/* Why a body cannot be where it is, with the grid moved by `travel` from where it started; NULL if it can. */
char *trouble_with_place(const Case *spec, const Structure *structure, int body, Vector travel, bool has_moved);

char *trouble_with_collision(const Case *spec, const Structure *structure, Collision collision, bool at_start);

/* If a body has strayed off the finest level, whose origin is now `grid_origin`, or out of the sub-domain, or has
 * touched another: a message with the bodies, the place and the remedy, for the caller to free. Else NULL. */
char *bodies_find_trouble(const Case *spec, Structure *structure, Vector grid_origin);
