#include "dataplane/port/silence.h"

#include <arpa/inet.h>
#include <errno.h>
#include <linux/filter.h>
#include <linux/if_ether.h>
#include <linux/pkt_cls.h>
#include <linux/pkt_sched.h>

#include "base/util.h"
#include "dataplane/port/netlink.h"

/* By its handle, the filter of a pewterd that was killed is known for ours. */
enum { PRIORITY = 1, HANDLE = 0x70657774 };

static const uint32_t hooks[] = {TC_H_MAKE(TC_H_CLSACT, TC_H_MIN_INGRESS),
				 TC_H_MAKE(TC_H_CLSACT, TC_H_MIN_EGRESS)};

static struct nlmsghdr *begin(uint16_t type, uint16_t flags, struct tcmsg header)
{
	struct nlmsghdr *request = netlink_begin(type, flags, sizeof header);

	*(struct tcmsg *)mnl_nlmsg_get_payload(request) = header;
	return request;
}

static int change_qdisc(int ifindex, uint16_t type, uint16_t flags)
{
	struct nlmsghdr *request = begin(type, flags,
					 (struct tcmsg){.tcm_ifindex = ifindex,
							.tcm_handle = TC_H_MAKE(TC_H_CLSACT, 0),
							.tcm_parent = TC_H_CLSACT});

	mnl_attr_put_strz(request, TCA_KIND, "clsact");
	return netlink_ask(request, NULL, NULL);
}

/* Classic BPF, which unlike eBPF is allowed inside a container. */
static int change_filter(int ifindex, uint32_t hook, uint16_t type, uint16_t flags)
{
	const struct sock_filter drop = BPF_STMT(BPF_RET | BPF_K, TC_ACT_SHOT);
	struct nlmsghdr *request =
		begin(type, flags,
		      (struct tcmsg){.tcm_ifindex = ifindex,
				     .tcm_handle = HANDLE,
				     .tcm_parent = hook,
				     .tcm_info = TC_H_MAKE(PRIORITY << 16, htons(ETH_P_ALL))});

	mnl_attr_put_strz(request, TCA_KIND, "bpf");

	struct nlattr *options = mnl_attr_nest_start(request, TCA_OPTIONS);

	mnl_attr_put_u16(request, TCA_BPF_OPS_LEN, 1);
	mnl_attr_put(request, TCA_BPF_OPS, sizeof drop, &drop);
	mnl_attr_put_u32(request, TCA_BPF_FLAGS, TCA_BPF_FLAG_ACT_DIRECT);
	mnl_attr_nest_end(request, options);
	return netlink_ask(request, NULL, NULL);
}

int silence_begin(struct silence *silence, int ifindex)
{
	int error = change_qdisc(ifindex, RTM_NEWQDISC, NLM_F_CREATE | NLM_F_EXCL);

	if (error && error != EEXIST)
		return error;
	*silence = (struct silence){.ifindex = ifindex, .own_qdisc = !error};
	for (size_t i = 0; i < ARRAY_SIZE(hooks); i++) {
		error = change_filter(ifindex, hooks[i], RTM_NEWTFILTER, NLM_F_CREATE | NLM_F_EXCL);
		if (error == EEXIST)
			silence->own_qdisc = true;
		else if (error)
			return error;
	}
	return 0;
}

static int note_filter(UNUSED const struct nlmsghdr *reply, void *found)
{
	*(bool *)found = true;
	return MNL_CB_OK;
}

void silence_end(const struct silence *silence)
{
	bool others = false;

	if (!silence->ifindex)
		return;
	for (size_t i = 0; i < ARRAY_SIZE(hooks); i++) {
		struct tcmsg all = {.tcm_ifindex = silence->ifindex, .tcm_parent = hooks[i]};

		change_filter(silence->ifindex, hooks[i], RTM_DELTFILTER, 0);
		netlink_ask(begin(RTM_GETTFILTER, NLM_F_DUMP, all), note_filter, &others);
	}
	if (silence->own_qdisc && !others)
		change_qdisc(silence->ifindex, RTM_DELQDISC, 0);
}
