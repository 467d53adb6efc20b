/* This router's end of a watched path: the associated channel, the BFD session on it, and the
 * identifiers that the session sends and expects. It lasts as long as an ME is on it. */
#pragma once

#include "oam/meg.h"

/* Puts the ME on the end point of its path, or moves it there. */
MUST_CHECK bool mep_join(struct me *me);

/* Does nothing if it is on none. */
void mep_leave(struct me *me);

/* Why the ME's path cannot carry what its MEG says, or REASON_NONE. */
enum reason me_path_fault(const struct me *me);
