/* pewterd's command line. */
#pragma once

#include <stdbool.h>

#define STATE_DIR_DEFAULT "/var/lib/pewter"

struct options {
	const char *file;
	const char *state_dir; /* NULL unless it is given */
	bool check;
};

/* Exits after --help, --version or a mistake. */
struct options options_parse(int argc, char **argv);
