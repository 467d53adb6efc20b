/* show kernel */
#include "mgmt/cli/show.h"
#include "signaling/kernel/learned.h"

static void put_figures(struct row *row, const struct netns *netns)
{
	struct learned_figures learned =
		netns->learned ? learned_figures(netns->learned) : (struct learned_figures){0};

	put_number(row, "prefixes", learned.prefixes);
	put_number(row, "waiting", learned.waiting);
	put_number(row, "readings", netns->readings);
	put_number(row, "overruns", netns->overruns);
}

bool show_kernel(struct query *query, struct row *row)
{
	const struct netns *netns = index_from(&namespaces, &(struct netns){.rib = query->number});

	while (netns && !rib_find(netns->rib))
		netns = index_next(&namespaces, netns);
	if (!netns)
		return false;

	const struct vrf *vrf = vrf_of_rib(rib_find(netns->rib));
	bool is_open = netns->requests;

	query->number = netns->rib + 1;
	put_text(row, "vrf", vrf ? vrf->name : NULL);
	put_text(row, "netns", netns->name);
	put_bool(row, "up", is_open);
	put_text(row, "reason",
		 is_open           ? NULL
		 : *netns->trouble ? netns->trouble
				   : reason_text(REASON_NEW));
	put_figures(row, netns);
	return true;
}
