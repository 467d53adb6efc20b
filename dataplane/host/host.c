#include "dataplane/host/host.h"

#include "dataplane/host/announce.h"
#include "dataplane/host/arp.h"
#include "dataplane/host/channel.h"
#include "dataplane/host/echo.h"
#include "dataplane/host/icmp_error.h"
#include "dataplane/host/local.h"
#include "dataplane/host/reassembly.h"
#include "dataplane/host/resolver.h"
#include "dataplane/host/waiting.h"
#include "dataplane/inject.h"
#include "dataplane/observe/trace.h"
#include "dataplane/tap/inbound.h"

/* A tick stops after about this many interfaces and neighbours, and the next goes on from there. */
enum { TICK_WORK = 8192 };

static uint32_t next_ifindex;

bool host_open(void)
{
	next_ifindex = 0;
	return true;
}

void host_close(void)
{
	waiting_close();
	reassembly_close();
}

/* The worker has counted the drop; what is left is to tell the sender. */
static void report(const struct punt *punt, const struct arrival *arrival)
{
	static const enum icmp_error errors[] = {
		[PUNT_TTL_EXPIRED] = ICMP_ERROR_TTL,
		[PUNT_NO_ROUTE] = ICMP_ERROR_NO_ROUTE,
		[PUNT_REJECTED] = ICMP_ERROR_PROHIBITED,
		[PUNT_SOURCE_ROUTE] = ICMP_ERROR_SOURCE_ROUTE,
		[PUNT_BEYOND_SCOPE] = ICMP_ERROR_BEYOND_SCOPE,
		[PUNT_BAD_OPTION] = ICMP_ERROR_BAD_OPTION,
		[PUNT_TOO_BIG] = ICMP_ERROR_TOO_BIG,
		[PUNT_LABEL_EXPIRED] = ICMP_ERROR_TTL,
		[PUNT_LABEL_TOO_BIG] = ICMP_ERROR_TOO_BIG,
	};
	enum icmp_error error = errors[punt->kind];
	uint32_t value =
		error == ICMP_ERROR_TOO_BIG || error == ICMP_ERROR_BAD_OPTION ? punt->value : 0;
	const uint8_t *bytes = packet_bytes(punt->packet);
	struct datagram offender;

	if (punt->kind == PUNT_LABEL_EXPIRED || punt->kind == PUNT_LABEL_TOO_BIG)
		icmp_error_send_labelled(arrival, bytes, punt->packet->data_len, error, value);
	else if (datagram_read(&offender, bytes, punt->packet->data_len))
		icmp_error_send(arrival, &offender, error, value);
}

static void receive(const struct punt *punt)
{
	struct arrival arrival = arrival_of(punt);
	enum drop verdict = ACCEPTED;

	switch (punt->kind) {
	case PUNT_UNRESOLVED:
		resolver_hold(punt);
		return;
	case PUNT_ARP:
		verdict = arp_receive(&arrival, packet_bytes(punt->packet), punt->packet->data_len);
		break;
	case PUNT_LOCAL:
		verdict = local_receive(punt, &arrival);
		break;
	case PUNT_CHANNEL:
		verdict = channel_receive(punt, &arrival);
		break;
	case PUNT_OSI:
		if (!tap_deliver_frame(&arrival, packet_bytes(punt->packet),
				       punt->packet->data_len))
			verdict = DROP_NO_LISTENER;
		break;
	case PUNT_ECHO:
		verdict = echo_receive(punt, &arrival);
		break;
	default:
		report(punt, &arrival);
	}
	if (verdict == ACCEPTED)
		rte_pktmbuf_free(punt->packet);
	else
		inject_drop(arrival.iface, verdict, punt->packet);
}

void host_receive(const struct punt *punt)
{
	struct sequel sequel;

	sequel_begin(&sequel, punt);
	receive(punt);
	sequel_end(&sequel);
}

void host_tick(uint64_t now_ms)
{
	struct iface *iface = index_from(&ifaces, &(struct iface){.ifindex = next_ifindex});

	for (unsigned work = 0; iface && work < TICK_WORK; iface = index_next(&ifaces, iface)) {
		work++;
		if (!iface_is_ethernet(iface))
			continue;
		announce_tick(iface, now_ms);
		work += resolver_tick(iface, now_ms);
	}
	next_ifindex = iface ? iface->ifindex : 0;
	waiting_tick();
	reassembly_tick(now_ms);
}
