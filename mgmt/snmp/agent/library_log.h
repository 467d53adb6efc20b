/* net-snmp's messages, made fit for pewter's log. */
#pragma once

#include "base/origin.h"

struct library_fault {
	char text[2 * TEXT_SIZE]; /* empty if there was none */
	int error;                /* errno at the time */
};

void library_log_start(void);

/* Between these two, the first error is kept for the caller and none is logged. */
void library_log_collect(void);
struct library_fault library_log_collected(void);
