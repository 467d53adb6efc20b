#include "dataplane/port/netlink.h"

#include <errno.h>
#include <linux/nexthop.h>
#include <stdalign.h>

enum { REQUEST_SIZE = 1024, REPLY_SIZE = 32768, DUMP_TRIES = 10 };

struct question {
	mnl_cb_t read;
	void *context;
};

bool netlink_has_header(const struct nlmsghdr *message)
{
	static const uint8_t sizes[RTM_MAX + 1] = {
		[NLMSG_ERROR] = sizeof(int),
		[NLMSG_DONE] = sizeof(int),
		[RTM_NEWLINK... RTM_SETLINK] = sizeof(struct ifinfomsg),
		[RTM_NEWADDR... RTM_GETADDR] = sizeof(struct ifaddrmsg),
		[RTM_NEWROUTE... RTM_GETROUTE] = sizeof(struct rtmsg),
		[RTM_NEWNEXTHOP... RTM_GETNEXTHOP] = sizeof(struct nhmsg),
	};

	return message->nlmsg_type > RTM_MAX ||
	       mnl_nlmsg_get_payload_len(message) >= sizes[message->nlmsg_type];
}

static int read_if_whole(const struct nlmsghdr *reply, void *context)
{
	const struct question *question = context;

	return question->read && netlink_has_header(reply)
		       ? question->read(reply, question->context)
		       : MNL_CB_OK;
}

struct nlmsghdr *netlink_begin(uint16_t type, uint16_t flags, size_t header_size)
{
	static alignas(struct nlmsghdr) char buffer[REQUEST_SIZE];
	static uint32_t sequence;
	struct nlmsghdr *request = mnl_nlmsg_put_header(buffer);

	request->nlmsg_type = type;
	request->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
	request->nlmsg_seq = ++sequence;
	mnl_nlmsg_put_extra_header(request, header_size);
	return request;
}

/* libmnl would stop there, and the unread rest would make Linux refuse the next dump. */
static bool take_interruption(void *reply, int size)
{
	bool interrupted = false;

	for (struct nlmsghdr *message = reply; mnl_nlmsg_ok(message, size);
	     message = mnl_nlmsg_next(message, &size)) {
		interrupted |= message->nlmsg_flags & NLM_F_DUMP_INTR;
		message->nlmsg_flags &= ~NLM_F_DUMP_INTR;
	}
	return interrupted;
}

static int ask_once(struct mnl_socket *kernel, struct nlmsghdr *request, mnl_cb_t read,
		    void *context)
{
	static alignas(struct nlmsghdr) char reply[REPLY_SIZE];
	int result = MNL_CB_OK;
	bool interrupted = false;

	if (mnl_socket_sendto(kernel, request, request->nlmsg_len) < 0)
		return errno;
	while (result == MNL_CB_OK) {
		ssize_t size = mnl_socket_recvfrom(kernel, reply, sizeof reply);

		if (size < 0)
			return errno;
		/* What is left of the answer to an earlier request is passed over. */
		if (((struct nlmsghdr *)reply)->nlmsg_seq != request->nlmsg_seq)
			continue;
		interrupted |= take_interruption(reply, size);
		result = mnl_cb_run(reply, size, request->nlmsg_seq, 0, read_if_whole,
				    &(struct question){read, context});
	}
	return result == MNL_CB_ERROR ? errno : interrupted ? EINTR : 0;
}

int netlink_ask_on(struct mnl_socket *kernel, struct nlmsghdr *request, mnl_cb_t read,
		   void *context)
{
	unsigned tries = (request->nlmsg_flags & NLM_F_DUMP) == NLM_F_DUMP ? DUMP_TRIES : 1;
	int error = EINTR;

	while (error == EINTR && tries--)
		error = ask_once(kernel, request, read, context);
	return error;
}

int netlink_ask(struct nlmsghdr *request, mnl_cb_t read, void *context)
{
	static struct mnl_socket *kernel;

	if (!kernel)
		kernel = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);
	return kernel ? netlink_ask_on(kernel, request, read, context) : errno;
}
