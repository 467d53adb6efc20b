#include "mgmt/cli/row.h"

#include <stdlib.h>

#include "lsr/tunnel.h"
#include "mgmt/cli/request.h"
#include "net/traffic.h"

static void spoil(struct row *row)
{
	json_decref(row->fields);
	row->fields = NULL;
}

void put(struct row *row, const char *field, json_t *value)
{
	if (json_object_set_new_nocheck(row->fields, field, value) != 0)
		spoil(row);
}

void put_number(struct row *row, const char *field, uint64_t number)
{
	put(row, field, json_integer((json_int_t)number));
}

void put_bool(struct row *row, const char *field, bool value)
{
	put(row, field, json_boolean(value));
}

/* A count that is below its mark has started again by itself. */
void put_count(struct row *row, const char *field, uint64_t count, uint64_t *mark)
{
	if (row->counting == CLEARING && *mark != count)
		*mark = count;
	if (row->counting != SINCE_START && *mark <= count)
		count -= *mark;
	put_number(row, field, count);
}

void put_bytes(struct row *row, const char *field, const void *bytes, size_t size)
{
	static const char digits[] = "0123456789abcdef";
	const uint8_t *from = bytes;
	char *hex = malloc(2 * size + 1);

	for (size_t i = 0; hex && i < size; i++) {
		hex[2 * i] = digits[from[i] >> 4];
		hex[2 * i + 1] = digits[from[i] & 0xf];
	}
	put(row, field, json_stringn_nocheck(hex, 2 * size));
	free(hex);
}

void put_as_text(struct row *row, const char *field, json_t *value)
{
	if (json_is_integer(value))
		put(row, field, json_sprintf("%" JSON_INTEGER_FORMAT, json_integer_value(value)));
	else
		put_text(row, field, json_string_value(value));
}

void put_nonzero(struct row *row, const char *field, uint64_t number)
{
	put(row, field, number ? json_integer((json_int_t)number) : json_null());
}

json_t *text_value(const char *text)
{
	json_t *value = json_string(text);

	return value ?: escaped_value(text);
}

void put_text(struct row *row, const char *field, const char *text)
{
	put(row, field, text && *text ? text_value(text) : json_null());
}

void put_address(struct row *row, const char *field, const struct address *address)
{
	put_text(row, field, address->family ? address_text(address).s : NULL);
}

void put_mac(struct row *row, const char *field, mac_t mac)
{
	put_text(row, field, mac ? mac_text(mac).s : NULL);
}

void put_iface(struct row *row, const char *field, const struct iface *iface)
{
	put_text(row, field, iface ? iface->name : NULL);
}

void put_list(struct row *row, const char *field)
{
	put(row, field, json_array());
}

void append(struct row *row, const char *field, json_t *item)
{
	if (json_array_append_new(json_object_get(row->fields, field), item) != 0)
		spoil(row);
}

void put_labels(struct row *row, const char *field, const struct labels *labels)
{
	put_list(row, field);
	for (unsigned i = 0; i < labels->count; i++)
		append(row, field, json_integer(labels->values[i]));
}

void put_path(struct row *row, const struct path *path, uint32_t ifindex)
{
	bool leads_out = path && path->ways && path->ways->count;
	struct labels labels = leads_out ? path_labels(path) : (struct labels){0};

	put_iface(row, "interface", leads_out ? path->ways->at[0].iface : iface_find(ifindex));
	put_labels(row, "transport_labels", &labels);
}

void put_tunnel(struct row *row, const struct nexthop *nexthop)
{
	const struct tunnel *ridden = nexthop ? tunnel_ridden_by(nexthop) : NULL;
	const struct tunnel *tunnel = ridden ? tunnel_instance(ridden) : NULL;

	put_text(row, "tunnel", tunnel ? tunnel->config.name : NULL);
}

void put_state(struct row *row, enum reason reason)
{
	put_bool(row, "up", reason == REASON_NONE);
	put_text(row, "reason", reason == REASON_NONE ? NULL : reason_text(reason));
}

static void put_reading(struct row *row, const char *direction, const struct reading *reading,
			struct reading *mark)
{
	put_count(row, text_of("%s_packets", direction).s, reading->packets, &mark->packets);
	put_count(row, text_of("%s_octets", direction).s, reading->octets, &mark->octets);
	put_count(row, text_of("%s_errors", direction).s, reading->errors, &mark->errors);
	put_count(row, text_of("%s_discards", direction).s, reading->discards, &mark->discards);
}

void put_traffic(struct row *row, const struct iface *iface)
{
	struct traffic traffic;

	traffic_read(iface, &traffic);
	put_reading(row, "rx", &traffic.of[IFACE_IN], counter_mark(iface->counters + IFACE_IN));
	put_reading(row, "tx", &traffic.of[IFACE_OUT], counter_mark(iface->counters + IFACE_OUT));
}
