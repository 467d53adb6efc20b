/* The whole of a terminal, for a view that redraws it. It is given back as it was, on any exit and
 * for as long as pewter is suspended. */
#pragma once

#include "base/util.h"

/* False if standard output is no terminal that can be drawn on. `draw` is called when the picture
 * has been lost. The key q ends the reply. */
bool screen_enter(void (*draw)(void));

/* Safe if it was never entered, and in a signal handler. */
void screen_leave(void);

unsigned screen_height(void);

/* Shows as much of these lines as fits. */
void screen_show(const char *lines);
