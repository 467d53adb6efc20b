#include "config/nodes.h"

#include "lsr/tunnel_resource.h"

/* How both kinds of spec begin. */
struct numbered {
	const config_setting_t *at;
	uint32_t number;
	bool is_live;
};

struct node_spec {
	struct numbered is;
	struct node_id id;
};

struct resource_spec {
	struct numbered is;
	struct meter_config config;
};

bool read_node_number(const struct field *field, const config_setting_t *value, void *place)
{
	const char *text = config_setting_get_string(value);
	struct address address;

	if (!text)
		return read_number(field, value, place);
	if (!address_parse(text, &address) || address.family != FAMILY_IPV4)
		return fail(ERROR_INVALID, NULL, "expected a number or an IPv4 address, not %s",
			    value_text(value).s);
	*(uint32_t *)place = get32(address.bytes);
	return true;
}

bool write_node_number(const struct field *field, const void *place, struct printer *out)
{
	uint32_t number = *(const uint32_t *)place;

	return number <= LOCAL_ID_MAX ? write_number(field, place, out) : write_dotted(number, out);
}

bool write_dotted(uint32_t number, struct printer *out)
{
	struct address address = {FAMILY_IPV4};

	put32(address.bytes, number);
	return print_quoted(out, address_text(&address).s);
}

static const struct field id_fields[] = {
	{"global_id", IN(struct node_id, global_id), NUMBER(0, UINT32_MAX)},
	{"node_id", IN(struct node_id, node_id), NODE_NUMBER(1, UINT32_MAX)},
	{"cc", IN(struct node_id, cc), TEXT},
	{"icc", IN(struct node_id, icc), TEXT},
	{0},
};

static const struct field own_fields[] = {
	{"", IN(struct own_node_spec, id), PART(id_fields)},
	{0},
};

static const struct field node_fields[] = {
	{"local_id", IN(struct node_spec, is.number), NUMBER(0, LOCAL_ID_MAX), REQUIRED},
	{"", IN(struct node_spec, id), PART(id_fields)},
	{0},
};

static const struct field meter_fields[] = {
	{"max_rate", IN(struct meter_config, max_rate), NUMBER(0, UINT32_MAX)},
	{"max_burst", IN(struct meter_config, max_burst), NUMBER(0, UINT32_MAX)},
	{"mean_rate", IN(struct meter_config, mean_rate), NUMBER(0, UINT32_MAX)},
	{"mean_burst", IN(struct meter_config, mean_burst), NUMBER(0, UINT32_MAX)},
	{0},
};

static const struct field resource_fields[] = {
	{"index", IN(struct resource_spec, is.number), NUMBER(1, INT32_MAX), REQUIRED},
	{"", IN(struct resource_spec, config), PART(meter_fields)},
	{0},
};

static bool check_node(void *subject)
{
	struct node_spec *spec = subject;

	spec->id.icc_based = *spec->id.cc || *spec->id.icc;
	return !spec->id.icc_based ||
	       FORBID(spec->is.at, "with cc and icc: a local id stands for one form", "global_id");
}

static int order(const void *a, const void *b)
{
	return ORDER(((const struct numbered *)a)->number, ((const struct numbered *)b)->number);
}

const struct schema own_node_schema = {own_fields};

const struct schema node_schema = {
	node_fields, sizeof(struct node_spec), NULL, check_node, order, "local_id", "local_id",
};

const struct schema resource_schema = {
	resource_fields, sizeof(struct resource_spec), NULL, NULL, order, "index", "index",
};

static void *find(const struct items *list, uint32_t number)
{
	return items_find(list, &(struct numbered){.number = number});
}

bool node_is_in(const struct file *file, uint32_t local_id, const char *field)
{
	return find(&file->nodes, local_id) ||
	       fail(ERROR_CONFLICT, field, "no entry of nodes has local_id %u", local_id);
}

bool resource_is_in(const struct file *file, uint32_t index, const char *field)
{
	return find(&file->resources, index) ||
	       fail(ERROR_CONFLICT, field, "no entry of resources has index %u", index);
}

/* Neither changes in place: one that differs is made anew. */
bool nodes_prune(const struct file *file)
{
	index_for_each(resource, &tunnel_resources, struct resource) {
		struct resource_spec *spec = find(&file->resources, resource->index);

		if (!IS_FILES(resource))
			continue;
		if (spec && !fields_difference(meter_fields, &spec->config, &resource->config))
			spec->is.is_live = true;
		else
			resource_destroy(resource);
	}
	index_for_each(node, &local_ids, struct node) {
		struct node_spec *spec = find(&file->nodes, node->local_id);

		if (!IS_FILES(node))
			continue;
		if (spec && !fields_difference(id_fields, &spec->id, &node->id))
			spec->is.is_live = true;
		else if (!node_destroy(node))
			return false;
	}
	return true;
}

static bool apply_own(const struct file *file)
{
	struct node_id id = file->node.id;

	id.node_id = id.node_id ?: get32(file->router_id.bytes);
	return !fields_difference(id_fields, &id, &own_node_id) || own_node_id_set(&id) ||
	       fail_in(file->node.at ?: file->at);
}

bool nodes_apply(const struct file *file)
{
	if (!apply_own(file))
		return false;
	items_for_each(spec, &file->nodes, struct node_spec)
		if (!spec->is.is_live && !node_create(spec->is.number, &spec->id, BY_FILE))
			return fail_in(spec->is.at);
	items_for_each(spec, &file->resources, struct resource_spec)
		if (!spec->is.is_live && !resource_create(spec->is.number, &spec->config, BY_FILE))
			return fail_in(spec->is.at);
	return true;
}

void node_print(struct printer *out, const void *item)
{
	const struct node *node = item;
	struct node_spec spec = {.is.number = node->local_id, .id = node->id};

	if (node->id.icc_based)
		spec.id.global_id = 0;
	else
		*spec.id.cc = *spec.id.icc = '\0';
	print_leaf(out, &node_schema, &spec, NULL);
}

void resource_print(struct printer *out, const void *item)
{
	const struct resource *resource = item;

	print_leaf(out, &resource_schema,
		   &(struct resource_spec){{.number = resource->index}, resource->config}, NULL);
}
