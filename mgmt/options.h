/* pewterd's command line. */
#pragma once

#include <stdbool.h>

#define STATE_DIR_DEFAULT "/var/lib/pewter"

enum job { JOB_RUN, JOB_CHECK, JOB_BIND, JOB_UNBIND };

struct options {
	enum job job;
	const char *file;
	const char *state_dir;   /* NULL unless it is given */
	bool host;               /* check the machine too */
	const char *const *nics; /* to bind or unbind, in place of the file's */
	unsigned nic_count;
};

/* Exits after --help, --version or a mistake. */
struct options options_parse(int argc, char **argv);
