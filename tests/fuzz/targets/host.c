/* The router's own voice: ARP, ND, ICMP, fragments, and the errors that other packets earn. */
#include "tests/fuzz/frames.h"

// clang-format off
static const struct envelope envelopes[] = {
	{RED, TO_US},
	{CORE, TO_US},
	{RED, "ffffffffffff" "020000000003"},
	{RED, "3333ff000001" "020000000003"},
	{RED, TO_US "81000007"},
	{RED, .act = set_link},
};
// clang-format on

static void run(struct reader input)
{
	frames_play(&(struct envelopes){envelopes, ARRAY_SIZE(envelopes)}, input);
	router_reset();
}

const struct target host_target = {"host", router_start, run};
