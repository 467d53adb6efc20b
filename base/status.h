/* Whether an object is up, and if not, why. The MIBs, the CLI and the log all read this. */
#pragma once

#include "base/event.h"

#define REASONS(X)                                                                                 \
	X(REASON_NEW, "not yet set up")                                                            \
	X(REASON_NONE, "up")                                                                       \
	X(REASON_ADMIN_DOWN, "administratively down")                                              \
	X(REASON_NOT_IN_SERVICE, "not in service")                                                 \
	X(REASON_NO_LINK, "no link")                                                               \
	X(REASON_PARENT_DOWN, "its parent interface is down")                                      \
	X(REASON_NO_INTERFACE, "its interface does not exist")                                     \
	X(REASON_INTERFACE_DOWN, "the outgoing interface is down")                                 \
	X(REASON_NO_ROUTE, "no route to the next hop")                                             \
	X(REASON_TOO_INDIRECT, "the next hop lies behind more than 4 routes")                      \
	X(REASON_NO_LSP, "the route to the next hop is not an LSP")                                \
	X(REASON_STACK_TOO_DEEP, "too many labels")                                                \
	X(REASON_NO_SEGMENT, "a segment is missing or not in service")                             \
	X(REASON_NO_LABEL_STACK, "its label stack is missing")                                     \
	X(REASON_NO_CROSS_CONNECT, "no cross-connect")                                             \
	X(REASON_MULTIPOINT, "its LSP is point-to-multipoint")                                     \
	X(REASON_NO_PSEUDOWIRE, "its pseudowire does not exist")                                   \
	X(REASON_NO_MPLS, "its interface does not accept labels")                                  \
	X(REASON_CHANNEL_TAKEN, "another end point has its channel")                               \
	X(REASON_NO_ADDRESS, "its interface has no address for this peer")                         \
	X(REASON_HANDSHAKE, "BFD has not yet come up")                                             \
	X(REASON_HELD_DOWN, "BFD is held down")                                                    \
	X(REASON_LOSS_OF_CONTINUITY, "loss of continuity")                                         \
	X(REASON_MISCONNECTED, "misconnected")                                                     \
	X(REASON_REMOTE_DEFECT, "the peer reports a defect")                                       \
	X(REASON_PEER_DOWN, "the peer has taken the session down")                                 \
	X(REASON_PEER_SHUT_DOWN, "the peer has shut BFD down")                                     \
	X(REASON_BFD_FAILED, "BFD to the next hop has failed")                                     \
	X(REASON_NO_OPPOSITE_XC, "no cross-connect for the opposite direction")                    \
	X(REASON_TUNNEL_DISABLED, "its tunnel is administratively down")                           \
	X(REASON_NO_TUNNEL, "its tunnel does not exist")                                           \
	X(REASON_TUNNEL_DOWN, "its tunnel is down")                                                \
	X(REASON_NOT_HEAD, "its tunnel sends nothing from this router")                            \
	X(REASON_NO_NODE, "a local id has no node")                                                \
	X(REASON_NO_RESOURCE, "its resource does not exist")                                       \
	X(REASON_OFF_ROUTE, "its hops do not allow its next hop")                                  \
	X(REASON_WRONG_ROLE, "its role does not fit its cross-connects")                           \
	X(REASON_NO_OPPOSITE, "the opposite tunnel does not exist")                                \
	X(REASON_OPPOSITE_DOWN, "the opposite direction is down")                                  \
	X(REASON_NO_LABELS, "it lacks a local or remote label")                                    \
	X(REASON_PW_NO_FEC, "LDP needs an IPv4 peer, and an id or attachment identifiers")         \
	X(REASON_PW_DUPLICATE, "another pseudowire has its FEC at that peer")                      \
	X(REASON_PW_NO_MAPPING, "the peer has given no label")                                     \
	X(REASON_PW_RELEASED, "the peer has refused the label that it was given")                  \
	X(REASON_PW_WITHDRAWN, "its label is withdrawn while its attachment is down")              \
	X(REASON_PW_CONTROL_WORD, "the control word is not yet agreed")                            \
	X(REASON_PW_MTU_MISMATCH, "the peer has another MTU")                                      \
	X(REASON_PW_TYPE_MISMATCH, "the peer has another pseudowire type")                         \
	X(REASON_PW_PEER_NOT_FORWARDING, "remote fault: the peer is not forwarding")               \
	X(REASON_PW_PEER_NETWORK_FAULT, "remote fault: the peer's LSP is down")                    \
	X(REASON_PW_PEER_ATTACHMENT, "remote fault: the peer's attachment is down")                \
	X(REASON_PW_STANDBY, "it is standing by")                                                  \
	X(REASON_PW_PEER_STANDBY, "the peer has it standing by")                                   \
	X(REASON_PW_NO_VCCV, "the two ends have not agreed on this kind of VCCV")                  \
	X(REASON_NOT_BOUND, "it belongs to no service")                                            \
	X(REASON_NO_BGP, "BGP is not configured")                                                  \
	X(REASON_NO_VE_ID, "it has no VE ID")                                                      \
	X(REASON_NO_RD, "it has no route distinguisher")                                           \
	X(REASON_NO_EXPORT, "it exports no route target")                                          \
	X(REASON_NOT_FORWARDER, "another PE forwards for the site")                                \
	X(REASON_SITE_DOWN, "the site's attachments are down")                                     \
	X(REASON_NOT_IN_BLOCK, "the peer's label blocks lack this VE ID")                          \
	X(REASON_NO_BLOCK, "no labels are left for a block")                                       \
	X(REASON_NOT_VPLS, "the peer's encapsulation is not VPLS")                                 \
	X(REASON_SEQUENCED, "the peer requires sequence numbers")                                  \
	X(REASON_OTHER_VPLS_ID, "the peer has another VPLS id")                                    \
	X(REASON_SAME_VSI_ID, "another PE has the same VSI id")                                    \
	X(REASON_PSEUDOWIRE_LIMIT, "there is no room for another pseudowire")                      \
	X(REASON_NOT_DISCOVERED, "BGP has not discovered its peer")                                \
	X(REASON_NO_ROUTER_ID, "there is no router id")                                            \
	X(REASON_NO_HOST_TAP, "its interface has no host tap")                                     \
	X(REASON_NO_IPV4_ADDRESS, "its interface has no IPv4 address")                             \
	X(REASON_LDP_NO_PORT, "LDP's port cannot be opened")                                       \
	X(REASON_LDP_HELLO_UNSENT, "LDP hellos cannot be sent")                                    \
	X(REASON_LDP_NO_HELLO, "no LDP hello is heard")                                            \
	X(REASON_LDP_HELLO_EXPIRED, "the peer's hellos have stopped")                              \
	X(REASON_LDP_BAD_HELLO, "its hellos are malformed")                                        \
	X(REASON_LDP_SAME_ID, "the peer has this router's id")                                     \
	X(REASON_LDP_LABEL_SPACE, "the peer has a label space for the link")                       \
	X(REASON_LDP_TRANSPORT, "the peer's transport address conflicts")                          \
	X(REASON_LDP_PEER_LIMIT, "there is no room for another LDP peer")                          \
	X(REASON_LDP_WAITING, "the LDP peer has not connected")                                    \
	X(REASON_LDP_CONNECTING, "the LDP peer cannot be reached by TCP")                          \
	X(REASON_LDP_DISCONNECTED, "the LDP connection has ended")                                 \
	X(REASON_LDP_INITIALIZING, "the LDP session is being set up")                              \
	X(REASON_LDP_SILENT, "the LDP peer has fallen silent")                                     \
	X(REASON_LDP_ERROR_SENT, "the LDP peer was sent an error")                                 \
	X(REASON_LDP_ERROR_RECEIVED, "the LDP peer has reported an error")                         \
	X(REASON_LDP_RECONFIGURED, "LDP's settings have changed")                                  \
	X(REASON_LDP_NO_LABEL, "no label is free")                                                 \
	X(REASON_LDP_NO_MAPPING, "its next hop has given no label")                                \
	X(REASON_LDP_UNROUTED, "there is no route to it")                                          \
	X(REASON_NO_ME, "it has no active ME")                                                     \
	X(REASON_MISFIT, "its settings do not fit its MEG's")                                      \
	X(REASON_NO_LEG, "it lacks a working or a protection ME")                                  \
	X(REASON_LEG_UNFIT, "its MEs are not active MEPs of two bidirectional tunnels")            \
	X(REASON_TUNNEL_SHARED, "another domain has one of its tunnels")                           \
	X(REASON_NOT_AN_END, "its MEP is not at an end of the tunnel")                             \
	X(REASON_OFF_PATH, "its interface is not on its path")                                     \
	X(REASON_OWN_INTERFACE_DOWN, "its interface is down")                                      \
	X(REASON_ONE_WAY, "its tunnel is unidirectional")                                          \
	X(REASON_PSEUDOWIRE_DOWN, "its pseudowire is down")                                        \
	X(REASON_SERVICE_DOWN, "its service is down")                                              \
	X(REASON_TOO_FEW_PORTS, "fewer than two ports are up")                                     \
	X(REASON_NO_INTERFACE_UP, "no interface is up")

#define REASON_NAME(name, text) name,
enum reason { REASONS(REASON_NAME) };

const char *reason_text(enum reason reason);

struct status {
	enum reason reason;
	bool announced_up;
	uint8_t event;
	uint64_t changed_ms; /* when it last went up or down; 0 if it never has */
};

static inline bool status_is_up(const struct status *status)
{
	return status->reason == REASON_NONE;
}

/* Returns whether the reason changed. If the commit leaves the object up where it was down, or
 * the reverse, `kind` is raised for `subject`. */
bool status_set(struct status *status, enum reason reason, enum event_kind kind,
		const void *subject);

/* For an object that is being destroyed: nothing more is announced. */
void status_finish(struct status *status);
