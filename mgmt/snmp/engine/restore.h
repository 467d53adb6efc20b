/* Laying what managers have made over the configuration file, at start-up and at a reload. Where
 * the two conflict the file wins: the record is set aside and reported, and is tried again the
 * next time. */
#pragma once

#include "config/settings.h"

/* In the first transaction, after the file: reads the stored rows and applies them. */
MUST_CHECK bool mib_restore(const char *state_dir, const struct snmp_settings *settings);

struct reloading {
	bool (*load)(struct reloading *reloading); /* applies the file, and fills in `next` */
	struct settings next;
};

/* Loads the file beneath the records, which may take several attempts. If it succeeds it leaves a
 * transaction open, for the caller to save and commit, or to abort. */
MUST_CHECK bool mib_stage_reload(struct reloading *reloading);

/* Forgets the records that are aside, in the open transaction. */
void mib_discard_aside(void);
