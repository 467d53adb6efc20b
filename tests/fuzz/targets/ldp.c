/* LDP: hellos, sessions, prefixes and pseudowires. Its own step is a hello: a byte of flags, and
 * then the message's type and TLVs, or with HELLO_AS_IS the whole datagram. */
#include <errno.h>
#include <event2/event.h>
#include <netinet/in.h>

#include "signaling/ldp/message.h"
#include "tests/fuzz/peers.h"

enum { HELLO_TARGETED = 1, HELLO_AS_IS = 2 };

static int hello_socket = -1;

static struct {
	struct reader bytes; /* `at` is NULL once it has been read */
	struct sockaddr_in from;
	struct in_pktinfo info;
} datagram;

WRAP(sendmsg);
ssize_t __wrap_sendmsg(int socket, const struct msghdr *header, int flags UNUSED)
{
	hello_socket = socket;
	return header->msg_iov->iov_len;
}

WRAP(recvmsg);
ssize_t __wrap_recvmsg(int socket UNUSED, struct msghdr *header, int flags UNUSED)
{
	struct cmsghdr *control = CMSG_FIRSTHDR(header);
	size_t size = RTE_MIN(datagram.bytes.left, header->msg_iov->iov_len);

	if (!datagram.bytes.at) {
		errno = EAGAIN;
		return -1;
	}
	memcpy(header->msg_iov->iov_base, datagram.bytes.at, size);
	memcpy(header->msg_name, &datagram.from, sizeof datagram.from);
	*control = (struct cmsghdr){CMSG_LEN(sizeof datagram.info), IPPROTO_IP, IP_PKTINFO};
	memcpy(CMSG_DATA(control), &datagram.info, sizeof datagram.info);
	datagram.bytes.at = NULL;
	return size;
}

static void frame(struct writer *to, const struct address *peer, struct reader message)
{
	size_t pdu = ldp_pdu_open(to, peer), start = ldp_message_open(to, read16(&message), 1);

	write_bytes(to, message.at, message.left);
	write_length(to, start);
	write_length(to, pdu);
}

static void greet(const struct address *peer, struct reader hello)
{
	uint8_t flags = read8(&hello), bytes[1 << 14];
	struct writer framed = WRITER_INTO(bytes);
	bool is_targeted = flags & HELLO_TARGETED;

	frame(&framed, peer, hello);
	datagram.bytes = flags & HELLO_AS_IS ? hello : (struct reader){bytes, framed.size};
	datagram.from = (struct sockaddr_in){
		AF_INET, .sin_addr = {is_targeted ? raw32(peer->bytes)
						  : htobe32(0xc0000200 + peer->bytes[3])}};
	datagram.info = (struct in_pktinfo){
		1, .ipi_addr = {htobe32(is_targeted ? 0xc6336405 : INADDR_ALLRTRS_GROUP)}};
	event_base_active_by_fd(router.loop, hello_socket, EV_READ);
	router_turn();
	router_turn();
	REQUIRE(!datagram.bytes.at);
}

static const struct protocol ldp;

/* `options` are more TLVs for the Initialization. */
static void open_session(const struct address *peer, struct reader options)
{
	uint8_t link[] = "\0\1\0\4\0\0\4\0\x0f\0\0\4\1\0\4\xc6\x33\x64", bytes[1 << 14];
	struct writer init = WRITER_INTO(bytes);

	link[sizeof link - 1] = peer->bytes[3];
	greet(peer, (struct reader){link, sizeof link});
	greet(peer, BYTES("\1\1\0\4\0\0\4\0\x2d\xc0\0"));
	streams_connect(peer, LDP_PORT);
	router_turn();
	write_bytes(&init, "\2\0\5\0\0\x0e\0\1\0\xb4\0\0\0\0\xc6\x33\x64\5\0\0", 20);
	write_bytes(&init, options.at, options.left);
	peer_send(&ldp, peer, (struct reader){bytes, init.size});
	peer_send(&ldp, peer, BYTES("\2\1"));
}

static const struct protocol ldp = {LDP_PORT, open_session, frame, greet};

static void run(struct reader input)
{
	peers_play(&ldp, input);
}

const struct target ldp_target = {"ldp", peers_start, run};
