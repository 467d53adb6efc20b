#include "dataplane/forward/ip_options.h"

#include <netinet/ip.h>
#include <time.h>

#include "dataplane/forward/ipv4.h"

enum { OPTION_FLAGS = 3, ONE_OVERFLOW = 0x10, ADDRESS_SIZE = 4, SECONDS_A_DAY = 86400 };

static unsigned size_of(const uint8_t *option)
{
	return *option == IPOPT_NOP ? 1 : option[IPOPT_OLEN];
}

/* The bytes that one router adds. */
static unsigned slot_size(const uint8_t *option)
{
	bool with_address = *option == IPOPT_TS && (option[OPTION_FLAGS] & 0xf) != IPOPT_TS_TSONLY;

	return with_address ? 2 * ADDRESS_SIZE : ADDRESS_SIZE;
}

static bool is_full(const uint8_t *option)
{
	return option[IPOPT_OFFSET] > size_of(option);
}

/* For Record Route and Timestamp: the offset in the option of a fault, or 0. */
static unsigned recording_fault(const uint8_t *option)
{
	unsigned fixed = *option == IPOPT_TS ? 4 : 3, pointer = option[IPOPT_OFFSET];

	if (size_of(option) < fixed)
		return IPOPT_OLEN;
	if (pointer <= fixed ||
	    (!is_full(option) && pointer - 1 + slot_size(option) > size_of(option)))
		return IPOPT_OFFSET;
	if (*option == IPOPT_TS && is_full(option) && option[OPTION_FLAGS] >= 0xf0)
		return OPTION_FLAGS;
	return 0;
}

enum options_verdict ipv4_options_check(const uint8_t *ip, unsigned *fault_at)
{
	unsigned end = ipv4_header_size(ip), fault;

	for (unsigned at = IPV4_HEADER; at < end && ip[at] != IPOPT_EOL; at += size_of(ip + at)) {
		const uint8_t *option = ip + at;

		*fault_at = at + 1 < end ? at + IPOPT_OLEN : at;
		if (*option != IPOPT_NOP &&
		    (at + 1 == end || size_of(option) < 2 || at + size_of(option) > end))
			return OPTIONS_MALFORMED;
		if (*option == IPOPT_LSRR || *option == IPOPT_SSRR)
			return OPTIONS_SOURCE_ROUTE;
		if ((*option == IPOPT_RR || *option == IPOPT_TS) &&
		    (fault = recording_fault(option))) {
			*fault_at = at + fault;
			return OPTIONS_MALFORMED;
		}
	}
	return OPTIONS_FINE;
}

static uint32_t ms_since_midnight(void)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return now.tv_sec % SECONDS_A_DAY * 1000 + now.tv_nsec / 1000000;
}

static void record(uint8_t *option, uint32_t address)
{
	uint8_t *slot = option + option[IPOPT_OFFSET] - 1;
	unsigned kind = *option == IPOPT_RR ? IPOPT_TS_TSANDADDR : option[OPTION_FLAGS] & 0xf;

	if (is_full(option)) {
		if (*option == IPOPT_TS)
			option[OPTION_FLAGS] += ONE_OVERFLOW;
		return;
	}
	if (kind == IPOPT_TS_TSANDADDR)
		put_raw32(slot, address);
	else if (kind != IPOPT_TS_TSONLY && (kind != IPOPT_TS_PRESPEC || raw32(slot) != address))
		return;
	if (*option == IPOPT_TS)
		put32(slot + slot_size(option) - ADDRESS_SIZE, ms_since_midnight());
	option[IPOPT_OFFSET] += slot_size(option);
}

void ipv4_options_record(uint8_t *ip, const struct iface *iface)
{
	uint32_t address = iface ? LOAD(iface->first_ipv4) : 0;

	if (!address)
		return;
	for (unsigned at = IPV4_HEADER; at < ipv4_header_size(ip) && ip[at] != IPOPT_EOL;
	     at += size_of(ip + at))
		if (ip[at] == IPOPT_RR || ip[at] == IPOPT_TS)
			record(ip + at, address);
	ipv4_set_checksum(ip);
}
