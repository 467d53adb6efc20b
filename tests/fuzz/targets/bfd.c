/* BFD over IP and on each kind of channel. "Own0", "Own1" and so on in a packet stand for the
 * discriminators of the router's sessions. */
#include "oam/bfd.h"
#include "tests/fuzz/frames.h"

// clang-format off
#define TO_BFD IN_UDP("c350", "0ec8")

static const struct envelope envelopes[] = {
	{RED, TO_US IPV4 IN_IPV4("ff", "11", "0a010002", "0a010001") TO_BFD},
	{RED, TO_US IPV6 IN_IPV6("ff", "11", RED_IPV6("02"), RED_IPV6("01")) TO_BFD},
	{WORKING, TO_US MPLS LABEL("00065") GAL},
	{SPARE, TO_US MPLS LABEL("00066") GAL},
	{SPARE, TO_US MPLS GAL},
	{CORE, TO_US MPLS LABEL("003e9") LAST_LABEL("00bbc")},
	{CORE, TO_US MPLS LABEL("00bbc") GAL},
	{WORKING, .act = set_link},
};
// clang-format on

static void fill_in(struct writer *frame)
{
	char mark[] = "Own0";

	index_for_each(bfd, &bfds, struct bfd) {
		frame_replace(frame, mark, bfd->discriminator);
		mark[3]++;
	}
}

static void run(struct reader input)
{
	frames_play(&(struct envelopes){envelopes, ARRAY_SIZE(envelopes), fill_in}, input);
	router_reset();
}

const struct target bfd_target = {"bfd", router_start, run};
