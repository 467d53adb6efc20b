/* Two peers of the router of signaled.conf, that speak LDP or BGP. Each part of an input is a step.
 * The lowest bit of its first byte chooses the peer, and the rest what it does. */
#pragma once

#include "tests/fuzz/router.h"
#include "tests/fuzz/streams.h"

enum step {
	STEP_OPEN,    /* all that brings a session up, correctly */
	STEP_MESSAGE, /* its type and body; the protocol adds the headers */
	STEP_BYTES,   /* as they are */
	STEP_CONNECT,
	STEP_HANG_UP,
	STEP_WAIT,  /* the next byte's square, in tenths of a second */
	STEP_STALL, /* or read again, if the next byte is even */
	STEP_LINK,  /* the next byte: a port, and in bit 0 whether it is up */
	STEP_LOOK,  /* at everything, by the CLI and by SNMP */
	STEP_OWN,   /* of the protocol */
	STEPS,
};

struct protocol {
	uint16_t port;
	void (*open)(const struct address *peer, struct reader options);
	void (*frame)(struct writer *to, const struct address *peer, struct reader message);
	void (*own_step)(const struct address *peer, struct reader rest);
};

/* Everything that the router sends must be a message that it would take itself. */
void peers_start(void);

/* Afterwards the peers fall silent, and all that they made the router hold must go. */
void peers_play(const struct protocol *protocol, struct reader input);

void peer_send(const struct protocol *protocol, const struct address *peer, struct reader message);

#define BYTES(text) ((struct reader){(const uint8_t *)(text), sizeof(text) - 1})
