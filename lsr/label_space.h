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

/* A platform label that nothing uses, from the top down; 0 on failure. Needs a transaction. */
uint32_t label_find_free(void);
