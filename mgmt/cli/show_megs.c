/* show megs: a row for each point, or one for a MEG that has none. */
#include "mgmt/cli/show.h"
#include "oam/meg.h"

static void put_faults(struct row *row, unsigned faults)
{
	static const char *const words[] = {"meg", "me", "bfd", "path"};

	put_list(row, "faults");
	for (unsigned bit = 0; bit < ARRAY_SIZE(words); bit++)
		if (faults & 1U << bit)
			append(row, "faults", text_value(words[bit]));
}

static void put_meg(struct row *row, const struct meg *meg)
{
	static const char *const services[] = {"tunnel", "lsp", "pseudowire", "section"};
	static const char *const flows[] = {"unidirectional", "co-routed", "associated",
					    "multipoint"};
	const struct meg_config *config = &meg->config;

	put_text(row, "name", meg_name(meg).s);
	put_number(row, "index", meg->index);
	put_text(row, "service", services[config->service - MEG_TUNNEL]);
	put_text(row, "flow", flows[config->flow - FLOW_UNIDIRECTIONAL]);
	put_text(row, "meg_id",
		 config->ip_based ? NULL
				  : text_of("%s::%s::%s", config->cc, config->icc, config->umc).s);
	put_state(row, meg->status.reason);
	put_faults(row, meg->faults);
}

static struct text path_text(const struct me *me)
{
	const struct me_path *path = &me->config.path;
	const struct pw *pw = path->kind == ON_PSEUDOWIRE ? pw_find(path->number) : NULL;
	const struct iface *iface = pw ? pw->iface : NULL;

	if (me->tunnel)
		return *me->tunnel->config.name ? text_of("%s", me->tunnel->config.name)
						: tunnel_text(me->tunnel);
	if (path->kind == ON_LINK)
		iface = iface_find(path->number);
	return iface ? text_of("%s", iface->name)
		     : text_of(path->kind == ON_LINK ? "ifindex %u" : "pw%u", path->number);
}

static void put_mep_id(struct row *row, const char *field, const struct mep_id *id)
{
	put_text(row, field, id && id->size ? mep_id_text(id).s : NULL);
}

static void put_me(struct row *row, const struct me *me)
{
	const struct bfd *session = me ? me_session(me) : NULL;

	put_text(row, "me", me ? me->config.name : NULL);
	put_nonzero(row, "me_index", me ? me->key.me : 0);
	put_nonzero(row, "point", me ? me->key.point : 0);
	put_text(row, "type", !me ? NULL : me->config.type == ME_MEP ? "mep" : "mip");
	put_text(row, "path", me ? path_text(me).s : NULL);
	put_iface(row, "interface", me ? iface_find(me->config.ifindex) : NULL);
	put_text(row, "me_reason",
		 me && me->reason != REASON_NONE ? reason_text(me->reason) : NULL);
	put_nonzero(row, "session", session ? session->index : 0);
	put_mep_id(row, "mep_id", session ? &session->mep.own : NULL);
	put_mep_id(row, "peer_mep_id", session ? &session->mep.peer : NULL);
}

/* `inner_number` is the last point shown of MEG `number`; 0 before its first. */
static const struct me *next_me(const struct query *query, const struct meg *meg)
{
	uint64_t last = meg->index == query->number ? query->inner_number : 0;
	struct me like = {.key = {meg->index, last >> 32, (uint32_t)last}};
	const struct me *me = index_from(&meg->mes, &like);

	return me && me_key_order(&me->key, &like.key) == 0 ? index_next(&meg->mes, me) : me;
}

bool show_megs(struct query *query, struct row *row)
{
	const struct meg *meg = index_from(&megs, &(struct meg){.index = query->number});

	for (; meg; meg = index_next(&megs, meg)) {
		const struct me *me = next_me(query, meg);

		if (!query_wants(query, meg_name(meg).s) || (!me && meg->index == query->number))
			continue;
		query->number = meg->index;
		query->inner_number = me ? (uint64_t)me->key.me << 32 | me->key.point : UINT64_MAX;
		put_meg(row, meg);
		put_me(row, me);
		return true;
	}
	return false;
}
