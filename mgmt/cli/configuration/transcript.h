/* All that is in force, line by line: the model's listing, and then what managers have set besides.
 * It fails at its end if the configuration has changed meanwhile, since its parts may then not
 * agree. */
#pragma once

#include "config/listing.h"
#include "mgmt/cli/configuration/unsaid.h"
#include "mgmt/cli/source.h"

struct transcript {
	struct listing *listing;
	struct unsaid unsaid;
	uint64_t saves;
	bool is_whole, is_mixed;
};

/* Call transcript_stop() whether it succeeds or not. */
MUST_CHECK bool transcript_start(struct transcript *transcript, bool is_flat);
void transcript_stop(struct transcript *transcript);

/* The line lasts until the next call, and may be written on. FLOW_WAIT only asks for a pause: it
 * has worked for a while without finding one. */
enum flow transcript_next(struct transcript *transcript, char **line);
