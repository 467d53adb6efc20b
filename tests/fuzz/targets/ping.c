/* The answers to `pewter ping` and `pewter traceroute`, from the wire to the rows of the reply. The
 * first byte chooses the command. Words in a packet stand for what the latest probe said. */
#include "dataplane/host/probe.h"
#include "tests/fuzz/client.h"
#include "tests/fuzz/frames.h"

static const char *const targets[] = {
	"\"192.0.2.2\"",
	"\"vrf\", \"red\", \"2001:db8:1::2\"",
	"\"lsp\", \"198.51.100.2/32\"",
	"\"vpn\", \"red\", \"10.2.0.0/16\"",
	"\"tunnel\", \"short\"",
	"\"pseudowire\", \"east\"",
};

// clang-format off
static const struct envelope envelopes[] = {
	{CORE, TO_US IPV4 IN_IPV4("40", "01", "c0000202", "c0000201")},
	{RED, TO_US IPV6 IN_IPV6("40", "3a", RED_IPV6("02"), RED_IPV6("01"))},
	{CORE, TO_US IPV4 IN_IPV4("40", "11", "c0000202", "c0000201") IN_UDP("0daf", "4964")},
	{WORKING, TO_US MPLS LABEL("00065") GAL ACH("0025")},
	{SPARE, TO_US MPLS LABEL("00066") GAL ACH("0025")},
	{CORE, TO_US MPLS LAST_LABEL("00bb9") ACH("0021") IN_IPV4("01", "11", "c0000202", "7f000001")
	       IN_UDP("0daf", "4964")},
};
// clang-format on

static struct prober latest;

WRAP(prober_send);
bool __wrap_prober_send(struct prober *prober, uint8_t ttl)
{
	bool ok = __real_prober_send(prober, ttl);

	latest = *prober;
	return ok;
}

static void fill_in(struct writer *frame)
{
	frame_replace(frame, "Id", probe_id(latest.handle));
	frame_replace(frame, "Sq", latest.sequence);
	frame_replace(frame, "Hndl", latest.handle);
	frame_replace(frame, "TimeSent", latest.timestamp);
}

static void ask(struct client *client, uint8_t choice)
{
	char line[256];
	size_t size = snprintf(line, sizeof line, "{\"command\": \"%s\", \"words\": [%s]%s}",
			       choice & 1 ? "traceroute" : "ping",
			       targets[choice / 4 % ARRAY_SIZE(targets)],
			       choice & 2 ? ", \"options\": {\"validate\": \"\"}" : "");

	client_ask(client, (struct reader){(uint8_t *)line, size});
}

static void run(struct reader input)
{
	struct client client;

	ask(&client, read8(&input));
	for_each_part(part, input)
	{
		client_read(&client);
		router_turn();
		frames_play(&(struct envelopes){envelopes, ARRAY_SIZE(envelopes), fill_in}, part);
	}
	client_read(&client);
	client_leave(&client);
	router_reset();
}

const struct target ping_target = {"ping", router_start, run};
