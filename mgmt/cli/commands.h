/* The command table, from which come pewter's parser, its help, its columns, and pewterd's
 * dispatch. To add a command, add a line here and write the function that it names. */
#pragma once

#include "base/util.h"

/* In `columns`, "state" is the fields `up` and `reason` together. */
// clang-format off
#define COMMANDS(X) \
	X(show_interfaces, "show", "interfaces", .argument = "NAME", .noun = "interface", \
	  .help = "ports and VLANs, with their traffic", \
	  .columns = "name ifindex mac mtu vrf service addresses rx_packets tx_packets state description") \
	X(show_labels, "show", "labels", .argument = "LABEL", .noun = "label", \
	  .help = "incoming labels and what is done with each", \
	  .columns = "label interface action service paths packets state") \
	X(show_tunnels, "show", "tunnels", .argument = "NAME", .noun = "tunnel", \
	  .help = "tunnels, with the labels and traffic of each direction", \
	  .columns = "name index instance ingress egress role kind forward_label forward_push forward_packets reverse_label reverse_push reverse_packets state") \
	X(show_vpls, "show", "vpls", .argument = "NAME", .noun = "VPLS", \
	  .help = "VPLS instances and how full their MAC tables are", \
	  .columns = "name index attachments pseudowires mac_count mac_capacity alarm state description") \
	X(show_vpws, "show", "vpws", .argument = "NAME", .noun = "VPWS", \
	  .help = "point-to-point services", \
	  .columns = "name index attachments pseudowires mtu state description") \
	X(show_pseudowires, "show", "pseudowires", .argument = "SERVICE", .noun = "VPLS or VPWS", \
	  .help = "pseudowires, with their labels and traffic", \
	  .columns = "service name peer id role local_label remote_label mac_count rx_packets tx_packets state") \
	X(show_macs, "show", "macs", .argument = "VPLS", .noun = "VPLS", \
	  .help = "learned and static MAC addresses", \
	  .columns = "vpls mac port peer static") \
	X(show_vrfs, "show", "vrfs", .argument = "NAME", .noun = "VRF", \
	  .help = "VRFs, with their labels and route counts", \
	  .columns = "name rd label interfaces routes max_routes illegal_labels state description") \
	X(show_routes, "show", "routes", .argument = "VRF|global", .noun = "VRF", \
	  .help = "routes of the global table and of the VRFs", \
	  .columns = "vrf prefix type via interface transport_labels labels metric selected state") \
	X(show_neighbors, "show", "neighbors", .argument = "INTERFACE", .noun = "interface", \
	  .help = "ARP and ND entries", \
	  .columns = "interface address mac state") \
	X(show_bfd, "show", "bfd", .argument = "PEER|MEG", .noun = "BFD peer or MEG", \
	  .help = "BFD sessions, with their timers", \
	  .columns = "name index over interface interval_us detection_us ups rx_packets tx_packets state") \
	X(show_megs, "show", "megs", .argument = "NAME", .noun = "MEG", \
	  .help = "maintenance entity groups, with a row for each of their points", \
	  .columns = "name index service me type path mep_id peer_mep_id faults state") \
	X(show_protection, "show", "protection", ON_DOMAINS, \
	  .help = "protection domains, and which path has the traffic") \
	X(show_drops, "show", "drops", .argument = "REASON", .noun = "drop reason", \
	  .help = "dropped packets, by reason", \
	  .columns = "reason packets help", .dull_if_zero = "packets") \
	X(show_workers, "show", "workers", \
	  .help = "forwarding threads and their load", \
	  .columns = "worker cpu packets busy_ns awake_ns") \
	X(show_usage, "show", "usage", \
	  .help = "how much of each table and of memory is in use", \
	  .columns = "what used limit") \
	X(protection_lockout, "protection", "lockout", ON_DOMAINS, .acts = true, \
	  .help = "keep traffic on the working path") \
	X(protection_force, "protection", "force", ON_DOMAINS, .acts = true, \
	  .help = "keep traffic on the protection path") \
	X(protection_manual, "protection", "manual", ON_DOMAINS, .acts = true, \
	  .help = "move traffic to the protection path, until a path fails") \
	X(protection_clear, "protection", "clear", ON_DOMAINS, .acts = true, \
	  .help = "withdraw the command, or end the wait to restore")

#define ON_DOMAINS .argument = "NAME", .noun = "protection domain", \
	.columns = "name index working protection active psc sent received restore_in mismatches state"

/* These take time, and have words and options of their own; see ping.h. */
#define PROBE_COMMANDS(X) \
	X(ping, "ping", NULL, .probes = true, .help = "test that a target answers") \
	X(traceroute, "traceroute", NULL, .probes = true, .help = "list the hops to a target")
// clang-format on

#define COMMAND_ENUMERATOR(function, ...) COMMAND_##function,
enum { COMMANDS(COMMAND_ENUMERATOR) PROBE_COMMANDS(COMMAND_ENUMERATOR) COMMAND_COUNT };

enum { COMMAND_WORDS_MAX = 3 };

struct command {
	const char *words[COMMAND_WORDS_MAX + 1];
	const char *argument; /* the optional name that narrows it, as help shows it; or NULL */
	const char *noun;     /* what that name is of */
	const char *help;
	const char *columns;      /* the fields in the table for people */
	const char *dull_if_zero; /* that table leaves out rows where this field is 0 */
	bool probes;
	bool acts; /* it changes what is named, so there must be a name */
};

extern const struct command commands[COMMAND_COUNT];

/* Its words in full, such as "show macs". */
struct text command_text(const struct command *command);

/* Each word may be any unique abbreviation. `*name` becomes the word after them, or NULL. */
const struct command *command_parse(char *const words[], const char **name);
