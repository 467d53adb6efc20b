/* What `ping` and `traceroute` take. pewter passes it on as text, and pewterd reads it. */
#pragma once

#define PING_TARGETS                                                                               \
	"ADDRESS, vrf NAME ADDRESS, lsp PREFIX, vpn VRF PREFIX, tunnel NAME or pseudowire NAME"

// clang-format off
#define PING_OPTIONS(X) \
	X(count, 'c', "N", "probes of a ping; 5") \
	X(interval, 'i', "SECONDS", "from one probe to the next; 1, or 0.01 in a traceroute") \
	X(timeout, 'W', "SECONDS", "to wait for each reply; 2") \
	X(size, 's', "BYTES", "of the packet, without its labels") \
	X(ttl, 't', "N", "of each probe; 255. In a traceroute, of the last; 30") \
	X(source, 0, "ADDRESS", "to send from") \
	X(class, 0, "N", "the labels' traffic class, and the IP precedence; 0") \
	X(fec, 0, "TYPE", "of an LSP or a pseudowire", .choices = "generic ldp bgp 128 129 static") \
	X(rd, 0, "RD", "the far PE's route distinguisher, if it is not this one's") \
	X(encap, 0, "HOW", "to send the request", .choices = "ip channel channel-ip") \
	X(reply, 0, "HOW", "the answer is to come", .choices = "ip alert channel") \
	X(node, 0, "ID", "the only node that is to answer") \
	X(validate, 0, NULL, "have each hop of a traceroute check the FEC")

#define PING_OPTION(name, ...) {#name, __VA_ARGS__},

#define PING_GRAMMAR .argument = "TARGET", .needs_name = true, .free_words = true, .waits = true, \
	.options = (const struct command_option[]){PING_OPTIONS(PING_OPTION) {0}}, \
	.details = "A TARGET is an address in the global table, or one of these.", \
	.keywords = OPTIONS( \
		{"vrf", 0, "NAME ADDRESS", "an address in a VRF", .names_from = "show vrfs"}, \
		{"lsp", 0, "PREFIX", "the LSP of a global route"}, \
		{"vpn", 0, "VRF PREFIX", "the labels of a VRF's route", .names_from = "show vrfs"}, \
		{"tunnel", 0, "NAME", "a tunnel", .names_from = "show tunnels"}, \
		{"pseudowire", 0, "NAME", "a pseudowire", .names_from = "show pseudowires"})
// clang-format on
