/* Times changes of the model, each from txn_begin() to the end of its commit, and then looks every
 * route up as a worker would. The prefixes on standard input become routes of one VRF, behind one
 * remote PE.
 *
 * usage: bench-model install ROUTES_IN_A_TRANSACTION    prints routes a second
 *        bench-model reroute                            prints milliseconds, a line for each event
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "lsr/static_route.h"
#include "net/iface_address.h"
#include "net/neighbor.h"
#include "scripts/bench/sample.h"
#include "vrf/vrf.h"

#define TIMED(change)                                                                              \
	({                                                                                         \
		uint64_t start_ns = clock_ns();                                                    \
		txn_begin();                                                                       \
		must(txn_end(change));                                                             \
		seconds_since(start_ns);                                                           \
	})

enum { VPN_LABEL = 4002, TRANSPORT_LABEL = 1002, STANDBY_METRIC = 10 };

/* The links to the core. The last one's neighbour has yet to answer ARP. */
enum side { EAST, WEST, DIRECT, SILENT, SIDES };

static struct iface *links[SIDES];
static struct rib *rib;
static struct prefixes prefixes;

static const struct address pe = {FAMILY_IPV4, {198, 51, 100, 2}};
static const struct address standby_pe = {FAMILY_IPV4, {198, 51, 100, 3}};

static struct address host_on(enum side side, uint8_t host)
{
	return (struct address){FAMILY_IPV4, {192, 0, 2, 4 * side + host}};
}

static bool set_link(enum side side, bool up)
{
	iface_set_link(links[side], &(struct link_state){.up = up, .mac = 0x020000000001 + side});
	return true;
}

static bool resolve(enum side side)
{
	struct address peer = host_on(side, 2);

	return neighbor_set_static(links[side], &peer, 0x020000000101 + side, ORIGIN(OWNER_FILE));
}

static bool add_link(enum side side)
{
	links[side] = port_create(1 + side, text_of("core%d", side).s, &(struct device_config){0},
				  ORIGIN(OWNER_FILE));
	return links[side] && set_link(side, true) &&
	       iface_address_add(links[side], &(struct prefix){host_on(side, 1), 30},
				 ORIGIN(OWNER_FILE)) &&
	       (side == SILENT || resolve(side));
}

/* The sides are preferred in their order. */
static bool add_lsp(const struct address *to, enum side side)
{
	struct prefix prefix = prefix_of_host(to);
	struct address via = host_on(side, 2);
	struct route_config config = {.metric = side, .push = {side != DIRECT, {TRANSPORT_LABEL}}};

	return static_route_create(&global_rib, &prefix, &via, &config, ORIGIN(OWNER_FILE));
}

static bool set_up(void)
{
	struct vrf_config config = vrf_defaults();
	struct vrf *vrf = vrf_create("red", &config, ORIGIN(OWNER_FILE));

	if (!vrf)
		return false;
	rib = &vrf->rib;
	for (enum side side = EAST; side < SIDES; side++)
		if (!add_link(side) || !add_lsp(&pe, side))
			return false;
	return true;
}

static bool add_routes(size_t first, size_t count, const struct address *via, int32_t metric)
{
	struct route_config config = {.metric = metric, .push = {1, {VPN_LABEL}}};

	for (size_t i = first; i < first + count && i < prefixes.count; i++)
		if (!static_route_create(rib, &prefixes.at[i], via, &config, ORIGIN(OWNER_FILE)))
			return false;
	return true;
}

static void expect_all_by(enum side side)
{
	for (const struct prefix *one = prefixes.at; one < prefixes.at + prefixes.count; one++) {
		const struct address *address = &one->address;
		const struct action *action = action_at(
			lpm_lookup(address->family == FAMILY_IPV4 ? &rib->fib.ipv4 : &rib->fib.ipv6,
				   address->bytes));

		if (action->kind != ACTION_SEND || (*action->ways)->count != 1 ||
		    (*action->ways)->at[0].iface != links[side] || !(*action->ways)->at[0].resolved)
			errx(EXIT_FAILURE, "%s does not leave by %s", prefix_text(one).s,
			     links[side]->name);
	}
}

static void install(size_t batch)
{
	double seconds = 0;

	for (size_t first = 0; first < prefixes.count; first += batch)
		seconds += TIMED(add_routes(first, batch, &pe, 0));
	expect_all_by(EAST);
	printf("%.0f\n", prefixes.count / seconds);
}

static void report(double seconds, enum side side, const char *event)
{
	expect_all_by(side);
	printf("%.3f %s\n", 1000 * seconds, event);
}

static void reroute(void)
{
	TIMED(add_routes(0, prefixes.count, &pe, 0));
	report(TIMED(set_link(EAST, false)), WEST, "a link fails");
	report(TIMED(set_link(WEST, false)), DIRECT, "the new path needs no label");

	double seconds = TIMED(set_link(DIRECT, false));

	report(seconds + TIMED(resolve(SILENT)), SILENT, "the new next hop needs ARP");

	struct prefix gone = prefix_of_host(&pe);
	struct destination *lsps = destination_find(&global_rib, &gone);

	TIMED(set_link(EAST, true) && add_lsp(&standby_pe, WEST) && set_link(WEST, true) &&
	      add_routes(0, prefixes.count, &standby_pe, STANDBY_METRIC));
	expect_all_by(EAST);
	seconds = TIMED(({
		while (lsps->routes)
			route_remove(lsps->routes);
		true;
	}));
	report(seconds, WEST, "the PE is lost, and each prefix has another");
}

int main(int argc, char **argv)
{
	size_t batch = argc == 3 && !strcmp(argv[1], "install") ? strtoul(argv[2], NULL, 10) : 0;

	if (!batch && (argc != 2 || strcmp(argv[1], "reroute") != 0))
		errx(2, "usage: install ROUTES_IN_A_TRANSACTION | reroute");
	prefixes = prefixes_read();
	TIMED(set_up());
	if (batch)
		install(batch);
	else
		reroute();
	return EXIT_SUCCESS;
}
