/* The control socket. A part that begins with a control character is a frame, for `trace`,
 * `capture` and `monitor` to tell of. Any other is a client's request. */
#include <sched.h>

#include "mgmt/reload.h"
#include "oam/protection.h"
#include "tests/fuzz/client.h"
#include "tests/fuzz/frames.h"

static struct client clients[4];
static unsigned client_count;

static void read_replies(void)
{
	for (unsigned i = 0; i < client_count; i++)
		client_read(&clients[i]);
}

static bool must_end(const struct reply *reply)
{
	return !reply->finished && !(reply->state && reply->request.command->waits);
}

static void ask(struct reader line)
{
	struct client *client = &clients[client_count++];

	client_ask(client, line);
	for (client_read(client); must_end(&client->reply); client_read(client)) {
		sched_yield(); /* a reload is read on another thread */
		router_turn();
	}
	if (client->reply.finished || client_count == ARRAY_SIZE(clients))
		client_leave(&clients[--client_count]);
}

static void undo_commands(void)
{
	struct protection *domain = index_first(&protections);

	if (domain->last_command != PSC_NO_REQUEST) {
		txn_begin();
		MUST(txn_end(protection_command(domain, PSC_NO_REQUEST)));
	}
	(void)!reload_confirm();
}

static void run(struct reader input)
{
	for_each_part(part, input)
	{
		if (part.left && *part.at < '\t')
			frames_play(&bare_frames, part);
		else
			ask(part);
		read_replies();
	}
	while (client_count)
		client_leave(&clients[--client_count]);
	undo_commands();
	router_reset();
}

static void start(void)
{
	router_start();
	reload_start(router.loop, ROUTER_FILE, &router.settings);
}

const struct target control_target = {"control", start, run};
