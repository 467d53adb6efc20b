/* LSP ping's messages on their way in, and the replies to them on their way out. */
#pragma once

#include "dataplane/host/send.h"
#include "oam/channel.h"

/* For each interface, of the requests that are answered. */
enum { ECHOES_PER_SECOND = 200, ECHOES_BURST = 100 };

/* For a PUNT_ECHO. */
enum drop echo_receive(const struct punt *punt, const struct arrival *arrival);

/* An address of the global table to speak from: the router id, or else one for use on `iface`. */
struct address echo_source(struct iface *iface, enum family family);

/* Sends `message` on the channel: in IP, or if it has no source, as it is. */
enum reason echo_send_on_channel(const struct channel_ends *ends, uint8_t ttl,
				 const struct message *message);
