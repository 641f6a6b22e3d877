/* The end stops of all the bodies in the plane (end_stop.h). */
#pragma once

#include "structure_state.h"

/* At a step's start: the stops that hold are those that a coordinate rests on. */
void stops_begin_step(Structure *structure);

/* Add them to R and J, after every other term. */
void stops_assemble(const Structure *structure, const ResidualAssembly *assembly);

/* After the trial v⁺ has changed, and before the bodies move. Returns a body on which a stop has caught hold or let go,
 * or −1. */
int stops_update(Structure *structure);

/* Whether a coordinate has run into a stop in this step. */
bool stops_were_struck(const Structure *structure);
