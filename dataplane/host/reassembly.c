#include "dataplane/host/reassembly.h"

#include <stdlib.h>
#include <sys/queue.h>

#include "base/clock.h"
#include "dataplane/host/icmp_error.h"
#include "dataplane/inject.h"
#include "dataplane/observe/trace.h"

struct reassembly {
	TAILQ_ENTRY(reassembly) by_age;
	struct punt punt; /* of the first fragment to arrive, without its packet */
	struct address source, destination;
	uint32_t id;
	uint8_t protocol;
	uint64_t started_ms;

	unsigned fragments, received, reach; /* the bytes held, and where the furthest ends */
	bool has_last;
	struct datagram first; /* in memory of its own; zeroed until it has come */
	bool held[DATAGRAM_MAX / FRAGMENT_UNIT + 1];
	uint8_t data[DATAGRAM_MAX];
};

static TAILQ_HEAD(, reassembly) reassemblies = TAILQ_HEAD_INITIALIZER(reassemblies);

static void destroy(struct reassembly *reassembly)
{
	TAILQ_REMOVE(&reassemblies, reassembly, by_age);
	free((void *)reassembly->first.bytes);
	free(reassembly);
}

static void abandon(struct reassembly *reassembly)
{
	for (unsigned i = 0; i < reassembly->fragments; i++)
		inject_drop(iface_find(reassembly->punt.ifindex), DROP_REASSEMBLY, NULL);
	destroy(reassembly);
}

/* These drops are no part of the trace of the fragment that needs the room. */
static void evict(struct reassembly *reassembly)
{
	struct sequel untraced;

	sequel_begin(&untraced, &(struct punt){0});
	abandon(reassembly);
	sequel_end(&untraced);
}

static bool belongs(const struct reassembly *reassembly, const struct punt *punt,
		    const struct datagram *fragment)
{
	bool one_link = address_is_link_local(&fragment->source) ||
			address_is_link_local(&fragment->destination);

	return reassembly->punt.rib == punt->rib && reassembly->id == fragment->fragment.id &&
	       !address_order(&reassembly->source, &fragment->source) &&
	       !address_order(&reassembly->destination, &fragment->destination) &&
	       (fragment->family == FAMILY_IPV6 || reassembly->protocol == fragment->protocol) &&
	       (!one_link || reassembly->punt.ifindex == punt->ifindex);
}

static void make_room(uint32_t rib)
{
	struct reassembly *each, *oldest_in_table = NULL;
	unsigned total = 0, in_table = 0;

	TAILQ_FOREACH(each, &reassemblies, by_age) {
		total++;
		if (each->punt.rib == rib && !in_table++)
			oldest_in_table = each;
	}
	if (in_table >= REASSEMBLIES_PER_TABLE)
		evict(oldest_in_table);
	else if (total >= REASSEMBLIES_MAX)
		evict(TAILQ_FIRST(&reassemblies));
}

static struct reassembly *find_or_start(const struct punt *punt, const struct datagram *fragment)
{
	struct reassembly *reassembly;

	TAILQ_FOREACH(reassembly, &reassemblies, by_age)
		if (belongs(reassembly, punt, fragment))
			return reassembly;
	make_room(punt->rib);
	reassembly = calloc(1, sizeof *reassembly);
	if (!reassembly)
		return NULL;
	reassembly->punt = *punt;
	reassembly->punt.packet = NULL;
	reassembly->source = fragment->source;
	reassembly->destination = fragment->destination;
	reassembly->id = fragment->fragment.id;
	reassembly->protocol = fragment->protocol;
	reassembly->started_ms = clock_ms();
	TAILQ_INSERT_TAIL(&reassemblies, reassembly, by_age);
	return reassembly;
}

static unsigned data_size(const struct datagram *fragment)
{
	return fragment->size - fragment->fragment.data_at;
}

static unsigned data_end(const struct datagram *fragment)
{
	return fragment->fragment.offset + data_size(fragment);
}

/* The headers that the whole datagram keeps. */
static unsigned header_size(const struct datagram *fragment)
{
	return fragment->fragment.data_at - (fragment->family == FAMILY_IPV6 ? FRAGMENT_HEADER : 0);
}

/* What the length field would hold if the data ended at `end`. */
static unsigned length_field(const struct datagram *fragment, unsigned end)
{
	return header_size(fragment) + end - (fragment->family == FAMILY_IPV6 ? IPV6_HEADER : 0);
}

/* RFC 8200 4.5 says which field to blame. */
static bool check_size(const struct punt *punt, const struct datagram *fragment)
{
	struct arrival arrival = arrival_of(punt);
	bool ragged = !data_size(fragment) ||
		      (fragment->fragment.more && data_size(fragment) % FRAGMENT_UNIT);

	if (!ragged && length_field(fragment, data_end(fragment)) <= DATAGRAM_MAX)
		return true;
	if (fragment->family == FAMILY_IPV6)
		icmp_error_send(&arrival, fragment, ICMP_ERROR_BAD_FIELD,
				ragged ? IPV6_LENGTH : header_size(fragment) + 2);
	return false;
}

enum fit { FIT_NEW, FIT_REPEATED, FIT_CONFLICT };

static enum fit fit_of(const struct reassembly *reassembly, const struct datagram *fragment)
{
	unsigned offset = fragment->fragment.offset, end = data_end(fragment), units = 0, held = 0;

	if ((reassembly->has_last && end > reassembly->reach) ||
	    (!fragment->fragment.more && end < reassembly->reach))
		return FIT_CONFLICT;
	for (unsigned at = offset; at < end; at += FRAGMENT_UNIT, units++)
		held += reassembly->held[at / FRAGMENT_UNIT];
	if (!held)
		return FIT_NEW;
	if (held == units && !memcmp(reassembly->data + offset,
				     fragment->bytes + fragment->fragment.data_at, end - offset))
		return FIT_REPEATED;
	return FIT_CONFLICT;
}

static bool keep_first(struct reassembly *reassembly, const struct datagram *fragment)
{
	uint8_t *copy = malloc(fragment->size);

	if (!copy)
		return false;
	reassembly->first = *fragment;
	reassembly->first.bytes = memcpy(copy, fragment->bytes, fragment->size);
	reassembly->first.payload = copy + (fragment->payload - fragment->bytes);
	return true;
}

static void store(struct reassembly *reassembly, const struct datagram *fragment)
{
	unsigned offset = fragment->fragment.offset, end = data_end(fragment);

	memcpy(reassembly->data + offset, fragment->bytes + fragment->fragment.data_at,
	       end - offset);
	for (unsigned at = offset; at < end; at += FRAGMENT_UNIT)
		reassembly->held[at / FRAGMENT_UNIT] = true;
	reassembly->received += end - offset;
	reassembly->reach = RTE_MAX(reassembly->reach, end);
	reassembly->has_last |= !fragment->fragment.more;
}

/* Puts the first fragment's headers before the data, as if it had never been cut. */
static bool join(const struct reassembly *reassembly, struct datagram *whole)
{
	static uint8_t ip[IPV6_HEADER + DATAGRAM_MAX];
	const struct datagram *first = &reassembly->first;
	unsigned header = header_size(first), length = length_field(first, reassembly->reach);
	struct datagram joined;

	if (length > DATAGRAM_MAX)
		return false;
	memcpy(ip, first->bytes, header);
	memcpy(ip + header, reassembly->data, reassembly->reach);
	if (first->family == FAMILY_IPV4) {
		put16(ip + IPV4_LENGTH, length);
		put16(ip + IPV4_FRAGMENT, 0);
		ipv4_set_checksum(ip);
	} else {
		put16(ip + IPV6_LENGTH, length);
		ip[first->fragment.named_at] = first->bytes[header];
	}
	if (!datagram_read(&joined, ip, header + reassembly->reach))
		return false;
	*whole = joined;
	whole->was_fragmented = true;
	return true;
}

enum drop reassembly_add(const struct punt *punt, const struct datagram *fragment,
			 struct datagram *whole)
{
	if (!check_size(punt, fragment))
		return DROP_REASSEMBLY;

	struct reassembly *reassembly = find_or_start(punt, fragment);

	if (!reassembly)
		return DROP_NO_BUFFER;

	enum fit fit = fit_of(reassembly, fragment);

	/* RFC 5722: an overlap spoils the whole datagram. */
	if (fit == FIT_CONFLICT)
		abandon(reassembly);
	if (fit != FIT_NEW)
		return DROP_REASSEMBLY;
	if (!fragment->fragment.offset && !keep_first(reassembly, fragment))
		return DROP_NO_BUFFER;
	store(reassembly, fragment);
	reassembly->fragments++;
	if (!reassembly->first.bytes || !reassembly->has_last ||
	    reassembly->received < reassembly->reach)
		return ACCEPTED;
	if (join(reassembly, whole))
		destroy(reassembly);
	else
		abandon(reassembly);
	return ACCEPTED;
}

void reassembly_tick(uint64_t now_ms)
{
	for (struct reassembly *oldest = TAILQ_FIRST(&reassemblies), *next;
	     oldest && now_ms >= oldest->started_ms + REASSEMBLY_TIMEOUT_MS; oldest = next) {
		struct arrival arrival = arrival_of(&oldest->punt);

		next = TAILQ_NEXT(oldest, by_age);
		if (oldest->first.bytes)
			icmp_error_send(&arrival, &oldest->first, ICMP_ERROR_REASSEMBLY, 0);
		abandon(oldest);
	}
}

void reassembly_close(void)
{
	for (struct reassembly *each = TAILQ_FIRST(&reassemblies), *next; each; each = next) {
		next = TAILQ_NEXT(each, by_age);
		destroy(each);
	}
}
