/* Joins the pseudowires to LDP and to the model, before either has anything in it. */
#include "signaling/ldp/pw_circuit.h"

const struct ldp_client ldp_client = {
	.up = pw_session_open,
	.down = pw_session_close,
	.changed = claims_review,
	.hear = pw_hear,
	.speak = pw_speak,
};

__attribute__((constructor)) static void offer_signalling(void)
{
	static struct event_listener listener = {pw_macs_watch};

	pw_signaller = &ldp_pw_signaller;
	event_listen(&listener);
}
