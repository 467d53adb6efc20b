/* Laying what managers have made over the configuration file, at start-up and at a reload. Where
 * the two conflict the file wins: the record is set aside and reported, and is tried again the
 * next time. */
#pragma once

#include "config/settings.h"

/* In the first transaction, after the file: reads the stored rows and applies them. */
MUST_CHECK bool mib_restore(const char *state_dir, const struct snmp_settings *settings);

/* Reads the file again, as one transaction. If it fails nothing has changed, `settings` included.
 */
MUST_CHECK bool mib_reload(const char *path, struct settings *settings);

/* Forgets the records that are aside, in the open transaction. */
void mib_discard_aside(void);
