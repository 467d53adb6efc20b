/* Why packets are dropped. One name serves as counter, JSON field and help. */
#pragma once

#include "base/util.h"

/* How IF-MIB counts it: a fault in the packet, a protocol we do not speak, or neither. */
enum drop_class { DROP_IS_DISCARD, DROP_IS_ERROR, DROP_IS_UNKNOWN_PROTOCOL };

// clang-format off
#define DROPS(X) \
	X(NO_ROUTE, "no-route", DISCARD, "no route matches the destination") \
	X(RUNT, "runt", ERROR, "the frame ends inside its Ethernet header or a tag") \
	X(OVERSIZE, "oversize", ERROR, "the frame is larger than the port receives") \
	X(INTERFACE_DOWN, "interface-down", DISCARD, "the interface or its service is down") \
	X(UNKNOWN_VLAN, "unknown-vlan", UNKNOWN_PROTOCOL, "no sub-interface has this tag") \
	X(WRONG_MAC, "wrong-mac", DISCARD, "the frame is addressed to another station") \
	X(UNKNOWN_ETHERTYPE, "unknown-ethertype", UNKNOWN_PROTOCOL, "not IP, ARP or MPLS") \
	X(MPLS_DISABLED, "mpls-disabled", DISCARD, "labelled, on an interface without MPLS") \
	X(ILLEGAL_LABEL, "illegal-label", DISCARD, "labelled by a VRF's customer, or a VRF's label not directly above IP") \
	X(UNKNOWN_LABEL, "unknown-label", DISCARD, "the label is not in use") \
	X(RESERVED_LABEL, "reserved-label", ERROR, "a reserved label that may not appear here") \
	X(BAD_LABEL_STACK, "bad-label-stack", ERROR, "the stack is cut short, too deep, or ends in the wrong place") \
	X(BAD_MPLS_PAYLOAD, "bad-mpls-payload", ERROR, "the last label is not followed by the IP that it promises") \
	X(LSP_DOWN, "lsp-down", DISCARD, "the label's cross-connect is down") \
	X(PATH_DOWN, "path-down", DISCARD, "the next hop cannot be reached") \
	X(BAD_CHANNEL_HEADER, "bad-channel-header", ERROR, "no associated channel header of version 0 where one must be") \
	X(UNKNOWN_CHANNEL, "unknown-channel", UNKNOWN_PROTOCOL, "a type of associated channel message that the router does not speak") \
	X(BAD_BFD, "bad-bfd", ERROR, "a BFD packet that is malformed, authenticated, not for this session or from afar") \
	X(BAD_PSC, "bad-psc", ERROR, "a PSC message with a wrong version or wrong lengths") \
	X(UNKNOWN_PSC, "unknown-psc", UNKNOWN_PROTOCOL, "a PSC request or path that 1:1 protection in PSC mode does not have") \
	X(MISCONNECTED, "misconnected", DISCARD, "BFD from the wrong source, or traffic that is blocked because of it") \
	X(TUNNEL_RATE, "tunnel-rate", DISCARD, "above the rate that the tunnel's resource allows") \
	X(BAD_IP_HEADER, "bad-ip-header", ERROR, "wrong version, lengths or options") \
	X(BAD_IP_CHECKSUM, "bad-ip-checksum", ERROR, "wrong IPv4 header checksum") \
	X(MARTIAN, "martian", DISCARD, "a source or destination that no router may forward") \
	X(LINK_LOCAL, "link-local", DISCARD, "a link-local address would leave its link") \
	X(NOT_UNICAST, "not-unicast", DISCARD, "multicast and broadcast are not routed") \
	X(SOURCE_ROUTE, "source-route", DISCARD, "IPv4 source routing is refused") \
	X(TTL_EXPIRED, "ttl-expired", DISCARD, "the TTL or hop limit ran out") \
	X(TOO_BIG, "too-big", DISCARD, "larger than the outgoing MTU or the service's") \
	X(REJECT_ROUTE, "reject-route", DISCARD, "the route rejects it") \
	X(BLACKHOLE_ROUTE, "blackhole-route", DISCARD, "the route discards it") \
	X(NO_NEIGHBOR, "no-neighbor", DISCARD, "the next hop did not answer ARP or ND, or too many packets wait for it") \
	X(PSEUDOWIRE_DOWN, "pseudowire-down", DISCARD, "the pseudowire is down") \
	X(BAD_CONTROL_WORD, "bad-control-word", ERROR, "the control word is missing, not for data, or has a wrong length") \
	X(MISSING_TAG, "missing-tag", ERROR, "no service tag on a tagged pseudowire") \
	X(FOREIGN_TAG, "foreign-tag", DISCARD, "the customer's tag is that of a sub-interface of the attachment that it would leave by") \
	X(BAD_SOURCE_MAC, "bad-source-mac", ERROR, "the source MAC is zero or a group address") \
	X(L2_CONTROL, "l2-control", DISCARD, "a link control protocol that the service does not carry") \
	X(MAC_LIMIT, "mac-limit", DISCARD, "a new source MAC, with the table or the port at its limit") \
	X(STATIC_MAC_MOVED, "static-mac-moved", DISCARD, "the source MAC is static on another port") \
	X(SAME_PORT, "same-port", DISCARD, "the destination is on the port that the frame came from") \
	X(SPLIT_HORIZON, "split-horizon", DISCARD, "from one mesh pseudowire to another") \
	X(UNKNOWN_UNICAST, "unknown-unicast", DISCARD, "unknown destination, and the service discards those") \
	X(FLOOD_LIMIT, "flood-limit", DISCARD, "the port floods more than its limit") \
	X(NO_OTHER_PORT, "no-other-port", DISCARD, "no port is up that the frame may leave by") \
	X(PUNT_LIMIT, "punt-limit", DISCARD, "too many packets for the router itself") \
	X(BAD_LOCAL_PACKET, "bad-local-packet", ERROR, "a malformed ARP, ND, ICMP, UDP or LSP ping packet for the router") \
	X(ADDRESS_CONFLICT, "address-conflict", DISCARD, "ARP or ND from another station that claims our address") \
	X(REASSEMBLY, "reassembly", DISCARD, "a fragment for the router: misshapen, overlapping, or the rest never came") \
	X(NO_LISTENER, "no-listener", DISCARD, "for the router, but nothing here takes it") \
	X(NO_WAY_BACK, "no-way-back", DISCARD, "an LSP ping that cannot be answered in the way that it asks") \
	X(NO_BUFFER, "no-buffer", DISCARD, "no packet buffer was free") \
	X(HANDOFF_FULL, "handoff-full", DISCARD, "another worker's queue was full") \
	X(TX_FULL, "tx-full", DISCARD, "the port's transmit queue was full") \
	X(RX_FULL, "rx-full", DISCARD, "the port's receive queue was full")
// clang-format on

#define DROP_ENUMERATOR(id, name, class, help) DROP_##id,
enum drop { DROPS(DROP_ENUMERATOR) DROP_COUNT };

struct drop_info {
	const char *name, *help;
	enum drop_class class;
};

extern const struct drop_info drop_infos[DROP_COUNT];
