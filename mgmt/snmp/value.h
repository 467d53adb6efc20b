/* Values of MIB objects. The object's description says which field counts. */
#pragma once

#include "mgmt/snmp/mib.h"

enum { MIB_OCTETS_MAX = 511 };

struct mib_value {
	int64_t number;
	unsigned size;
	union {
		uint8_t bytes[MIB_OCTETS_MAX + 1];
		char text[MIB_OCTETS_MAX + 1]; /* the same, with a NUL after them */
		uint32_t arcs[OID_MAX];
	};
};

/* RFC 2579. */
enum truth_value { MIB_TRUE = 1, MIB_FALSE };
enum storage_type { STORAGE_VOLATILE = 2, STORAGE_STORED, STORAGE_PERMANENT, STORAGE_READ_ONLY };
enum row_status {
	ROW_ACTIVE = 1,
	ROW_NOT_IN_SERVICE,
	ROW_NOT_READY,
	ROW_CREATE_AND_GO,
	ROW_CREATE_AND_WAIT,
	ROW_DESTROY,
};

/* Each returns true, so that a table's `get` can return it. The engine fits the value to its
 * object afterwards: a Counter32 wraps, a gauge stops at its limit, and long text is cut. */
static inline bool mib_number(struct mib_value *value, int64_t number)
{
	value->number = number;
	return true;
}

/* Also for up(1) and down(2), enabled(1) and disabled(2). */
static inline bool mib_truth(struct mib_value *value, bool truth)
{
	return mib_number(value, truth ? MIB_TRUE : MIB_FALSE);
}

/* A TimeStamp from a moment of base/clock.h, or TimeTicks from a duration. */
static inline bool mib_time(struct mib_value *value, uint64_t ms)
{
	return mib_number(value, (uint32_t)(ms / 10));
}

/* When start-up ended; 0 until then. */
extern uint64_t mib_started_ms;

/* The discontinuity time of counters as old as pewterd: 0, unless sysUpTime is an AgentX master's
 * and so does not show that pewterd has restarted. */
extern uint64_t mib_first_discontinuity_ms;

/* The discontinuity time of counters that began at this moment. */
static inline bool mib_discontinuity(struct mib_value *value, uint64_t ms)
{
	return mib_time(value, ms > mib_started_ms ? ms : mib_first_discontinuity_ms);
}

bool mib_octets(struct mib_value *value, const void *bytes, size_t size);
bool mib_text(struct mib_value *value, const char *text);
bool mib_mac(struct mib_value *value, mac_t mac);
bool mib_arcs(struct mib_value *value, struct span arcs);
bool mib_address(struct mib_value *value, const struct address *address);
bool mib_bits(struct mib_value *value, uint32_t bits); /* 1 << position for each that is set */

/* The OID of `id`, then `index`, which may be NULL. MIB_NONE gives zeroDotZero. */
bool mib_pointer(struct mib_value *value, enum mib_id id, const struct oid *index);

uint32_t mib_bits_of(const struct mib_value *value);

/* From an InetAddressType and an InetAddress: false unless unknown, ipv4 or ipv6, and they fit. */
bool mib_address_of(int64_t type, const struct mib_value *octets, struct address *address);

/* Fails for an InetAddress that no host could have. All zeros pass: some tables mean none by it. */
MUST_CHECK bool mib_check_host(const struct mib_value *octets);
