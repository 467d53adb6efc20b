#include "dataplane/host/probe.h"

#include "base/clock.h"
#include "dataplane/host/own.h"

/* The low bits of a handle are its prober's place here. The rest cannot be guessed. */
static struct prober *probers[PROBERS_MAX];

bool prober_start(struct prober *prober)
{
	for (unsigned place = 0; place < PROBERS_MAX; place++) {
		if (probers[place])
			continue;
		probers[place] = prober;
		prober->handle = random_seed() * PROBERS_MAX + place;
		return true;
	}
	return fail(ERROR_LIMIT, NULL, "%u pings and traceroutes are running, which is the limit",
		    PROBERS_MAX);
}

void prober_stop(struct prober *prober)
{
	if (probers[prober->handle % PROBERS_MAX] == prober)
		probers[prober->handle % PROBERS_MAX] = NULL;
}

bool prober_send(struct prober *prober, uint8_t ttl)
{
	/* Of several next hops there is no telling which one the probe will take. */
	bool foretold = prober->result.next_hop_count == 1;
	struct echo_map expected = prober->result.next_hops[0];

	prober->result = (struct probe_result){PROBE_SILENT, "no-reply", "no reply", .code = -1,
					       .subcode = -1};
	prober->sequence++;
	prober->sent_ns = clock_ns();
	prober->waiting = prober->plan.target.kind == TARGET_ADDRESS
				  ? probe_send_icmp(prober, ttl)
				  : probe_send_echo(prober, ttl, foretold ? &expected : NULL);
	return prober->waiting;
}

struct prober *prober_waiting(uint16_t id, uint16_t sequence)
{
	struct prober *prober = probers[id % PROBERS_MAX];

	return prober && prober->waiting && probe_id(prober->handle) == id &&
			       prober->sequence == sequence
		       ? prober
		       : NULL;
}

void prober_conclude(struct prober *prober, enum probe_verdict verdict, const char *name,
		     const char *meaning)
{
	struct probe_result *result = &prober->result;

	prober->waiting = false;
	result->verdict = verdict;
	result->name = name;
	result->meaning = meaning;
	result->round_trip_ns = clock_ns() - prober->sent_ns;
	prober->answered(prober);
}

bool probe_check_source(const struct rib *rib, const struct address *source)
{
	const char *table = rib == &global_rib ? "the global table" : "the VRF";

	if (!source->family)
		return fail(ERROR_CONFLICT, NULL, "%s has no address to send from", table);
	return own_in_table(rib, source) ||
	       fail(ERROR_CONFLICT, NULL, "%s is not an address of this router in %s",
		    address_text(source).s, table);
}
