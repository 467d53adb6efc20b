#include "mgmt/metrics/families.h"

static const struct metric_source
	interface = {show_interfaces, {{"name", "interface"}}, {"rx", "tx"}},
	described_interface = {show_interfaces,
			       {{"name", "interface"},
				{"ifindex"},
				{"kind"},
				{"vrf"},
				{"service"},
				{"description"}}},
	vpls = {show_vpls, {{"name", "vpls"}, {"index"}}, {"rx", "tx"}},
	vpws = {show_vpws, {{"name", "vpws"}, {"index"}}, {"rx", "tx"}},
	pseudowire = {show_pseudowires, {{"service"}, {"peer"}, {"id"}, {"index"}}, {"rx", "tx"}},
	vrf = {show_vrfs, {{"name", "vrf"}}},
	/* Prometheus keeps the label `instance` for the router. */
	tunnel = {show_tunnels,
		  {{"name", "tunnel"},
		   {"index"},
		   {"instance", "lsp"},
		   {"ingress_id"},
		   {"egress_id"}},
		  {"forward", "reverse"}},
	bfd = {show_bfd, {{"name", "session"}, {"index"}}, {"rx", "tx"}},
	meg = {show_megs, {{"name", "meg"}, {"index"}, {"me_index"}, {"point"}}},
	protection = {show_protection, {{"name", "domain"}, {"index"}}},
	kernel = {show_kernel, {{"vrf"}, {"netns"}}},
	ldp_session = {show_ldp_neighbors, {{"peer"}}, {"rx", "tx"}},
	ldp_discovery = {show_ldp_discovery, {{"name", "source"}, {"kind"}, {"peer"}}},
	bgp_session = {show_bgp_neighbors, {{"name", "neighbor"}}, {"rx", "tx"}},
	drop = {show_drops, {{"reason"}}}, worker = {show_workers, {{"worker"}, {"cpu"}}},
	usage = {show_usage, {{"what", "table"}}};

#define COUNTER .counter = true
#define TRAFFIC .counter = true, .both_ways = true
#define UP(source, what)                                                                           \
	{                                                                                          \
		&source, #source "_up", "up", "1 if the " what " is up."                           \
	}

// clang-format off
const struct metric_family metric_families[] = {
	UP(interface, "interface"),
	{&described_interface, "interface_mtu_bytes", "mtu",
	 "The MTU, with labels that describe the interface."},
	{&interface, "interface_speed_bytes", "speed_mbps", "Link speed, in bytes a second.",
	 .scale = 1e6 / 8},
	{&interface, "interface_packets", "packets", "Frames received and sent.", TRAFFIC},
	{&interface, "interface_bytes", "octets", "Bytes received and sent.", TRAFFIC},
	{&interface, "interface_errors", "errors", "Faulty frames.", TRAFFIC},
	{&interface, "interface_discards", "discards", "Sound frames that were dropped.", TRAFFIC},

	UP(vpls, "VPLS"),
	{&vpls, "vpls_macs", "mac_count", "Addresses in the MAC table."},
	{&vpls, "vpls_mac_capacity", "mac_capacity", "Addresses that the MAC table can hold."},
	{&vpls, "vpls_full_alarm", "alarm", "1 from the high watermark until the low one."},
	{&vpls, "vpls_packets", "packets", "Frames into and out of the VPLS.", TRAFFIC},
	{&vpls, "vpls_bytes", "octets", "Bytes into and out of the VPLS.", TRAFFIC},

	UP(vpws, "VPWS"),
	{&vpws, "vpws_packets", "packets", "Frames into and out of the VPWS.", TRAFFIC},
	{&vpws, "vpws_bytes", "octets", "Bytes into and out of the VPWS.", TRAFFIC},

	UP(pseudowire, "pseudowire"),
	{&pseudowire, "pseudowire_standby", "standby", "1 if it is down only to stand by."},
	{&pseudowire, "pseudowire_macs", "mac_count", "Addresses learned from the pseudowire."},
	{&pseudowire, "pseudowire_mac_limit", "mac_limit", "Its limit on them; 0 for none."},
	{&pseudowire, "pseudowire_packets", "packets", "Frames received and sent.", TRAFFIC},
	{&pseudowire, "pseudowire_bytes", "octets", "Bytes received and sent.", TRAFFIC},

	UP(vrf, "VRF"),
	{&vrf, "vrf_routes", "routes", "Routes in the VRF."},
	{&vrf, "vrf_max_routes", "max_routes", "Its limit on them, if it has one."},
	{&vrf, "vrf_illegal_labels", "illegal_labels", "Packets with an illegal label.", COUNTER},

	UP(tunnel, "tunnel"),
	{&tunnel, "tunnel_packets", "packets", "Packets carried.", TRAFFIC},
	{&tunnel, "tunnel_bytes", "octets", "Bytes carried.", TRAFFIC},
	{&tunnel, "tunnel_drops", "drops", "Packets dropped.", TRAFFIC},

	UP(bfd, "BFD session"),
	{&bfd, "bfd_ups", "ups", "Times that the session has come up.", COUNTER},
	{&bfd, "bfd_detection_seconds", "detection_us", "The detection time.", .scale = 1e-6},
	{&bfd, "bfd_packets", "packets", "Control packets received and sent.", TRAFFIC},

	UP(meg, "MEG of this point"),

	UP(protection, "protection domain"),
	{&protection, "protection_switched", "active", "1 if the protection path has the traffic.",
	 .equals = "protection"},
	{&protection, "protection_switchovers", "switchovers",
	 "Times that traffic has left the working path.", COUNTER},

	{&kernel, "kernel_up", "up", "1 if the table's network namespace is open."},
	{&kernel, "kernel_prefixes", "prefixes", "Prefixes that Linux has a route for."},
	{&kernel, "kernel_prefixes_waiting", "waiting", "Those that the table has no room for."},
	{&kernel, "kernel_readings", "readings", "Times that all routes were read.", COUNTER},
	{&kernel, "kernel_overruns", "overruns", "Times that changes went unheard.", COUNTER},

	{&ldp_discovery, "ldp_discovery_up", "up", "1 if the interface or target has an adjacency."},
	UP(ldp_session, "LDP session"),
	{&ldp_session, "ldp_session_ups", "ups", "Times that the session has come up.", COUNTER},
	{&ldp_session, "ldp_labels_received", "labels_received", "The peer's labels for prefixes."},
	{&ldp_session, "ldp_labels_sent", "labels_sent", "Labels for prefixes that the peer has."},
	{&ldp_session, "ldp_labels_refused", "labels_refused",
	 "Labels past the limit, in this session.", COUNTER},
	{&ldp_session, "ldp_messages", "messages", "Messages received and sent.", TRAFFIC},
	{&ldp_session, "ldp_notifications", "notifications", "Notifications received and sent.",
	 TRAFFIC},

	UP(bgp_session, "BGP session"),
	{&bgp_session, "bgp_session_ups", "ups", "Times that the session has come up.", COUNTER},
	{&bgp_session, "bgp_routes_received", "routes_received", "The neighbor's routes that are kept."},
	{&bgp_session, "bgp_routes_sent", "routes_sent", "Routes that the neighbor has been sent."},
	{&bgp_session, "bgp_max_routes", "max_routes", "The limit on the neighbor's routes."},
	{&bgp_session, "bgp_routes_refused", "routes_refused", "Routes past a limit.", COUNTER},
	{&bgp_session, "bgp_messages", "messages", "Messages received and sent.", TRAFFIC},
	{&bgp_session, "bgp_updates", "updates", "Updates received and sent.", TRAFFIC},
	{&bgp_session, "bgp_malformed_updates", "malformed_updates",
	 "Faulty updates that the session survived.", COUNTER},

	{&drop, "dropped_packets", "packets", "Packets dropped, by reason.", COUNTER},

	{&worker, "worker_packets", "packets", "Packets that the worker took in.", COUNTER},
	{&worker, "worker_busy_seconds", "busy_ns", "Time spent on packets.", COUNTER,
	 .scale = 1e-9},
	{&worker, "worker_awake_seconds", "awake_ns", "Time spent on packets or polling.", COUNTER,
	 .scale = 1e-9},

	{&usage, "table_entries", "used", "Entries in use."},
	{&usage, "table_capacity", "limit", "Entries that the table can hold."},
};
// clang-format on

const size_t metric_family_count = ARRAY_SIZE(metric_families);
