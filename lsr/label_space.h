/* The label space: one flat array from incoming label to action, which workers index directly. An
 * interface may have a second array of its own, which is tried first. */
#pragma once

#include "net/iface.h"

extern action_t *platform_labels;

/* The array for `iface`, or the platform's for NULL. Each hold needs a put. */
action_t *label_space_hold(struct iface *iface);
void label_space_put(struct iface *iface);

/* Checks a label that is to be received, or labels that are to be sent. */
MUST_CHECK bool label_check_incoming(uint32_t label, const char *field);
MUST_CHECK bool labels_check_outgoing(const struct labels *labels, const char *field);

/* Adds `labels` beneath those in `pushed`, but for implicit nulls. False if they are too many. */
bool labels_push(struct labels *pushed, const struct labels *labels);

/* A platform label that is given up is not allocated again for this long, since other routers may
 * still send it. That follows by itself when its in-segment goes; a later call starts the time
 * afresh. A label that is asked for by number is not held back. */
enum { LABEL_HOLD_DOWN_S = 120 };
void label_hold_down(uint32_t label);

/* Neither in use, nor in a block, nor held back. */
bool label_is_free(uint32_t label);

/* A free platform label, for signalling; 0 on failure. */
uint32_t label_find_free(void);

/* A label as its last user remembers it. */
struct former_label {
	uint32_t label; /* or 0 */
	uint64_t used_ms;
};

/* The former label while it is still held back for that user, so that one which comes and goes
 * cannot use up the label space; otherwise as label_find_free(). */
uint32_t label_find_again(const struct former_label *former);
