/* Gives Linux the routes of the table that did not come from it: static ones, VPN routes, and the
 * subnets of interfaces without taps. Only those in use are given, and all without their labels: a
 * route that does not simply leave by a tap leads to the spare one. */
#pragma once

#include "signaling/kernel/netns.h"
#include "signaling/kernel/route_message.h"

struct given *given_create(struct netns *netns);

/* The routes are left to go with the taps, or as leftovers. */
void given_destroy(struct given *given);

/* The prefix's routes may have changed. It may be called in a transaction. */
void given_note(struct given *given, const struct destination *destination);

/* The taps have changed. */
void given_review(struct given *given);

/* Someone else has added or removed this route. True if that touches one that Linux was given. */
bool given_dispute(struct given *given, const struct kernel_route *route);

/* Any may have been removed. */
void given_doubt_all(struct given *given);

/* Call it each second. It offers again some of what Linux has refused. */
void given_retry(struct given *given);

/* One slice. True if there is more to do. */
bool given_work(struct given *given);
