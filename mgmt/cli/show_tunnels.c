/* show tunnels */
#include "lsr/tunnel.h"
#include "lsr/tunnel_resource.h"
#include "mgmt/cli/show.h"

/* The query keeps the last key that was shown in its two numbers. */
static struct tunnel *next_tunnel(struct query *query)
{
	struct tunnel like = {.key = {query->number >> 32, query->number, query->inner_number >> 32,
				      query->inner_number}};
	struct tunnel *tunnel = index_from(&tunnels, &like);

	if (tunnel && query->inside && tunnel_key_order(&tunnel->key, &like.key) == 0)
		tunnel = index_next(&tunnels, tunnel);
	while (tunnel && !query_wants(query, tunnel->config.name))
		tunnel = index_next(&tunnels, tunnel);
	if (tunnel) {
		query->inside = true;
		query->number = (uint64_t)tunnel->key.index << 32 | tunnel->key.instance;
		query->inner_number = (uint64_t)tunnel->key.ingress << 32 | tunnel->key.egress;
	}
	return tunnel;
}

static void put_ends(struct row *row, const struct tunnel *tunnel)
{
	struct tunnel_end ingress, egress;

	tunnel_ends(tunnel, &ingress, &egress);
	put_text(row, "ingress", ingress.node.node_id ? node_id_text(&ingress.node).s : NULL);
	put_text(row, "egress", egress.node.node_id ? node_id_text(&egress.node).s : NULL);
}

static void put_direction(struct row *row, const char *direction, const struct xc *xc,
			  struct odometer *odometer)
{
	const struct in_segment *in = xc ? in_segment_find(&xc->key.in) : NULL;
	const struct out_segment *out = xc ? out_segment_find(&xc->key.out) : NULL;
	const struct way *way = out ? path_first_way(out->path) : NULL;
	struct reading traffic = odometer_read(odometer), *mark = &odometer->mark;
	struct labels labels = {0};

	if (out)
		xc_labels(xc, out, &labels);
	put_nonzero(row, text_of("%s_label", direction).s, in ? in->config.label : 0);
	put_labels(row, text_of("%s_push", direction).s, &labels);
	put_iface(row, text_of("%s_interface", direction).s,
		  way ? way->iface : iface_find(out ? out->config.ifindex : 0));
	put_count(row, text_of("%s_packets", direction).s, traffic.packets, &mark->packets);
	put_count(row, text_of("%s_octets", direction).s, traffic.octets, &mark->octets);
	put_count(row, text_of("%s_drops", direction).s, traffic.errors + traffic.discards,
		  &mark->discards);
}

static const char *kind_of(const struct tunnel *tunnel)
{
	if (tunnel->opposite)
		return "associated";
	return tunnel_is_bidirectional(tunnel) ? "co-routed" : "unidirectional";
}

bool show_tunnels(struct query *query, struct row *row)
{
	static const char *const roles[] = {
		[TUNNEL_HEAD] = "head", [TUNNEL_TRANSIT] = "transit", [TUNNEL_TAIL] = "tail"};
	struct tunnel *tunnel = next_tunnel(query);

	if (!tunnel)
		return false;

	const struct resource *resource = resource_find(tunnel->config.resource);

	put_text(row, "name", tunnel->config.name);
	put_text(row, "description", tunnel->config.description);
	put_number(row, "index", tunnel->key.index);
	put_number(row, "instance", tunnel->key.instance);
	put_ends(row, tunnel);
	put_number(row, "ingress_id", tunnel->key.ingress);
	put_number(row, "egress_id", tunnel->key.egress);
	put_text(row, "role", roles[tunnel->config.role]);
	put_text(row, "kind", kind_of(tunnel));
	put_text(row, "opposite", tunnel->opposite ? tunnel->opposite->config.name : NULL);
	put_nonzero(row, "ifindex", tunnel->iface ? tunnel->iface->ifindex : 0);
	put_nonzero(row, "max_rate", resource ? resource->config.max_rate : 0);
	put_direction(row, "forward", tunnel_forward_xc(tunnel), &tunnel->forward);
	put_direction(row, "reverse", tunnel_reverse_xc(tunnel), &tunnel->reverse);
	put_text(row, "steered_to", tunnel->protection ? tunnel->protection->config.name : NULL);
	put_state(row, tunnel->status.reason);
	return true;
}
