#include "net/conduit.h"

#include "net/rib.h"

bool conduit_open(struct conduit *conduit)
{
	conduit->reason = REASON_NO_TUNNEL;
	conduit->path =
		path_get(&global_rib, &(struct path_key){.labelled = true, .conduit = conduit});
	return conduit->path != NULL;
}

void conduit_close(struct conduit *conduit)
{
	TXN_SET(conduit->lsp, NULL);
	TXN_SET(conduit->reason, REASON_NO_TUNNEL);
	path_put(conduit->path);
}

/* A switch to protection must be quick, so the rest of the table is left alone if it can be. */
bool conduit_aim(struct conduit *conduit, const struct nexthop *lsp, struct meter *meter,
		 enum reason reason)
{
	TXN_SET(conduit->lsp, lsp);
	TXN_SET(conduit->meter, meter);
	TXN_SET(conduit->reason, reason);
	if (conduit->crossed_in == global_rib.resolution)
		task_schedule(&global_rib.resolve);
	return path_refresh(conduit->path);
}
