/* Shell completion, for completion.bash. */
#pragma once

#include "base/util.h"

/* `line` goes up to the cursor, and ends with `word`, which the shell will replace. Prints what
 * could replace it, quoted, one to a line. False if a file's name belongs there instead. */
bool complete(const char *line, const char *word);
