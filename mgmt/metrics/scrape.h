/* The text of one scrape, made a slice at a time. It keeps its place as a CLI query does, so the
 * model may change between slices, and a scrape of any size needs the memory of one slice. */
#pragma once

#include <event2/buffer.h>

#include "mgmt/cli/show.h"

/* All zero at the start, but for the format. */
struct scrape {
	bool open_metrics; /* else Prometheus's older text format */
	bool finished;
	size_t family;
	bool described; /* that family's TYPE and HELP are out */
	struct query query;
};

/* Adds the next slice, which may be empty. Returns false if memory ran out. */
bool scrape_continue(struct scrape *scrape, struct evbuffer *output);
