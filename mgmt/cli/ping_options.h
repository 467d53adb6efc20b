/* The options of `ping` and `traceroute`. pewter passes their values on as text, and pewterd reads
 * them. Each has a name, a letter or 0, its value as help shows it or NULL, and its help. */
#pragma once

#define PING_TARGETS                                                                               \
	"ADDRESS, vrf NAME ADDRESS, lsp PREFIX, vpn VRF PREFIX, tunnel NAME or pseudowire NAME"

// clang-format off
#define PING_OPTIONS(X) \
	X(count, 'c', "N", "probes to send; 5") \
	X(interval, 'i', "SECONDS", "from one probe to the next; 1, or 0.01 in a traceroute") \
	X(timeout, 'W', "SECONDS", "to wait for each reply; 2") \
	X(size, 's', "BYTES", "of the packet, without its labels") \
	X(ttl, 't', "N", "of each probe; 255. In a traceroute, of the last; 30") \
	X(source, 0, "ADDRESS", "to send from") \
	X(class, 0, "N", "the labels' traffic class, and the IP precedence; 0") \
	X(fec, 0, "TYPE", "generic, ldp or bgp; for a pseudowire 128 or static") \
	X(rd, 0, "RD", "the far PE's route distinguisher, if it is not this one's") \
	X(encap, 0, "HOW", "ip, channel or channel-ip") \
	X(reply, 0, "HOW", "ip, alert or channel") \
	X(node, 0, "ID", "the only node that is to answer") \
	X(validate, 0, NULL, "have each hop of a traceroute check the FEC")
// clang-format on
