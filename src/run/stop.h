/* The run loop's side of the clean stops that run.h declares. */
#pragma once

#include "run.h"

/* From now on stop_is_requested is true in this process. */
void stop_request(void);
