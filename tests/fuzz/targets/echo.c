/* LSP ping's responder, with requests that end or expire on every kind of label. */
#include "tests/fuzz/frames.h"

// clang-format off
#define TO_ECHO IN_UDP("c350", "0daf")
#define BY_IPV4 IN_IPV4("01", "11", "c0000202", "7f000001") TO_ECHO
#define BY_IPV6 IN_IPV6("01", "11", "20010db8000c00000000000000000002", \
			"00000000000000000000ffff7f000001") TO_ECHO

static const struct envelope envelopes[] = {
	{CORE, TO_US IPV4 BY_IPV4},
	{CORE, TO_US MPLS LAST_LABEL("003e9") BY_IPV4},
	{CORE, TO_US MPLS LAST_LABEL("003e9") BY_IPV6},
	{CORE, TO_US MPLS EXPIRING_LABEL("007d1") BY_IPV4},
	{CORE, TO_US MPLS EXPIRING_LABEL("007d3") BY_IPV6},
	{CORE, TO_US MPLS EXPIRING_LABEL("007d5") BY_IPV4},
	{CORE, TO_US MPLS EXPIRING_LABEL("00999") BY_IPV4},
	{CORE, TO_US MPLS "007d2001" LAST_LABEL("00777") BY_IPV4},
	{CORE, TO_US MPLS LABEL("003e9") EXPIRING_LABEL("00fa1") BY_IPV4},
	{CORE, TO_US MPLS LABEL("00000") LABEL("00007") LABEL("12345") LAST_LABEL("003e9") BY_IPV4},
	{CORE, TO_US MPLS LAST_LABEL("00bb9") ACH("0021") BY_IPV4},
	{CORE, TO_US MPLS LAST_LABEL("00bb9") ACH("0025")},
	{CORE, TO_US MPLS LABEL("00001") LAST_LABEL("00bba") BY_IPV4},
	{WORKING, TO_US MPLS LABEL("00065") GAL ACH("0025")},
	{WORKING, TO_US MPLS LABEL("00065") GAL ACH("0057") BY_IPV6},
	{WORKING, TO_US MPLS "00067001" GAL ACH("0025")},
};
// clang-format on

static void run(struct reader input)
{
	frames_play(&(struct envelopes){envelopes, ARRAY_SIZE(envelopes)}, input);
	router_reset();
}

const struct target echo_target = {"echo", router_start, run};
