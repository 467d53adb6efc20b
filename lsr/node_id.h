/* MPLS-TP node identifiers: Global_ID::Node_ID (RFC 6370) and CC::ICC::Node_ID (RFC 6923). Neither
 * fits in a tunnel's key, so each node that tunnels name gets a local id (RFC 7453). */
#pragma once

#include "base/index.h"
#include "base/origin.h"
#include "base/txn.h"

/* Anything higher is an IPv4 address. */
enum { LOCAL_ID_MAX = 0xffffff };

struct node_id {
	uint32_t global_id;
	uint32_t node_id; /* 0: none */
	char cc[3], icc[7];
	bool icc_based; /* which of the two forms counts */
};

/* This router's, in both forms. Its `icc_based` is false. */
extern struct node_id own_node_id;
extern struct list own_node_id_watchers;

/* Settling fails if a part has changed that a node still has. */
MUST_CHECK bool own_node_id_set(const struct node_id *id);

/* Capital letters, and in an ICC also digits. Either may be empty. */
MUST_CHECK bool cc_check(const char *cc);
MUST_CHECK bool icc_check(const char *icc);

/* As 1234::0.0.0.10 or US::ABC::0.0.0.10. */
struct text node_id_text(const struct node_id *id);

struct node {
	struct index_node by_local_id, by_id;
	uint32_t local_id;
	struct origin origin;
	struct node_id id;
	uint64_t created_in; /* a transaction's number */
};

extern struct index local_ids; /* by local id */
extern struct index ip_nodes;  /* by Global_ID and Node_ID */
extern struct index icc_nodes; /* by CC, ICC and Node_ID */

struct node *node_find(uint32_t local_id);
struct node *node_create(uint32_t local_id, const struct node_id *id, struct origin origin);

/* Settling fails if a tunnel that was there before the transaction still uses the node. A change
 * makes it anew. */
MUST_CHECK bool node_change(struct node *node, const struct node_id *id);
MUST_CHECK bool node_destroy(struct node *node);
