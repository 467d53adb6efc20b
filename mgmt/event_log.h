/* The model's events in words, for monitors and the log. There each kind of line is rationed on its
 * own, and what is left out is counted, so a flood of one kind neither fills the log nor hides
 * another kind. */
#pragma once

#include <stdint.h>

void event_log_start(void);

/* Call it at least once a second: it renews the rations, and says what was left out. */
void event_log_tick(uint64_t now_ms);
