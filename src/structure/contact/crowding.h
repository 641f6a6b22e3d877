#pragma once

#include "../structure_state.h"

/* Set WallElement.crowding for every marker, where it now is. */
void crowding_update(Structure *structure);
