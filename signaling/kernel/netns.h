/* A network namespace, and the routing table that is paired with it. */
#pragma once

#include "dataplane/port/netlink.h"
#include "vrf/vrf.h"

enum { TROUBLE_SIZE = 200 };

struct netns {
	struct index_node node;
	uint32_t rib;               /* for rib_find(): its VRF may have gone */
	char name[NETNS_NAME_SIZE]; /* as `ip netns` has it; empty for pewterd's own */
	char trouble[TROUBLE_SIZE];
	bool failed;       /* it is not tried again before the next tick */
	uint64_t readings; /* of all its routes */
	uint64_t overruns;

	/* The rest is there while it is open. */
	int fd;
	struct mnl_socket *requests;
	struct index links, links_by_host; /* struct tap_link, by pewter's and by Linux's index */
	struct address router_id;          /* as Linux has it */
	bool router_id_in_doubt;
	struct follower *follower;
	struct learned *learned;
	struct given *given;
	struct event *work;
};

extern struct index namespaces; /* by table */

struct netns *netns_find(uint32_t rib);

/* Opens `fd` and `requests`. */
MUST_CHECK bool netns_open(struct netns *netns);
void netns_close(struct netns *netns);

/* Whether its name has gone, or has come to mean another namespace. */
bool netns_is_lost(const struct netns *netns);

/* Devices, sockets and sysctls that are opened between these two are the namespace's. */
MUST_CHECK bool netns_enter(const struct netns *netns);
void netns_leave(const struct netns *netns);

/* An rtnetlink socket there. */
struct mnl_socket *netns_socket(const struct netns *netns, int flags, unsigned groups);

/* Asks for a slice of work in the loop's next turn. */
void netns_wake(struct netns *netns);

/* Keeps the last error as `trouble`, and logs it if it is news. */
void trouble_note(char trouble[TROUBLE_SIZE]);
