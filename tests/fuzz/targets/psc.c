/* Protection: PSC on both paths, among an operator's commands and links that fail. */
#include "oam/protection.h"
#include "tests/fuzz/frames.h"

static void command(unsigned port UNUSED, uint8_t how)
{
	static const enum psc_request commands[] = {PSC_NO_REQUEST, PSC_LOCKOUT, PSC_FORCED_SWITCH,
						    PSC_MANUAL_SWITCH};

	txn_begin();
	txn_end(protection_command(index_first(&protections),
				   commands[how % ARRAY_SIZE(commands)]));
}

/* BFD's AdminDown, after which its silence is no failure. */
static void excuse(unsigned port, uint8_t how UNUSED)
{
	uint8_t frame[] = "\2\0\0\0\0\1\2\0\0\0\0\2\x88\x47\0\6\x50\x40\0\0\xd1\1\x10\0\0\x22"
			  "\x27\0\3\x18\0\0\0\1\0\0\0\0\0\x0f\x42\x40\0\x0f\x42\x40\0\0\0";

	frame[16] += port == SPARE ? 0x10 : 0;
	router_receive(port, router_frame((struct reader){frame, sizeof frame}));
}

// clang-format off
static const struct envelope envelopes[] = {
	{SPARE, TO_US MPLS LABEL("00066") GAL ACH("0024")},
	{WORKING, TO_US MPLS LABEL("00065") GAL ACH("0024")},
	{SPARE, TO_US MPLS GAL ACH("0024")},
	{.act = command},
	{WORKING, .act = set_link},
	{SPARE, .act = set_link},
	{WORKING, .act = excuse},
	{SPARE, .act = excuse},
};
// clang-format on

static void restart_domain(void)
{
	struct protection *domain = index_first(&protections);
	struct protection_config config = domain->config;

	for (unsigned round = 0; round < 2; round++) {
		config.suspended = !config.suspended;
		txn_begin();
		protection_configure(domain, &config);
		MUST(txn_end(true));
	}
}

static void run(struct reader input)
{
	excuse(WORKING, 0);
	excuse(SPARE, 0);
	restart_domain();
	frames_play(&(struct envelopes){envelopes, ARRAY_SIZE(envelopes)}, input);
	router_reset();
}

const struct target psc_target = {"psc", router_start, run};
