/* pewter's side of `ping` and `traceroute`: a line for each probe, and the verdict. */
#pragma once

#include <jansson.h>

#include "base/util.h"

void ping_report_count(json_t *row);
void ping_report_line(json_t *row);
void ping_report_summary(void);

/* A ping succeeds if every probe arrived, and a traceroute if its last one did. */
MUST_CHECK bool ping_report_verdict(bool trace);
