/* Label distribution for prefixes (RFC 5036 appendix A). All of this is in a transaction. */
#pragma once

#include "signaling/ldp/fec.h"

/* retain.c: the peers' labels. */

/* Any of the five label messages. Those about pseudowires go on to the client. */
enum ldp_status ldp_labels_hear(struct ldp_peer *peer, const struct ldp_message *message);

/* Its session has ended. */
void ldp_labels_forget(struct ldp_peer *peer);

/* Asks again for the mappings that were refused, if the limit has been raised since. */
void ldp_labels_ask_again(struct ldp_peer *peer);

/* advertise.c: our own. */

/* Tells the peer what has changed, as far as there is room. */
MUST_CHECK bool ldp_labels_speak(struct ldp_peer *peer);

enum ldp_status ldp_take_request(struct ldp_peer *peer, const struct ldp_message *message,
				 const struct ldp_label_message *said);

/* `label` may be LDP_NO_LABEL, for any. The caller tidies the binding. */
void ldp_take_release(struct ldp_binding *binding, uint32_t label);
