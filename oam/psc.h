/* Protection State Coordination messages (RFC 6378 section 4.2): what follows the channel header.
 */
#pragma once

#include "base/util.h"

enum { PSC_SIZE = 8 }; /* with no TLV, as ours are */

/* The codes rise with priority. */
enum psc_request {
	PSC_NO_REQUEST = 0,
	PSC_DO_NOT_REVERT = 1,
	PSC_WAIT_TO_RESTORE = 4,
	PSC_MANUAL_SWITCH = 5,
	PSC_SIGNAL_FAIL = 10,
	PSC_FORCED_SWITCH = 12,
	PSC_LOCKOUT = 14,
};

enum { PSC_ONE_FOR_ONE = 2 }; /* the protection type: bidirectional, with a selector bridge */

/* What the RFC writes as REQ(FPath, Path). */
struct psc_signal {
	enum psc_request request;
	bool about_working; /* FPath: the fault or command is on the working path */
	bool protecting;    /* Path: traffic is on the protection path */
};

struct psc_message {
	struct psc_signal signal;
	uint8_t type;
	bool revertive;
	bool other_capabilities; /* it names some of RFC 7271's; we have none. Never sent */
};

enum psc_verdict {
	PSC_VALID,
	PSC_MALFORMED,
	PSC_UNKNOWN, /* a request or path of some extension, which is to be ignored */
};

void psc_encode(const struct psc_message *message, uint8_t bytes[PSC_SIZE]);
enum psc_verdict psc_decode(const uint8_t *bytes, size_t size, struct psc_message *message);

static inline bool psc_signal_equal(struct psc_signal a, struct psc_signal b)
{
	return a.request == b.request && a.about_working == b.about_working &&
	       a.protecting == b.protecting;
}

/* Such as "SF(1,1)". */
struct text psc_signal_text(struct psc_signal signal);
