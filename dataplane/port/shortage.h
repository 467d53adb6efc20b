/* Says in the log when packet buffers or a transmit queue run out, and when that is over. */
#pragma once

#include "base/util.h"

/* For workers: the port has refused frames. */
void shortage_note_unsent(unsigned port);

/* For the management thread, a few times a second. */
void shortages_report(uint64_t now_ms);
