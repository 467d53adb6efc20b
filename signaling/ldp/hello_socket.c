#include "signaling/ldp/hello_socket.h"

#include <errno.h>
#include <event2/event.h>
#include <netinet/ip.h>
#include <unistd.h>

#include "net/iface_address.h"
#include "signaling/ldp/peer.h"
#include "signaling/signaling.h"
#include "signaling/socket_address.h"

enum { HELLO_SIZE = 64, HELLOS_A_TURN = 256, URGENT_MS = 50, RESEND_MS = 300 };

static const struct address all_routers = {FAMILY_IPV4, {224, 0, 0, 2}};

static int hello_socket = -1;
static void *readable; /* libevent's */
static uint32_t sequence, last_message_id;

/* A datagram's parts, as sendmsg() and recvmsg() take them. */
struct envelope {
	struct msghdr header;
	struct iovec data;
	union socket_address far;
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct in_pktinfo))];
};

static void envelope_init(struct envelope *envelope, void *bytes, size_t size)
{
	*envelope = (struct envelope){
		.header = {&envelope->far, sizeof envelope->far.ipv4, &envelope->data, 1,
			   envelope->control, sizeof envelope->control},
		.data = {bytes, size},
	};
}

static struct ldp_source *source_of_link(uint32_t host_ifindex)
{
	struct ldp_source *source = index_from(&ldp_sources, &(struct ldp_source){.ifindex = 1});

	while (source && source->joined_ifindex != host_ifindex)
		source = index_next(&ldp_sources, source);
	return source && source->holders > 0 ? source : NULL;
}

/* RFC 5036 section 3.5.1.2.1: a malformed hello gets no answer. */
static bool take(struct reader datagram, const struct address *from, const struct in_pktinfo *info)
{
	bool is_link = !memcmp(&info->ipi_addr, all_routers.bytes, sizeof info->ipi_addr);
	struct ldp_source *source =
		is_link ? source_of_link(info->ipi_ifindex) : ldp_source_find(0, from);
	struct ldp_hello hello;

	if (!ldp_hello_read(datagram, &hello) || hello.is_targeted == is_link) {
		if (source) {
			source->refusal = REASON_LDP_BAD_HELLO;
			source->refused++;
		}
		return true;
	}
	if (!is_link)
		source = ldp_source_of_target(&hello, from);
	return !source || ldp_hello_hear(source, &hello, from);
}

static void on_readable(evutil_socket_t socket, short what UNUSED, void *context UNUSED)
{
	uint8_t bytes[LDP_PDU_MAX];
	struct envelope envelope;
	struct in_pktinfo info;
	bool ok = true;

	txn_begin();
	for (unsigned i = 0; ok && i < HELLOS_A_TURN; i++) {
		envelope_init(&envelope, bytes, sizeof bytes);

		ssize_t size = recvmsg(socket, &envelope.header, 0);
		const struct cmsghdr *control = CMSG_FIRSTHDR(&envelope.header);
		struct address from = address_of_socket(&envelope.far);

		if (size < 0 || !control)
			break;
		memcpy(&info, CMSG_DATA(control), sizeof info);
		ok = take((struct reader){bytes, size}, &from, &info);
	}
	txn_end(ok);
}

static bool set_option(int name, int value)
{
	return setsockopt(hello_socket, IPPROTO_IP, name, &value, sizeof value) == 0;
}

bool ldp_hello_socket_open(void)
{
	union socket_address any = socket_address_of(&(struct address){FAMILY_IPV4}, LDP_PORT);

	hello_socket = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (hello_socket >= 0 && set_option(IP_PKTINFO, 1) && set_option(IP_MULTICAST_LOOP, 0) &&
	    set_option(IP_TTL, MAXTTL) && set_option(IP_TOS, IPTOS_CLASS_CS6) &&
	    bind(hello_socket, &any.any, sizeof any) == 0)
		readable = event_new(signaling_loop, hello_socket, EV_READ | EV_PERSIST,
				     on_readable, NULL);
	/* Peers take any other number for a change, and so a restart for one too. */
	sequence = random_seed() % INT32_MAX + 1;
	return (readable && event_add(readable, NULL) == 0) ||
	       fail(ERROR_SYSTEM, NULL, "cannot open UDP port %d: %s", LDP_PORT, strerror(errno));
}

void ldp_hello_socket_close(void)
{
	index_for_each(source, &ldp_sources, struct ldp_source)
		ldp_hellos_leave(source);
	if (readable)
		event_free(readable);
	if (hello_socket >= 0)
		close(hello_socket);
	readable = NULL;
	hello_socket = -1;
}

bool ldp_hello_socket_is_open(void)
{
	return readable;
}

void ldp_hellos_leave(struct ldp_source *source)
{
	if (source->joined_ifindex)
		close(source->membership);
	source->joined_ifindex = 0;
}

/* Linux lets one socket join only 20 groups, but gives it what any other has joined. */
static bool join(struct ldp_source *source, uint32_t host_ifindex)
{
	struct ip_mreqn group = {{raw32(all_routers.bytes)}, .imr_ifindex = (int)host_ifindex};

	if (source->joined_ifindex == host_ifindex)
		return true;
	ldp_hellos_leave(source);
	source->membership = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (source->membership < 0)
		return false;
	source->joined_ifindex = host_ifindex;
	if (setsockopt(source->membership, IPPROTO_IP, IP_ADD_MEMBERSHIP, &group, sizeof group) ==
	    0)
		return true;
	ldp_hellos_leave(source);
	return false;
}

static bool post(struct writer *datagram, const struct address *to, const struct in_pktinfo *info)
{
	struct envelope envelope;

	envelope_init(&envelope, datagram->bytes, datagram->size);
	envelope.far = socket_address_of(to, LDP_PORT);

	struct cmsghdr *control = CMSG_FIRSTHDR(&envelope.header);

	*control = (struct cmsghdr){CMSG_LEN(sizeof *info), IPPROTO_IP, IP_PKTINFO};
	memcpy(CMSG_DATA(control), info, sizeof *info);
	return sendmsg(hello_socket, &envelope.header, 0) >= 0;
}

static bool send_hello(struct ldp_source *source)
{
	const struct iface *iface = source->ifindex ? iface_find(source->ifindex) : NULL;
	struct ldp_hello hello = {
		.lsr_id = router_id,
		.hold_time = ldp_source_hold_time(source),
		.is_targeted = !iface,
		.wants_answer = !iface && source->holders > 0,
		.has_gtsm = ldp_source_offers_gtsm(source),
		.transport = router_id,
		.sequence = sequence,
	};
	uint8_t bytes[HELLO_SIZE];
	struct writer datagram = WRITER_INTO(bytes);

	ldp_hello_write(&datagram, &hello, ++last_message_id);
	if (!iface)
		return post(&datagram, &source->target,
			    &(struct in_pktinfo){.ipi_spec_dst = {raw32(router_id.bytes)}});
	return join(source, iface->host_ifindex) &&
	       post(&datagram, &all_routers,
		    &(struct in_pktinfo){(int)iface->host_ifindex, {iface->first_ipv4}});
}

unsigned ldp_hello_interval_ms(const struct ldp_source *source)
{
	unsigned hold_time = ldp_source_hold_time(source);
	unsigned ms = 1000U *
		      (source->ifindex ? ldp_config.hello_interval : ldp_config.targeted_interval);

	list_for_each(adjacency, &source->adjacencies, struct ldp_adjacency, on_source)
		if (adjacency->hold_time < hold_time)
			hold_time = adjacency->hold_time;
	return ms < hold_time * 1000 / 3 ? ms : hold_time * 1000 / 3;
}

static bool is_due(const struct ldp_source *source, uint64_t now_ms)
{
	unsigned wait_ms = source->is_urgent    ? URGENT_MS
			   : source->send_error ? RESEND_MS
						: ldp_hello_interval_ms(source);

	return !source->last_hello_ms || now_ms >= source->last_hello_ms + wait_ms;
}

void ldp_hellos_send(uint64_t now_ms)
{
	index_for_each(source, &ldp_sources, struct ldp_source) {
		if (ldp_source_fault(source) != REASON_NONE) {
			source->last_hello_ms = 0;
			ldp_hellos_leave(source);
		} else if (is_due(source, now_ms)) {
			source->send_error = send_hello(source) ? 0 : errno;
			source->sent += !source->send_error;
			source->last_hello_ms = now_ms;
			source->is_urgent = false;
		}
	}
}

void ldp_hellos_renew(void)
{
	sequence++;
	index_for_each(source, &ldp_sources, struct ldp_source)
		source->is_urgent = true;
}
