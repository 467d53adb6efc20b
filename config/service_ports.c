#include "config/service_ports.h"

#include "config/interfaces.h"
#include "config/obstacles.h"
#include "fdb/static_mac.h"

struct attachment_spec {
	const config_setting_t *at;
	const char *name;
	struct bridge_port *live;
};

struct static_mac_spec {
	const config_setting_t *at;
	mac_t mac;
	const char *attachment;
	struct address peer;
	uint32_t id;
	struct static_mac *live;
};

static const struct field attachment_fields[] = {
	{"", IN(struct attachment_spec, name), IFACE_NAME},
	{0},
};

static const struct schema attachment_schema = {
	attachment_fields,
	sizeof(struct attachment_spec),
	.order = named_order,
	.same = "attachment",
};

static const struct field static_mac_fields[] = {
	{"mac", IN(struct static_mac_spec, mac), MAC, REQUIRED},
	{"attachment", IN(struct static_mac_spec, attachment), IFACE_NAME},
	{"peer", IN(struct static_mac_spec, peer), NEXT_HOP},
	{"id", IN(struct static_mac_spec, id), NUMBER(1, UINT32_MAX)},
	{0},
};

static bool check_static_mac(void *subject)
{
	const struct static_mac_spec *spec = subject;

	if (spec->attachment)
		return FORBID(spec->at, "with attachment: a MAC is on one port", "peer", "id");
	return spec->id ||
	       fail(ERROR_INVALID, NULL, "give attachment, or a pseudowire's peer and id");
}

static int static_mac_spec_order(const void *a, const void *b)
{
	return ORDER(((const struct static_mac_spec *)a)->mac,
		     ((const struct static_mac_spec *)b)->mac);
}

static const struct schema static_mac_schema = {
	static_mac_fields,
	sizeof(struct static_mac_spec),
	.check = check_static_mac,
	.order = static_mac_spec_order,
	.key = "mac",
	.same = "MAC",
};

const struct field vpls_ports_fields[] = {
	{"attachments", IN(struct ports_spec, attachments), LIST(attachment_schema)},
	{"pseudowires", IN(struct ports_spec, pseudowires), LIST(vpls_pw_schema)},
	{"static_macs", IN(struct ports_spec, static_macs), LIST(static_mac_schema)},
	{0},
};

const struct field vpws_ports_fields[] = {
	{"attachment", IN(struct ports_spec, attachments), JUST_ONE(attachment_schema), REQUIRED},
	{"pseudowire", IN(struct ports_spec, pseudowires), JUST_ONE(vpws_pw_schema)},
	{"pseudowires", IN(struct ports_spec, pseudowires), SHORT_LIST(vpws_pw_schema, 1, 2)},
	{0},
};

bool vpws_ports_check(const struct ports_spec *spec, const config_setting_t *service)
{
	if (!spec->pseudowires.count)
		return fail(ERROR_INVALID, "pseudowire", "missing; this setting is required");
	if (is_given(service, "pseudowire"))
		return FORBID(service, "with pseudowire", "pseudowires");
	items_for_each(pw, &spec->pseudowires, struct pw_spec) {
		if (spec->pseudowires.count > 1 && pw->config.redundancy == PW_ALONE) {
			fail(ERROR_CONFLICT, "redundancy",
			     "each of a VPWS's two pseudowires must be primary or standby");
			return fail_in(pw->at);
		}
	}
	return true;
}

/* NULL if the port is not in this service, or is yet to be made. */
static struct bridge_port *port_of(const struct ports_spec *ports,
				   const struct static_mac_spec *spec)
{
	if (spec->attachment) {
		const struct attachment_spec *attachment =
			items_find_named(&ports->attachments, spec->attachment);

		return attachment ? attachment->live : NULL;
	}

	const struct pw_spec *pw = pseudowires_find(&ports->pseudowires, &spec->peer, spec->id);

	return pw && pw->live ? pw->live->port : NULL;
}

static void prune_attachment(const struct ports_spec *ports, struct bridge_port *port)
{
	struct attachment_spec *spec = items_find_named(&ports->attachments, port->iface->name);

	if (spec)
		spec->live = port;
	else
		bridge_port_destroy(port);
}

static void prune_static_mac(const struct ports_spec *ports, struct static_mac *entry)
{
	struct static_mac_spec *spec =
		items_find(&ports->static_macs, &(struct static_mac_spec){.mac = entry->mac});

	if (spec && port_of(ports, spec) == entry->port)
		spec->live = entry;
	else
		static_mac_destroy(entry);
}

bool service_ports_prune(const struct ports_spec *spec, struct bridge *bridge)
{
	if (!pseudowires_prune(&spec->pseudowires, bridge))
		return false;
	index_for_each(port, &bridge->ports, struct bridge_port)
		if (IS_FILES(port) && !port->pw)
			prune_attachment(spec, port);
	index_for_each(entry, &bridge->static_macs, struct static_mac)
		if (IS_FILES(entry))
			prune_static_mac(spec, entry);
	return true;
}

static bool attach(const struct file *file, struct attachment_spec *spec, struct bridge *bridge)
{
	struct iface *iface = iface_named_in(file, spec->name, NULL);

	spec->live = iface ? bridge_attach(bridge, iface, BY_FILE) : NULL;
	return spec->live || fail_at(NULL);
}

static bool add_static_mac(const struct ports_spec *ports, const struct static_mac_spec *spec)
{
	struct bridge_port *port = port_of(ports, spec);

	if (port)
		return static_mac_create(port, spec->mac, BY_FILE);
	if (spec->attachment)
		return items_refer(&ports->attachments, spec->attachment, "attachment of this VPLS",
				   "attachment");
	return fail(ERROR_CONFLICT, "peer", "no pseudowire of this VPLS has peer %s and id %u",
		    address_text(&spec->peer).s, spec->id);
}

bool service_ports_apply(const struct file *file, const struct ports_spec *spec,
			 struct bridge *bridge)
{
	items_for_each(attachment, &spec->attachments, struct attachment_spec)
		if (!attachment->live && !attach(file, attachment, bridge))
			return fail_in(attachment->at);
	if (!pseudowires_apply(file, &spec->pseudowires, bridge))
		return false;
	items_for_each(entry, &spec->static_macs, struct static_mac_spec)
		if (!entry->live && !add_static_mac(spec, entry))
			return fail_in(entry->at);
	return true;
}

void attachments_print(struct printer *out, const struct bridge *bridge)
{
	print_words(out, "attachments");
	index_for_each(port, &bridge->ports_by_iface, struct bridge_port) {
		if (port->pw || port->config.suspended)
			continue;
		if (bridge->kind == BRIDGE_VPLS)
			print_word(out, port->iface->name);
		else
			print_name(out, "attachment", port->iface->name);
	}
	print_words_end(out);
}

static void print_static_mac(struct printer *out, const struct static_mac *entry)
{
	const struct pw *pw = entry->port->pw;
	struct static_mac_spec spec = {.mac = entry->mac};

	if (pw) {
		spec.peer = pw->config.peer;
		spec.id = pw->config.id;
	} else {
		spec.attachment = entry->port->iface->name;
	}
	print_leaf(out, &static_mac_schema, &spec,
		   (pw ? pw_obstacle(pw) != NULL : entry->port->config.suspended)
			   ? "its port is left out"
			   : NULL);
}

void service_ports_print(struct printer *out, const struct bridge *bridge)
{
	if (bridge->kind == BRIDGE_VPLS || bridge->pseudowires.count > 1)
		print_list(out, "pseudowires", "peer id agi saii taii type");
	else
		print_single(out, "pseudowire");
	index_for_each(port, &bridge->pseudowires, struct bridge_port)
		if (port->origin.owner != OWNER_BGP)
			pseudowire_print(out, port->pw);
	print_list_end(out);
	print_list(out, "static_macs", "mac");
	index_for_each(entry, &bridge->static_macs, struct static_mac)
		print_static_mac(out, entry);
	print_list_end(out);
}
