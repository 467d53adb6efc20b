/* What `pewterd --check --host` prints: a line for each finding, and its remedies beneath. */
#pragma once

#include "base/util.h"

enum verdict {
	VERDICT_OK,
	VERDICT_ADVICE,  /* pewterd will run, but less well */
	VERDICT_MISSING, /* it will not start */
};

void finding(enum verdict verdict, const char *topic, const char *format, ...) PRINTF(3);

/* A command for root's shell. No text from the file may go into it. */
void remedy_command(const char *format, ...) PRINTF(1);

/* What only a person can do. */
void remedy_step(const char *format, ...) PRINTF(1);

/* Adds to the kernel's command line, in a file of that name for GRUB. */
void remedy_at_boot(const char *name, const char *parameters);

unsigned findings_missing(void);
