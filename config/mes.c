#include "config/mes.h"

#include <stdio.h>

#include "config/interfaces.h"
#include "config/names.h"
#include "config/nodes.h"
#include "config/obstacles.h"
#include "config/tunnels.h"

static const struct choice types[] = {{"mep", ME_MEP}, {"mip", ME_MIP}, {0}};
static const struct choice directions[] = {{"up", MEP_UP}, {"down", MEP_DOWN}, {0}};

static const struct field pw_fields[] = {
	{"peer", IN(struct pw_choice, peer), NEXT_HOP},
	{"id", IN(struct pw_choice, id), NUMBER(1, UINT32_MAX), REQUIRED},
	{0},
};

static const struct schema pw_schema = {pw_fields};

const struct field point_fields[] = {
	{"tunnel", IN(struct me_spec, tunnel), TUNNEL_NAME},
	{"pseudowire", IN(struct me_spec, pseudowire), GROUP(pw_schema)},
	{"link", IN(struct me_spec, link), IFACE_NAME},
	{"type", IN(struct me_spec, config.type), CHOICE(types)},
	{"interface", IN(struct me_spec, interface), IFACE_NAME},
	{"direction", IN(struct me_spec, config.direction), CHOICE(directions)},
	{"source_mep", IN(struct me_spec, config.source_mep), NUMBER(1, MEP_INDEX_MAX)},
	{"sink_mep", IN(struct me_spec, config.sink_mep), NUMBER(1, MEP_INDEX_MAX)},
	{"peer_global_id", IN(struct me_spec, config.peer.global_id), NUMBER(0, UINT32_MAX)},
	{"peer_node_id", IN(struct me_spec, config.peer.node_id), NODE_NUMBER(1, UINT32_MAX)},
	{"peer_number", IN(struct me_spec, config.peer.number), NUMBER(1, UINT32_MAX)},
	{0},
};

static const struct field me_fields[] = {
	{"name", IN(struct me_spec, config.name), TEXT, REQUIRED},
	{"index", IN(struct me_spec, index), NUMBER(1, UINT32_MAX)},
	{"point", IN(struct me_spec, point), NUMBER(1, UINT32_MAX)},
	{"", PART(point_fields)},
	{0},
};

static void preset(void *subject)
{
	struct me_spec *spec = subject;

	spec->point = 1;
	spec->config.type = ME_MEP;
	spec->config.direction = MEP_DOWN;
}

static bool check(void *subject)
{
	struct me_spec *spec = subject;

	if (!*spec->config.name)
		return fail(ERROR_INVALID, "name", "it must not be empty");
	if (!!spec->tunnel + !!spec->pseudowire.at + !!spec->link != 1)
		return fail(ERROR_INVALID, NULL,
			    "an ME needs just one of tunnel, pseudowire and link");
	spec->index = spec->index ?: (uint32_t)config_setting_index(spec->at) + 1;
	spec->config.path.kind = spec->tunnel ? ON_TUNNEL : spec->link ? ON_LINK : ON_PSEUDOWIRE;
	return (spec->config.peer.node_id ||
		FORBID(spec->at, "without peer_node_id", "peer_global_id")) &&
	       (spec->config.type == ME_MEP || FORBID(spec->at, "for a MIP", "direction"));
}

static int order(const void *first, const void *second)
{
	const struct me_spec *a = first, *b = second;

	return ORDER(a->index, b->index) ?: ORDER(a->point, b->point);
}

const struct schema me_schema = {
	me_fields, sizeof(struct me_spec), preset, check, order, "name", "index and point",
};

/* One that is renamed is made anew, since its name may be another's next. */
void mes_prune(const struct items *list, struct meg *meg)
{
	index_for_each(me, &meg->mes, struct me) {
		const struct me_spec *spec = items_find(
			list, &(struct me_spec){.index = me->key.me, .point = me->key.point});

		if (IS_FILES(me) && (!spec || strcmp(spec->config.name, me->config.name) != 0))
			me_destroy(me);
	}
}

static bool find_link(const struct file *file, const char *name, uint32_t *ifindex)
{
	const struct iface *iface = iface_named_in(file, name, "link");

	*ifindex = iface ? iface->ifindex : 0;
	return iface;
}

static bool find_pseudowire(const struct pw_choice *choice, uint32_t *index)
{
	const struct pw *pw = pw_find_by_id(&choice->peer, choice->id, false)
				      ?: pw_find_by_id(&choice->peer, choice->id, true);

	if (!pw || !IS_FILES(pw))
		return fail(ERROR_CONFLICT, "pseudowire", "no pseudowire has peer %s and id %u",
			    address_text(&choice->peer).s, choice->id);
	*index = pw->index;
	return true;
}

static bool resolve(const struct file *file, struct me_spec *spec)
{
	struct me_path *path = &spec->config.path;

	if (!ifindex_named_in(file, spec->interface, &spec->config.ifindex))
		return false;
	if (spec->tunnel)
		return tunnel_named_in(file, spec->tunnel, "tunnel", &path->tunnel);
	return spec->link ? find_link(file, spec->link, &path->number)
			  : find_pseudowire(&spec->pseudowire, &path->number);
}

static bool apply(const struct me_spec *spec, const struct meg *meg)
{
	struct me_key key = {meg->index, spec->index, spec->point};
	struct me *me = me_find(&key);

	if (!me || !IS_FILES(me))
		return me_create(&key, &spec->config, BY_FILE);
	return me_configure(me, &spec->config);
}

bool mes_apply(const struct file *file, const struct items *list, struct meg *meg)
{
	items_for_each(spec, list, struct me_spec)
		if (!resolve(file, spec) || !apply(spec, meg))
			return fail_in(spec->at);
	return true;
}

static void print(struct printer *out, const struct me *me)
{
	const struct me_path *path = &me->config.path;
	const struct pw *pw = path->kind == ON_PSEUDOWIRE ? pw_find(path->number) : NULL;
	struct me_spec spec = {NULL, me->key.me, me->key.point, me->config};
	struct name tunnel;

	if (me->tunnel && me->tunnel->exists) {
		tunnel = name_of_tunnel(out->names, me->tunnel);
		spec.tunnel = tunnel.s;
	}
	if (pw)
		spec.pseudowire = (struct pw_choice){NULL, pw->config.peer, pw->config.id};
	spec.link = path->kind == ON_LINK ? iface_name_of(path->number) : NULL;
	spec.interface = iface_name_of(me->config.ifindex);
	if (me->config.type == ME_MIP)
		spec.config.direction = MEP_DOWN;
	if (!me->config.peer.node_id)
		spec.config.peer.global_id = 0;
	if (!*spec.config.name)
		snprintf(spec.config.name, sizeof spec.config.name, "me-%u", me->key.me);
	print_leaf(out, &me_schema, &spec, me_obstacle(me));
}

void mes_print(struct printer *out, const struct meg *meg)
{
	print_list(out, "mes", "index point");
	index_for_each(me, &meg->mes, struct me)
		print(out, me);
	print_list_end(out);
}
