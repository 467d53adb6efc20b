/* A frame in one line, from the outside in:
 *
 *   02:00:00:00:01:02 > 02:00:00:00:01:01, label 4001 ttl 64, 10.2.0.2 > 10.1.0.2 ttl 63, UDP 7 > 9
 */
#pragma once

#include "dataplane/observe/notes.h"
#include "mgmt/cli/packets/phrase.h"

struct phrase summary_of(const struct glimpse *frame);
