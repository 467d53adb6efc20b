/* show labels */
#include <ctype.h>
#include <stdlib.h>

#include "fdb/pw.h"
#include "lsr/xc.h"
#include "mgmt/cli/show.h"

static const struct in_segment *segment_from(uint32_t ifindex, uint32_t label)
{
	struct in_segment like = {.config = {.ifindex = ifindex, .label = label}};

	return index_from(&in_segments_by_label, &like);
}

/* One label is sought in each label space, since there may be a million to pass over. */
static const struct in_segment *next_segment(struct query *query)
{
	const struct in_segment *segment = segment_from(query->number, query->inner_number);
	uint32_t label = strtoul(query->name, NULL, 10);

	while (segment && !query_wants(query, text_of("%u", segment->config.label).s)) {
		const struct in_segment_config *at = &segment->config;

		segment = at->label < label ? segment_from(at->ifindex, label)
					    : segment_from(at->ifindex + 1, 0);
	}
	return segment;
}

static json_t *path_value(const struct xc *xc, const struct out_segment *out)
{
	struct row path = {json_object()};
	struct labels labels = {0};

	xc_labels(xc, out, &labels);
	put_address(&path, "via", &out->config.via);
	put_path(&path, out->path, out->config.ifindex);
	put_labels(&path, "labels", &labels);
	put_state(&path, xc->status.reason);
	return path.fields;
}

/* A label is up if any of its cross-connects is. A pseudowire knows better why its own is not. */
static void put_paths(struct row *row, const struct in_segment *segment)
{
	const struct pw *pw = pw_of_label(segment);
	enum reason reason = REASON_NO_CROSS_CONNECT;

	put_list(row, "paths");
	for (const struct xc *xc = NULL; (xc = xc_next_with(XC_IN, &segment->index, xc));) {
		const struct out_segment *out = out_segment_find(&xc->key.out);

		if (out)
			append(row, "paths", path_value(xc, out));
		if (reason != REASON_NONE)
			reason = xc->status.reason;
	}
	if (pw && !status_is_up(&pw->status))
		reason = pw->status.reason;
	put_state(row, segment->config.suspended ? REASON_NOT_IN_SERVICE : reason);
}

/* NULL until a cross-connect says. */
static const char *switching_of(const struct in_segment *segment)
{
	const char *action = NULL;

	for (const struct xc *xc = NULL; (xc = xc_next_with(XC_IN, &segment->index, xc));) {
		const struct out_segment *out = out_segment_find(&xc->key.out);
		struct labels labels = {0};

		if (out && (!xc_labels(xc, out, &labels) || labels.count))
			return "swap";
		if (out || xc->key.out.size == 0)
			action = out ? "pop-and-send" : "pop";
	}
	return action;
}

static void put_action(struct row *row, const struct in_segment *segment)
{
	struct text action = text_of("%s", segment->service_kind ?: switching_of(segment) ?: "");

	for (char *letter = action.s; *letter; letter++)
		*letter = (char)tolower(*letter);
	put_text(row, "action", action.s);
	put_text(row, "service", segment->service_name);
}

static void put_origin(struct row *row, const struct in_segment *segment)
{
	static const char *const owners[] = {
		[OWNER_SELF] = "pewter",   [OWNER_FILE] = "file", [OWNER_SNMP] = "snmp",
		[OWNER_KERNEL] = "kernel", [OWNER_LDP] = "ldp",   [OWNER_BGP] = "bgp",
	};

	put_text(row, "owner", owners[segment->origin.owner]);
	put_text(row, "fec", segment->fec ? prefix_text(segment->fec).s : NULL);
}

bool show_labels(struct query *query, struct row *row)
{
	const struct in_segment *segment = next_segment(query);

	if (!segment)
		return false;

	struct reading traffic = counter_read(segment->counter);
	struct reading *mark = counter_mark(segment->counter);

	query->number = segment->config.ifindex;
	query->inner_number = segment->config.label + 1;
	put_number(row, "label", segment->config.label);
	put_iface(row, "interface", segment->iface);
	put_origin(row, segment);
	put_action(row, segment);
	put_paths(row, segment);
	put_count(row, "packets", traffic.packets, &mark->packets);
	put_count(row, "octets", traffic.octets, &mark->octets);
	return true;
}
