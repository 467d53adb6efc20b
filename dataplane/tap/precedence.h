/* Which packets for Linux go ahead of the rest, each class with its own policer:
 *
 *   POLICE_ROUTING     routing protocols but those over TCP, from the link or from a known peer
 *   POLICE_SESSION     established LDP and BGP sessions of the global table
 *   POLICE_CONNECTION  any other established TCP connection, and so those of customers
 *   POLICE_NEW_PEER    routing protocols from anyone else
 *
 * Anyone can write a port number, so what is known or established is told by what Linux sends. The
 * management thread notes those flows, and workers look them up. */
#pragma once

#include "dataplane/host/datagram.h"
#include "net/rib.h"

enum { PROTOCOL_NUMBER_OSPF = 89 };

bool is_routing_protocol(const struct datagram *datagram);

void precedence_open(void);
void precedence_note_sent(uint32_t rib, const struct datagram *datagram);

/* For workers: the class of an IP packet for the router. POLICE_LOCAL if it is none of these. */
enum police_class precedence_of(uint32_t rib, const uint8_t *ip, unsigned size);
