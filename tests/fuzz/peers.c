#include "tests/fuzz/peers.h"

#include "dataplane/port/port.h"
#include "signaling/bgp/open.h"
#include "signaling/bgp/speaker.h"
#include "signaling/bgp/update.h"
#include "signaling/ldp/ldp.h"
#include "signaling/signaling.h"
#include "tests/fuzz/client.h"
#include "tests/fuzz/manager.h"

enum { LDP_TCP_PORT = 646, HOUR_MS = 3600 * 1000, LOOPBACK_INDEX = 1 };

/* The router's id lies between theirs, so it calls one and is called by the other. */
static const struct address peers[] = {{FAMILY_IPV4, {198, 51, 100, 2}},
				       {FAMILY_IPV4, {198, 51, 100, 9}}};

static size_t idle_allocations;

/* PDUs, messages and TLVs all begin with 16 bits and a length. */
static void inspect_ldp(struct reader from, unsigned depth)
{
	static const unsigned headers[] = {6, 4};

	while (from.left) {
		read16(&from);

		struct reader inside = read_part(&from, read16(&from));

		if (depth < ARRAY_SIZE(headers)) {
			read_part(&inside, headers[depth]);
			inspect_ldp(inside, depth + 1);
		}
	}
	REQUIRE(!from.failed);
}

static void inspect_bgp(struct reader from)
{
	struct bgp_message message;
	struct bgp_error error = {0};
	struct bgp_update update;
	struct bgp_open open;

	while (from.left) {
		REQUIRE(bgp_message_read(&from, &message, &error));
		REQUIRE(message.type != BGP_OPEN || bgp_open_read(message.body, &open, &error));
		REQUIRE(message.type != BGP_UPDATE ||
			bgp_update_read(message.body, true, &update, &error));
	}
}

static void inspect(uint16_t port, struct reader sent)
{
	if (port == LDP_TCP_PORT)
		inspect_ldp(sent, 0);
	else
		inspect_bgp(sent);
}

/* Work that one round wakes is done in the next. */
static void settle(void)
{
	for (unsigned round = 0; round < 3; round++)
		router_turn();
}

void peer_send(const struct protocol *protocol, const struct address *peer, struct reader message)
{
	uint8_t bytes[1 << 14];
	struct writer to = WRITER_INTO(bytes);

	protocol->frame(&to, peer, message);
	streams_say(peer, protocol->port, (struct reader){bytes, to.size});
}

static void look(uint8_t choice)
{
	const struct command *command = &commands[choice % COMMAND_COUNT];
	struct text line = text_of("{\"command\": \"%s\"}", command->words);
	struct client client;
	unsigned place = 0;

	if (!command->acts && !command->waits) {
		client_ask(&client, (struct reader){(uint8_t *)line.s, strlen(line.s)});
		client_read(&client);
		client_leave(&client);
	}
	for_each_subject(subject)
		if (place++ % COMMAND_COUNT == choice % COMMAND_COUNT)
			manager_walk(subject, "", mib_definitions[subject->id].oid, 64);
}

static void take_step(const struct protocol *protocol, struct reader part)
{
	uint8_t first = read8(&part), next = part.left ? *part.at : 0;
	const struct address *peer = &peers[first & 1];

	switch ((enum step)(first / 2 % STEPS)) {
	case STEP_OPEN:
		return protocol->open(peer, part);
	case STEP_MESSAGE:
		return peer_send(protocol, peer, part);
	case STEP_BYTES:
		return streams_say(peer, protocol->port, part);
	case STEP_CONNECT:
		return streams_connect(peer, protocol->port);
	case STEP_HANG_UP:
		return streams_hang_up(peer, protocol->port);
	case STEP_WAIT:
		return router_wait(100ULL * next * next);
	case STEP_STALL:
		return streams_stall(next & 1);
	case STEP_LINK:
		return router_set_link(next / 2 % (LAN + 1), next & 1);
	case STEP_LOOK:
		return look(next);
	default:
		return protocol->own_step(peer, part);
	}
}

static void fall_silent(void)
{
	streams_stall(false);
	for (unsigned port = CORE; port <= LAN; port++)
		if (!ports[port].iface->link.up)
			router_set_link(port, true);
	for (unsigned round = 0; round < 3; round++) {
		streams_hang_up_all();
		router_wait(2ULL * HOUR_MS);
		settle();
	}
	router_check_buffers();
}

void peers_play(const struct protocol *protocol, struct reader input)
{
	for_each_part(part, input)
	{
		take_step(protocol, part);
		settle();
	}
	fall_silent();
	REQUIRE(txn_allocations <= idle_allocations);
}

void peers_start(void)
{
	streams_inspect = inspect;
	router_start_from(SIGNALED_FILE);
	ports[CORE].iface->host_ifindex = LOOPBACK_INDEX;
	signaling_loop = router.loop;
	MUST(ldp_start() && bgp_start());
	fall_silent();
	idle_allocations = txn_allocations;
}
