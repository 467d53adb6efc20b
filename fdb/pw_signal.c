#include "fdb/pw_signal.h"

static bool terms_equal(const struct pw_terms *a, const struct pw_terms *b)
{
	return a->local_label == b->local_label && a->remote_label == b->remote_label &&
	       a->control_word == b->control_word && a->sends_flow_label == b->sends_flow_label &&
	       a->expects_flow_label == b->expects_flow_label && a->vccv == b->vccv;
}

static bool remotes_equal(const struct pw_remote *a, const struct pw_remote *b)
{
	return a->known == b->known && a->has_status == b->has_status &&
	       a->has_vccv == b->has_vccv && a->mtu == b->mtu && a->vlan == b->vlan &&
	       a->status == b->status && a->group_id == b->group_id &&
	       address_order(&a->lsr_id, &b->lsr_id) == 0 &&
	       strcmp(a->description, b->description) == 0;
}

bool pw_signals_equal(const struct pw_signal *a, const struct pw_signal *b)
{
	return a->fault == b->fault && terms_equal(&a->terms, &b->terms) &&
	       remotes_equal(&a->remote, &b->remote) && a->local_rd == b->local_rd &&
	       a->remote_rd == b->remote_rd;
}
