/* Requests to the kernel over rtnetlink, one at a time. */
#pragma once

#include <libmnl/libmnl.h>
#include <linux/rtnetlink.h>
#include <stdbool.h>

/* Whether the message is long enough for the header that its type has. */
bool netlink_has_header(const struct nlmsghdr *message);

/* Begins a request with `header_size` zeroed bytes of its family's header. */
struct nlmsghdr *netlink_begin(uint16_t type, uint16_t flags, size_t header_size);

/* Sends it and gives each reply to `read`, which may be NULL. Returns 0 or an errno.
 * A dump that a change interrupts is repeated, so `read` may see a reply twice. */
int netlink_ask(struct nlmsghdr *request, mnl_cb_t read, void *context);

/* The same on the caller's socket, which may be of another network namespace. */
int netlink_ask_on(struct mnl_socket *kernel, struct nlmsghdr *request, mnl_cb_t read,
		   void *context);
