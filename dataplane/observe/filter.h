/* Which frames a trace or a capture takes: those of one interface or of all, that a program
 * compiled by libpcap accepts. */
#pragma once

#include <pcap/pcap.h>
#include <rte_mbuf.h>

#include "net/iface.h"

enum { FILTER_PROGRAM_MAX = 512 };

struct filter {
	uint64_t ports;   /* a bit for each */
	struct tags tags; /* that the frame starts with, but for their priorities */
	bool outer;       /* the program reads the frame as it is, not its innermost packet */
	unsigned length;  /* 0: there is no program */
	struct bpf_insn program[FILTER_PROGRAM_MAX];
};

/* A port's frames include those of its VLANs. NULL stands for all interfaces. */
void filter_set_iface(struct filter *filter, const struct iface *iface);

/* Fails unless the program is safe for workers to run. */
MUST_CHECK bool filter_check(const struct filter *filter);

bool filter_accepts(const struct filter *filter, unsigned port, const struct rte_mbuf *frame);
