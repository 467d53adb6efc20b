/* Tells systemd how pewterd is, by the protocol of sd_notify(3). Without systemd it does nothing.
 */
#pragma once

#include <stdint.h>

void service_ready(void);
void service_stopping(void);

/* Call it often from the management loop. It feeds the watchdog as long as every worker turns. */
void service_tick(uint64_t now_ms);
