/* What an echo request says that its labels stand for: the Target FEC Stack (RFC 8029 section 3.2,
 * RFC 6426 section 2.3). */
#pragma once

#include "fdb/pw_ends.h"
#include "oam/echo_tlv.h"

enum { FECS_MAX = 16, PW_TYPE_TAGGED = 4, PW_TYPE_RAW = 5 };

enum fec_kind {
	FEC_FOREIGN, /* of a protocol that gives out no labels here; its value is not kept */
	FEC_NIL,
	FEC_LDP,
	FEC_BGP,
	FEC_GENERIC,
	FEC_VPN,
	FEC_128,
	FEC_129,
	FEC_ENDPOINT, /* of a VPLS that BGP signals */
	FEC_STATIC_LSP,
	FEC_STATIC_PW,
};

/* Global_ID::Node_ID (RFC 6370). There is no node 0, and a `global` of 0 says nothing. */
struct echo_node {
	uint32_t global, node;
};

struct fec_end {
	struct echo_node node;
	uint32_t number; /* of the tunnel, or of the attachment circuit */
};

struct fec {
	enum fec_kind kind;
	union {
		uint32_t label; /* Nil */
		struct {
			uint64_t rd; /* a VPN's, as on the wire */
			struct prefix prefix;
		};
		struct {
			struct address sender, remote;
			uint32_t id; /* FEC 128 */
			uint16_t type;
			struct pw_ends ends; /* FEC 129. `local` is the SAII */
		} pw;
		struct {
			uint64_t rd;
			uint16_t sender, receiver; /* VE IDs */
			uint16_t type;
		} endpoint;
		struct {
			struct fec_end source, destination;
			uint16_t lsp;     /* a static LSP's */
			uint64_t service; /* a static pseudowire's */
		};
	};
};

/* Outermost first. */
struct fec_stack {
	unsigned count;
	struct fec at[FECS_MAX];
};

/* Whether it names a pseudowire as LDP does, by the addresses of its two routers. */
static inline bool fec_is_ldp_pw(const struct fec *fec)
{
	return fec->kind == FEC_128 || fec->kind == FEC_129;
}

enum echo_reading fec_stack_read(struct reader value, struct fec_stack *stack);
void fec_stack_write(struct writer *to, const struct fec_stack *stack);

struct echo_node echo_node_read(struct reader *from);
void echo_node_write(struct writer *to, const struct echo_node *node);

/* As 65000::192.0.2.1, or with no Global_ID as 192.0.2.1. */
struct text echo_node_text(const struct echo_node *node);
MUST_CHECK bool echo_node_parse(const char *text, struct echo_node *node);

static inline struct address echo_node_address(const struct echo_node *node)
{
	return address_from(FAMILY_IPV4, &(uint32_t){htobe32(node->node)});
}

/* 0 unless it is IPv4. */
static inline uint32_t echo_node_id_of(const struct address *address)
{
	return address->family == FAMILY_IPV4 ? get32(address->bytes) : 0;
}

static inline bool echo_nodes_agree(const struct echo_node *a, const struct echo_node *b)
{
	return a->node == b->node && (a->global == b->global || !a->global || !b->global);
}
