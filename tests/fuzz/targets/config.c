/* The configuration. The first part is the file at start-up, the second the file at a reload, and
 * the third what either gets for @include "more.conf".
 *
 * What `show config` prints must load, and print the same. A refused file must change nothing, and
 * removing everything must leave nothing allocated. */
#include <event2/event.h>
#include <stdlib.h>

#include "config/identities.h"
#include "config/load.h"
#include "dataplane/port/port.h"
#include "mgmt/snmp/engine/catalog.h"
#include "signaling/bgp/speaker.h"
#include "signaling/ldp/ldp.h"
#include "signaling/signaling.h"
#include "tests/fuzz/router.h"

static struct settings settings;

/* LDP and BGP follow the file from the loop. */
static void let_protocols_follow(void)
{
	for (unsigned round = 0; round < 3; round++) {
		clock_advance(1000);
		REQUIRE(event_base_loop(signaling_loop, EVLOOP_NONBLOCK) >= 0);
	}
}

static bool load(const void *text, size_t size, const struct settings *running)
{
	const char *path = sandbox_write("pewter.conf", text, size);
	size_t allocations = txn_allocations;
	struct settings next;

	txn_begin();
	if (txn_end(load_file(path, running, &next))) {
		settings = next;
		let_protocols_follow();
		return true;
	}
	REQUIRE(*error_last()->text && txn_allocations == allocations);
	return false;
}

static void require_unchanged(const char *before)
{
	char *after = configuration_text();

	if (strcmp(before, after) != 0)
		report_finding("the configuration was\n%s\nand has become\n%s", before, after);
	free(after);
}

static char *printed_and_read_back(void)
{
	char *text = configuration_text();

	if (!load(text, strlen(text), &settings))
		report_finding("%s\nin what was printed:\n%s", error_last()->text, text);
	if (!strstr(text, "password")) /* which is never printed */
		require_unchanged(text);
	free(text);
	return configuration_text();
}

static void raise_links(void)
{
	txn_begin();
	index_for_each(iface, &ifaces, struct iface)
		if (iface->kind == IFACE_PORT)
			iface_set_link(iface, &(struct link_state){true, .mac = ROUTER_MAC});
	MUST(txn_end(true));
}

/* A file leaves a port alone unless it names it, and makes it anew if its device differs. */
static void load_bare_ports(void)
{
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	REQUIRE(out);
	fputs("interfaces = (", out);
	index_for_each(iface, &ifaces, struct iface) {
		if (iface->kind != IFACE_PORT)
			continue;
		fputs("{ name = \"", out);
		for (const char *at = iface->name; *at; at++)
			fprintf(out, "\\x%02x", (uint8_t)*at);
		fprintf(out, "\"; device = \"bare%u\"; },", iface->port);
	}
	fseek(out, -1, SEEK_CUR);
	fputs(");", out);
	REQUIRE(fclose(out) == 0);
	MUST(load(text, size, NULL));
	free(text);
}

/* No file removes the numbers that objects had. Each line of the copy has one, after a word. */
static void remove_everything(void)
{
	load_bare_ports();

	char *copy = identities_copy();

	txn_begin();
	for (char *line = copy; line && *line; line = strchr(line, '\n') + 1)
		for (enum identity_space space = 0; space < IDENTITY_SPACES; space++)
			identity_revoke(space, strtoul(strchr(line, ' '), NULL, 10));
	index_for_each(iface, &ifaces, struct iface)
		MUST(iface_destroy(iface));
	MUST(txn_end(copy));
	free(copy);
	let_protocols_follow();
}

static void run(struct reader input)
{
	struct reader first = next_part(&input), second = next_part(&input);

	sandbox_write("more.conf", input.at, input.left);
	if (!load(first.at, first.left, NULL))
		return;
	raise_links();

	char *text = printed_and_read_back();

	if (second.left && load(second.at, second.left, &settings))
		free(printed_and_read_back());
	else if (second.left)
		require_unchanged(text);
	free(text);
	remove_everything();
	REQUIRE(txn_allocations == 0);
}

static void start(void)
{
	for (struct port *port = ports; port < ports + PORTS_MAX; port++)
		port->mtu_limit = IFACE_MTU_MAX;
	catalog_close();
	MUST((signaling_loop = event_base_new()) && ldp_start() && bgp_start());
	sandbox_write("snmpd.conf", "", 0);
}

const struct target config_target = {"config", start, run};
