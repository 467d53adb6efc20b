#include "dataplane/host/waiting.h"

#include "dataplane/host/host.h"
#include "dataplane/host/icmp_error.h"
#include "dataplane/inject.h"
#include "dataplane/observe/trace.h"

static struct punt queue[HOST_HELD_BUFFERS]; /* oldest first */
static unsigned queued;

static struct punt take(unsigned place)
{
	struct punt punt = queue[place];

	memmove(&queue[place], &queue[place + 1], (--queued - place) * sizeof *queue);
	return punt;
}

static bool is_for(const struct punt *punt, uint32_t ifindex, const struct address *address)
{
	return punt->out_ifindex == ifindex && !address_order(&punt->neighbor, address);
}

/* The frame that must go if `punt` is to be added, or `queued` if none must. */
static unsigned victim_of(const struct punt *punt)
{
	unsigned same_neighbor = 0, same_iface = 0;

	for (unsigned i = queued; i-- > 0;) {
		same_iface += queue[i].out_ifindex == punt->out_ifindex;
		same_neighbor += is_for(&queue[i], punt->out_ifindex, &punt->neighbor);
		if (same_neighbor == WAITING_PER_NEIGHBOR || same_iface == WAITING_PER_IFACE)
			return i;
	}
	return queued == ARRAY_SIZE(queue) ? 0 : queued;
}

bool waiting_for(const struct neighbor *neighbor)
{
	for (unsigned i = 0; i < queued; i++)
		if (is_for(&queue[i], neighbor->iface->ifindex, &neighbor->address))
			return true;
	return false;
}

/* The way back to the sender is known if the packet came in by an interface that takes only plain
 * IP, or was to leave as that. Else it may be in transit, or a pseudowire's. */
static void report_unreachable(const struct punt *punt, const struct iface *out)
{
	struct iface *in = iface_find(punt->ifindex);
	const uint8_t *frame = packet_bytes(punt->packet);
	unsigned size = punt->packet->data_len, at = ETHER_HEADER + iface_tags(out).size;
	struct datagram offender;

	if (!in || !iface_is_routing(in) || size < at)
		return;
	if (get16(frame + at - 2) == TYPE_MPLS) {
		if (in->config.mpls)
			return;
		at += label_stack_size(frame + at, size - at);
	}
	if (datagram_read(&offender, frame + at, size - at))
		icmp_error_send(&(struct arrival){in, in->config.mpls ? out->rib : in->rib},
				&offender, ICMP_ERROR_NO_HOST, 0);
}

/* With no `mac` the frame is dropped, and its sender told if there is an `out`. */
static void release(struct punt punt, const struct iface *out, mac_t mac)
{
	struct sequel sequel;

	sequel_begin(&sequel, &punt);
	if (mac) {
		inject_resolved(out, mac, punt.packet);
	} else {
		if (out)
			report_unreachable(&punt, out);
		inject_drop(iface_find(punt.ifindex), DROP_NO_NEIGHBOR, punt.packet);
	}
	sequel_end(&sequel);
}

void waiting_add(const struct punt *punt)
{
	unsigned victim = victim_of(punt);

	if (victim < queued)
		release(take(victim), NULL, 0);
	TRACE(note_waiting(punt));
	queue[queued++] = *punt;
}

void waiting_release(const struct neighbor *neighbor)
{
	for (unsigned i = 0; i < queued;)
		if (is_for(&queue[i], neighbor->iface->ifindex, &neighbor->address))
			release(take(i), neighbor->iface, neighbor->mac);
		else
			i++;
}

void waiting_tick(void)
{
	for (unsigned i = 0; i < queued;) {
		const struct iface *out = iface_find(queue[i].out_ifindex);
		const struct neighbor *neighbor =
			out ? neighbor_find(out, &queue[i].neighbor) : NULL;

		if (!neighbor || neighbor->mac)
			release(take(i), out, neighbor ? neighbor->mac : 0);
		else
			i++;
	}
}

void waiting_close(void)
{
	while (queued)
		rte_pktmbuf_free(queue[--queued].packet);
}
