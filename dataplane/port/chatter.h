/* What DPDK, libbpf and libxdp print. It stays out of the log, but explains a failure. */
#pragma once

#include <stdbool.h>

/* With `log_dpdk`, all that DPDK says is logged as well. */
void chatter_capture(bool log_dpdk);

/* Call it before an attempt whose failure chatter_cause() is to explain. */
void chatter_forget(void);

/* The first complaints since then, on one line; if there were none, the meaning of `error`. */
const char *chatter_cause(int error);
