#include "mgmt/event_log.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/log.h"
#include "fdb/pw.h"
#include "lsr/tunnel.h"
#include "mgmt/cli/monitor.h"
#include "oam/bfd.h"
#include "oam/protection.h"
#include "signaling/bgp/peer.h"
#include "signaling/ldp/peer.h"
#include "vrf/vrf.h"

enum { LINES_PER_WINDOW = 20, WINDOW_MS = 5000, LINE_SIZE = 1024 };

struct ration {
	const char *what;
	void (*log)(const char *format, ...);
	uint64_t wanted; /* lines, in this window */
};

/* Where there are two, the first is for going down and the second for coming up. */
static struct ration rations[][2] = {
	[EVENT_IFACE_STATUS] = {{"interfaces down", log_warning}, {"interfaces up", log_info}},
	[EVENT_XC_STATUS] = {{"cross-connects down", log_warning}, {"cross-connects up", log_info}},
	[EVENT_TUNNEL_STATUS] = {{"tunnels down", log_warning}, {"tunnels up", log_info}},
	[EVENT_TUNNEL_REROUTED] = {{"tunnels rerouted", log_info}},
	[EVENT_PW_STATUS] = {{"pseudowires down", log_warning}, {"pseudowires up", log_info}},
	[EVENT_PW_DELETED] = {{"pseudowires removed", log_info}},
	[EVENT_BRIDGE_STATUS] = {{"services down", log_warning}, {"services up", log_info}},
	[EVENT_MACS_HIGH] = {{"MAC table alarms", log_warning}},
	[EVENT_MACS_LOW] = {{"MAC table alarms cleared", log_info}},
	[EVENT_MAC_LIMIT] = {{"MAC limits reached", log_warning}},
	[EVENT_MAC_FLAP] = {{"MACs that keep moving", log_warning}},
	[EVENT_BFD_STATUS] = {{"BFD sessions down", log_warning}, {"BFD sessions up", log_info}},
	[EVENT_BFD_MISCONNECTION] = {{"misconnections", log_warning},
				     {"misconnections ended", log_info}},
	[EVENT_LDP_ADJACENCY] = {{"LDP adjacencies down", log_warning},
				 {"LDP adjacencies up", log_info}},
	[EVENT_LDP_SESSION] = {{"LDP sessions down", log_warning}, {"LDP sessions up", log_info}},
	[EVENT_LDP_INIT_FAILED] = {{"LDP sessions not set up", log_warning}},
	[EVENT_LDP_NOTICE] = {{"LDP notifications", log_warning}},
	[EVENT_LDP_LIMIT] = {{"LDP limits reached", log_warning}},
	[EVENT_MEG_STATUS] = {{"MEGs down", log_warning}, {"MEGs up", log_info}},
	[EVENT_PROTECTION_STATUS] = {{"protection domains down", log_warning},
				     {"protection domains up", log_info}},
	[EVENT_PSC_STATE] = {{"protection domains not normal", log_warning},
			     {"protection domains normal", log_info}},
	[EVENT_PSC_MISMATCH] = {{"PSC mismatches", log_warning},
				{"PSC mismatches ended", log_info}},
	[EVENT_PSC_FAILURE] = {{"PSC failures", log_warning}},
	[EVENT_VRF_STATUS] = {{"VRFs down", log_warning}, {"VRFs up", log_info}},
	[EVENT_VRF_ROUTES_MID] = {{"VRFs past their mid threshold", log_warning}},
	[EVENT_VRF_ROUTES_HIGH] = {{"VRFs at their high threshold or maximum", log_warning}},
	[EVENT_VRF_ROUTES_CLEARED] = {{"VRF route alarms cleared", log_info}},
	[EVENT_VRF_ILLEGAL_LABELS] = {{"VRFs with illegal labels", log_warning}},
	[EVENT_BGP_STATE] = {{"BGP sessions down", log_warning}, {"BGP sessions up", log_info}},
	[EVENT_BGP_NOTICE] = {{"BGP faults and limits", log_warning}},
};

static uint64_t window_ends_ms = WINDOW_MS;

/* Scripts wait for "ready" in the log, so where a name holds that word, a letter is escaped. */
static void disguise_start_word(char line[LINE_SIZE])
{
	for (const char *word; (word = strstr(line, "ready"));) {
		char changed[LINE_SIZE];

		snprintf(changed, sizeof changed, "%.*s\\x72%s", (int)(word - line), line,
			 word + 1);
		memcpy(line, changed, LINE_SIZE);
	}
}

static void hear_log(const char *level, const char *message)
{
	monitor_tell(level, (struct topic){"log"}, message);
}

/* Monitors hear of every event, and so not of its line in the log. */
PRINTF(3) static void say(struct ration *ration, struct topic topic, const char *format, ...)
{
	char line[LINE_SIZE];
	va_list arguments;

	if (++ration->wanted > LINES_PER_WINDOW && !monitor_is_on())
		return;
	va_start(arguments, format);
	vsnprintf(line, sizeof line, format, arguments);
	va_end(arguments);
	monitor_tell(ration->log == log_warning ? "warning" : "info", topic, line);
	if (ration->wanted > LINES_PER_WINDOW)
		return;
	disguise_start_word(line);
	log_listen(NULL);
	ration->log("%s", line);
	log_listen(hear_log);
}

static void say_status(const struct event *event, struct topic topic, const char *noun,
		       const char *name, enum reason reason)
{
	bool up = reason == REASON_NONE;

	say(&rations[event->kind][up], topic, "%s %s is %s%s", noun, name,
	    up ? "" : "down: ", reason_text(reason));
}

/* The rows of services, pseudowires and tunnels have events of their own. */
static void hear_iface(const struct event *event, const struct iface *iface)
{
	struct topic topic = {"interface", iface->name};

	if (iface_is_ethernet(iface))
		say_status(event, topic, "interface", iface->name, iface->status.reason);
}

static void hear_xc(const struct event *event, const struct xc *xc)
{
	const struct in_segment *in = in_segment_find(&xc->key.in);
	const struct out_segment *out = out_segment_find(&xc->key.out);
	char name[TEXT_SIZE];
	struct text index = mpls_index_text(&xc->key.index);
	struct topic topic = {"cross-connect", index.s};

	if (in && in->service_kind) /* its pseudowire or VRF speaks for it */
		return;
	if (origin_is_signalled(xc->origin)) /* these come and go with every route */
		return;
	if (xc->origin.owner == OWNER_LDP) /* they come and go with routes and sessions */
		return;
	snprintf(name, sizeof name, "%s%s%s%s", index.s,
		 in ? text_of(" from label %u", in->config.label).s : "",
		 out && out->config.via.family ? " via " : "",
		 out && out->config.via.family ? address_text(&out->config.via).s : "");
	say_status(event, topic, "cross-connect", name, xc->status.reason);
}

static void hear_tunnel(const struct event *event, const struct tunnel *tunnel)
{
	struct topic topic = {"tunnel", tunnel->config.name};

	if (event->kind == EVENT_TUNNEL_STATUS)
		say_status(event, topic, "tunnel", tunnel_text(tunnel).s, tunnel->status.reason);
	else
		say(rations[event->kind], topic, "tunnel %s has a new next hop",
		    tunnel_text(tunnel).s);
}

static void hear_pw(const struct event *event, const struct pw *pw)
{
	char name[2 * TEXT_SIZE];
	struct topic topic = {"pseudowire", pw->iface->name};
	bool up = status_is_up(&pw->status);

	snprintf(name, sizeof name, "%s (peer %s%s)", pw->iface->name,
		 pw->config.peer.family ? address_text(&pw->config.peer).s : "none",
		 pw->config.id || !pw_is_signalled(&pw->config)
			 ? text_of(", id %u", pw->config.id).s
			 : "");
	if (event->kind == EVENT_PW_STATUS)
		say(&rations[event->kind][up], topic, "pseudowire %s is %s%s", name,
		    up ? "" : "down: ", pw_reason_text(pw).s);
	else
		say(rations[event->kind], topic, "pseudowire %s is removed", name);
}

static void hear_watermark(const struct event *event, const struct bridge *bridge)
{
	bool high = event->kind == EVENT_MACS_HIGH;
	struct topic topic = {"vpls", bridge_name(bridge)};

	say(rations[event->kind], topic,
	    "VPLS %s: MAC table alarm %s: %" PRIu64 " of %u in use, %s watermark %u%%",
	    bridge_name(bridge), high ? "raised" : "cleared", event->detail,
	    bridge->config.mac_capacity, high ? "high" : "low",
	    high ? bridge->config.high_watermark : bridge->config.low_watermark);
}

static void hear_port(const struct event *event, const struct bridge_port *port)
{
	struct topic topic = {"vpls", bridge_name(port->bridge)};

	if (event->kind == EVENT_MAC_LIMIT)
		say(rations[event->kind], topic, "VPLS %s: %s has reached its MAC limit of %u",
		    bridge_name(port->bridge), port->iface->name, port->config.mac_limit);
	else
		say(rations[event->kind], topic,
		    "VPLS %s: MAC %s is flapping between ports, now on %s",
		    bridge_name(port->bridge), mac_text(event->detail).s, port->iface->name);
}

static void hear_meg(const struct event *event, const struct meg *meg)
{
	struct text name = meg_name(meg);
	struct topic topic = {"meg", name.s};

	say_status(event, topic, "MEG", name.s, meg->status.reason);
}

static void hear_protection(const struct event *event, const struct protection *domain)
{
	const struct psc_end *end = &domain->end;
	struct ration *ration = rations[event->kind];
	struct text name = protection_name(domain);
	struct topic topic = {"protection", name.s};

	if (event->kind == EVENT_PROTECTION_STATUS)
		say_status(event, topic, "protection domain", name.s, domain->status.reason);
	else if (event->kind == EVENT_PSC_STATE)
		say(&ration[end->machine.state == PSC_NORMAL], topic,
		    "protection domain %s is %s; traffic is on the %s path", name.s,
		    psc_state_text(end->machine.state), leg_path_text(psc_end_path(end)));
	else if (event->kind == EVENT_PSC_MISMATCH)
		say(&ration[!end->mismatch[event->detail]], topic,
		    "protection domain %s: %s mismatch with the far end%s", name.s,
		    psc_mismatch_text(event->detail),
		    end->mismatch[event->detail] ? "" : " is over");
	else
		say(ration, topic, "protection domain %s: the far end %s", name.s,
		    event->detail == PSC_TIMEOUT ? "has fallen silent"
						 : "did not confirm a switch in time");
}

static void hear_vrf(const struct event *event, const struct vrf *vrf)
{
	const struct vrf_config *config = &vrf->config;
	struct ration *ration = rations[event->kind];
	bool full = config->max_routes && event->detail >= config->max_routes;
	struct topic topic = {"vrf", vrf->name};

	if (event->kind == EVENT_VRF_STATUS)
		say_status(event, topic, "VRF", vrf->name, vrf->reason);
	else if (event->kind == EVENT_VRF_ROUTES_MID)
		say(ration, topic, "VRF %s has %" PRIu64 " routes; its mid threshold is %u",
		    vrf->name, event->detail, config->mid_threshold);
	else if (event->kind == EVENT_VRF_ROUTES_HIGH)
		say(ration, topic, "VRF %s has %" PRIu64 " routes; its %s is %u", vrf->name,
		    event->detail, full ? "maximum" : "high threshold",
		    full ? config->max_routes : config->high_threshold);
	else if (event->kind == EVENT_VRF_ROUTES_CLEARED)
		say(ration, topic, "VRF %s: route alarm cleared at %" PRIu64 " routes", vrf->name,
		    event->detail);
	else
		say(ration, topic, "VRF %s has received more than %" PRIu64 " illegal labels",
		    vrf->name, event->detail - 1);
}

static void hear_bridge(const struct event *event, const struct bridge *bridge)
{
	bool is_vpls = bridge->kind == BRIDGE_VPLS;
	struct topic topic = {is_vpls ? "vpls" : "vpws", bridge_name(bridge)};

	say_status(event, topic, is_vpls ? "VPLS" : "VPWS", bridge_name(bridge),
		   bridge->iface->status.reason);
}

static void hear_bfd(const struct event *event, const struct bfd *bfd)
{
	const struct iface *iface = iface_find(bfd->config.ifindex);
	char name[2 * TEXT_SIZE];
	struct text peer = bfd_name(bfd);
	struct topic topic = {"bfd", peer.s};

	snprintf(name, sizeof name, "%s %s%s%s", bfd->channel ? "of MEG" : "to", peer.s,
		 iface ? " on " : "", iface ? iface->name : "");
	if (event->kind == EVENT_BFD_STATUS)
		say_status(event, topic, "BFD session", name, bfd->status.reason);
	else
		say(&rations[event->kind][!event->detail], topic, "BFD session %s %s", name,
		    event->detail ? "hears a wrong source: traffic is blocked"
				  : "is no longer misconnected");
}

static void hear_bgp(const struct event *event, const struct bgp_peer *peer)
{
	struct ration *ration = rations[event->kind];
	struct text name = address_text(&peer->address);
	struct topic topic = {"bgp", name.s};

	if (event->kind == EVENT_BGP_NOTICE)
		say(ration, topic, "BGP neighbor %s: %s", name.s, (const char *)event->detail);
	else if (peer->state == BGP_ESTABLISHED)
		say(&ration[true], topic, "BGP neighbor %s is up", name.s);
	else if (event->detail == BGP_ESTABLISHED)
		say(ration, topic, "BGP neighbor %s is down: %s", name.s, peer->reason);
}

static void hear_adjacency(const struct event *event, const struct ldp_adjacency *adjacency)
{
	const struct iface *iface = iface_find(adjacency->source->ifindex);
	struct text id = address_text(&adjacency->peer->id);
	char name[2 * TEXT_SIZE];

	if (ldp_adjacency_is_targeted(adjacency))
		snprintf(name, sizeof name, "%s at %s", id.s,
			 address_text(&adjacency->source->target).s);
	else
		snprintf(name, sizeof name, "%s on %s", id.s,
			 iface ? iface->name : "an interface that is gone");
	say_status(event, (struct topic){"ldp", id.s}, "LDP adjacency with", name, event->detail);
}

static void hear_ldp_peer(const struct event *event, const struct ldp_peer *peer)
{
	struct ration *ration = rations[event->kind];
	struct text id = address_text(&peer->id);
	struct topic topic = {"ldp", id.s};

	if (event->kind == EVENT_LDP_NOTICE)
		say(ration, topic, "LDP peer %s %s: %s", id.s,
		    event->detail & LDP_NOTICE_SENT ? "was sent a notification"
						    : "has sent a notification",
		    ldp_status_text((uint32_t)event->detail).s);
	else if (event->kind == EVENT_LDP_LIMIT)
		say(ration, topic, "LDP peer %s has reached %s; any more are ignored", id.s,
		    event->detail == LDP_TOO_MANY_MAPPINGS ? "max_mappings" : "max_addresses");
	else if (status_is_up(&peer->status))
		say(&ration[1], topic, "LDP session with %s is up", id.s);
	else
		say(ration, topic, "LDP session with %s %s: %s%s%s", id.s,
		    event->kind == EVENT_LDP_SESSION ? "is down" : "was not set up",
		    reason_text(peer->status.reason), *peer->detail.s ? ": " : "", peer->detail.s);
}

/* With no default, the compiler points here when a kind of event is added. */
static void hear(const struct event *event)
{
	switch (event->kind) {
	case EVENT_IFACE_STATUS:
		return hear_iface(event, event->subject);
	case EVENT_XC_STATUS:
		return hear_xc(event, event->subject);
	case EVENT_TUNNEL_STATUS:
	case EVENT_TUNNEL_REROUTED:
		return hear_tunnel(event, event->subject);
	case EVENT_PW_STATUS:
	case EVENT_PW_DELETED:
		return hear_pw(event, event->subject);
	case EVENT_BRIDGE_STATUS:
		return hear_bridge(event, event->subject);
	case EVENT_MACS_HIGH:
	case EVENT_MACS_LOW:
		return hear_watermark(event, event->subject);
	case EVENT_MAC_LIMIT:
	case EVENT_MAC_FLAP:
		return hear_port(event, event->subject);
	case EVENT_BFD_STATUS:
	case EVENT_BFD_MISCONNECTION:
		return hear_bfd(event, event->subject);
	case EVENT_LDP_ADJACENCY:
		return hear_adjacency(event, event->subject);
	case EVENT_LDP_SESSION:
	case EVENT_LDP_INIT_FAILED:
	case EVENT_LDP_NOTICE:
	case EVENT_LDP_LIMIT:
		return hear_ldp_peer(event, event->subject);
	case EVENT_LDP_INIT: /* what comes of it is told */
		return;
	case EVENT_MEG_STATUS:
		return hear_meg(event, event->subject);
	case EVENT_PROTECTION_STATUS:
	case EVENT_PSC_STATE:
	case EVENT_PSC_MISMATCH:
	case EVENT_PSC_FAILURE:
		return hear_protection(event, event->subject);
	case EVENT_SWITCHOVER: /* its domain's state says it */
	case EVENT_PW_CHANGED: /* these two are for signalling */
	case EVENT_PORT_CLOSED:
		return;
	case EVENT_VRF_STATUS:
	case EVENT_VRF_ROUTES_MID:
	case EVENT_VRF_ROUTES_HIGH:
	case EVENT_VRF_ROUTES_CLEARED:
	case EVENT_VRF_ILLEGAL_LABELS:
		return hear_vrf(event, event->subject);
	case EVENT_BGP_STATE:
	case EVENT_BGP_NOTICE:
		return hear_bgp(event, event->subject);
	}
}

void event_log_start(void)
{
	static struct event_listener listener = {.hear = hear};

	event_listen(&listener);
	log_listen(hear_log);
}

static void renew(struct ration *ration)
{
	if (ration->wanted > LINES_PER_WINDOW)
		ration->log("%s: %" PRIu64 " more, not logged one by one", ration->what,
			    ration->wanted - LINES_PER_WINDOW);
	ration->wanted = 0;
}

void event_log_tick(uint64_t now_ms)
{
	if (now_ms < window_ends_ms)
		return;
	window_ends_ms = now_ms + WINDOW_MS;
	for (size_t kind = 0; kind < ARRAY_SIZE(rations); kind++) {
		renew(&rations[kind][0]);
		renew(&rations[kind][1]);
	}
}
