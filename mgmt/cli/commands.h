/* The command table. From it come pewter's parser, help, completion, columns and man page, and
 * pewterd's dispatch. To add a command, add a line here and write what that line names. */
#pragma once

#include "mgmt/cli/bgp/commands.h"
#include "mgmt/cli/configuration/commands.h"
#include "mgmt/cli/packets/commands.h"
#include "mgmt/cli/ping_options.h"
#include "mgmt/cli/words.h"

/* Each of these names a show_function; see show.h. In `columns`, "state" is the fields `up` and
 * `reason` together. */
// clang-format off
#define TABLE_COMMANDS(X) \
	X(show_interfaces, "show interfaces", .argument = "NAME", .noun = "interface", \
	  .names_from = "show interfaces", COUNTED, \
	  .help = "ports and VLANs, with their traffic", \
	  .columns = "name ifindex mac mtu vrf service addresses host_tap rx_packets tx_packets state description") \
	X(show_labels, "show labels", .argument = "LABEL", .noun = "label", \
	  .names_from = "show labels", COUNTED, \
	  .help = "incoming labels and what is done with each", \
	  .columns = "label interface owner fec action service paths packets state") \
	X(show_tunnels, "show tunnels", .argument = "NAME", .noun = "tunnel", \
	  .names_from = "show tunnels", COUNTED, \
	  .help = "tunnels, with the labels and traffic of each direction", \
	  .columns = "name index instance ingress egress role kind forward_label forward_push forward_packets reverse_label reverse_push reverse_packets state") \
	X(show_vpls, "show vpls", .argument = "NAME", .noun = "VPLS", \
	  .names_from = "show vpls", COUNTED, \
	  .help = "VPLS instances and how full their MAC tables are", \
	  .columns = "name index attachments pseudowires mac_count mac_capacity alarm state description") \
	X(show_vpws, "show vpws", .argument = "NAME", .noun = "VPWS", \
	  .names_from = "show vpws", COUNTED, \
	  .help = "point-to-point services", \
	  .columns = "name index attachments pseudowires mtu state description") \
	X(show_pseudowires, "show pseudowires", .argument = "NAME|SERVICE", \
	  .noun = "pseudowire or service", .names_from = "show pseudowires,show vpls,show vpws", COUNTED, \
	  .help = "pseudowires, with their labels and traffic", \
	  .columns = "service name peer id role local_label remote_label mac_count rx_packets tx_packets state") \
	X(show_macs, "show macs", .argument = "VPLS", .noun = "VPLS", .names_from = "show vpls", \
	  .help = "learned and static MAC addresses", \
	  .columns = "vpls mac port peer static") \
	X(show_vrfs, "show vrfs", .argument = "NAME", .noun = "VRF", \
	  .names_from = "show vrfs", COUNTED, \
	  .help = "VRFs, with their labels and route counts", \
	  .columns = "name rd label interfaces routes max_routes illegal_labels state description") \
	X(show_routes, "show routes", .argument = "VRF|global", .noun = "VRF", \
	  .names_from = "show vrfs", .choices = "global", \
	  .help = "routes of the global table and of the VRFs", \
	  .columns = "vrf prefix type source via interface transport_labels labels metric selected state") \
	X(show_kernel, "show kernel", \
	  .help = "tables that have host taps, and how many routes Linux gives each", \
	  .columns = "vrf netns prefixes waiting readings overruns state") \
	X(show_neighbors, "show neighbors", .argument = "INTERFACE", .noun = "interface", \
	  .names_from = "show interfaces", \
	  .help = "ARP and ND entries", \
	  .columns = "interface address mac state reason") \
	X(show_ldp_discovery, "show ldp discovery", .argument = "INTERFACE|ADDRESS", \
	  .noun = "LDP interface or target", .names_from = "show ldp discovery", \
	  .help = "where LDP hellos are sent, and who is heard there", \
	  .columns = "name kind peer from hold_time expires_in refused state detail") \
	X(show_ldp_neighbors, "show ldp neighbors", ON_LDP_PEERS, \
	  .help = "LDP peers and their sessions", \
	  .columns = "peer transport role session seconds md5 labels_received labels_sent state detail") \
	X(show_ldp_addresses, "show ldp addresses", ON_LDP_PEERS, \
	  .help = "the addresses that LDP peers say they have", \
	  .columns = "peer address") \
	X(show_ldp_bindings, "show ldp bindings", .argument = "PREFIX", .noun = "LDP prefix", \
	  .names_from = "show ldp bindings", \
	  .help = "the labels of each prefix: this router's and its LDP peers'", \
	  .columns = "prefix local_label peer remote_label in_use state") \
	X(show_bfd, "show bfd", .argument = "PEER|MEG", .noun = "BFD peer or MEG", \
	  .names_from = "show bfd", COUNTED, \
	  .help = "BFD sessions, with their timers", \
	  .columns = "name index over interface interval_us detection_us ups rx_packets tx_packets state") \
	X(show_megs, "show megs", .argument = "NAME", .noun = "MEG", .names_from = "show megs", \
	  .help = "maintenance entity groups, with a row for each of their points", \
	  .columns = "name index service me type path mep_id peer_mep_id faults state me_reason") \
	X(show_protection, "show protection", ON_DOMAINS, COUNTED, \
	  .help = "protection domains, and which path has the traffic") \
	BGP_COMMANDS(X) \
	X(show_drops, "show drops", .argument = "REASON", .noun = "drop reason", \
	  .names_from = "show drops", COUNTED, \
	  .help = "dropped packets, by reason", \
	  .columns = "reason packets help", .dull_if_zero = "packets") \
	X(show_workers, "show workers", COUNTED, \
	  .help = "forwarding threads and their load", \
	  .columns = "worker cpu packets busy_ns awake_ns") \
	X(show_usage, "show usage", \
	  .help = "how much of each table and of memory is in use", \
	  .columns = "what used limit") \
	X(protection_lockout, "protection lockout", ON_DOMAINS, .needs_name = true, .acts = true, \
	  .help = "keep traffic on the working path") \
	X(protection_force, "protection force", ON_DOMAINS, .needs_name = true, .acts = true, \
	  .help = "keep traffic on the protection path") \
	X(protection_manual, "protection manual", ON_DOMAINS, .needs_name = true, .acts = true, \
	  .help = "move traffic to the protection path, until a path fails") \
	X(protection_clear, "protection clear", ON_DOMAINS, .needs_name = true, .acts = true, \
	  .help = "withdraw the command, or end the wait to restore") \
	X(clear_ldp, "clear ldp", ON_LDP_PEERS, .needs_name = true, .acts = true, \
	  .help = "end an LDP session, so that it is set up afresh", \
	  .columns = "peer was_up") \
	X(clear_macs, "clear macs", .argument = "VPLS", .noun = "VPLS", .names_from = "show vpls", \
	  .acts = true, .help = "forget learned MAC addresses", \
	  .details = "Static addresses stay. With no name it clears every VPLS.", \
	  .options = OPTIONS( \
		{"port", 0, "NAME", "only those of this attachment or pseudowire", \
		 .names_from = "show interfaces,show pseudowires"}, \
		{"mac", 0, "ADDRESS", "only this one"}), \
	  .columns = "vpls removed")

#define ON_DOMAINS .argument = "NAME", .noun = "protection domain", .names_from = "show protection", \
	.columns = "name index working protection active psc sent received restore_in mismatches state"
#define ON_LDP_PEERS .argument = "PEER", .noun = "LDP peer", .names_from = "show ldp neighbors"
#define COUNTED .options = OPTIONS({"since-start", 0, NULL, "count as if nothing had been cleared"})

/* Each of these names a NAME_source in pewterd and a NAME_view in pewter; see source.h and view.h. */
#define STREAM_COMMANDS(X) \
	CONFIGURATION_COMMANDS(X) \
	X(ping, "ping", PING_GRAMMAR, .help = "test that a target answers") \
	X(traceroute, "traceroute", PING_GRAMMAR, .help = "list the hops to a target") \
	PACKET_COMMANDS(X) \
	X(show_faults, "show faults", \
	  .help = "everything that is down, and why", \
	  .columns = "kind name within reason") \
	X(clear_counters, "clear counters", .argument = "NAME", .noun = "counted object", \
	  .names_from = "show interfaces,show vpls,show vpws,show pseudowires,show vrfs,show tunnels", \
	  .acts = true, .help = "count from zero in the show commands", \
	  .details = "A name clears the rows that it would pick in any show command. " \
		     "The counters of SNMP and of the metrics go on.", \
	  .options = OPTIONS({"of", 0, "TABLE", "only those of one show command", .choices = \
		"interfaces labels tunnels vpls vpws pseudowires vrfs bgp bfd protection drops workers"}), \
	  .columns = "table cleared") \
	X(monitor, "monitor", .argument = "KIND...", .free_words = true, .waits = true, \
	  .choices = "interface cross-connect tunnel pseudowire vpls vpws vrf ldp bfd meg protection bgp log", \
	  .help = "print events as they happen", \
	  .details = "It runs until it is interrupted. The kind \"log\" is the log's other lines, " \
		     "such as those of a reload. A reader that falls behind is told how many " \
		     "events it missed.", \
	  .options = OPTIONS({"count", 'c', "N", "stop after this many events"})) \
	X(top, "top", .waits = true, \
	  .help = "live rates of ports, services and workers, and how full tables are", \
	  .details = "On a terminal it redraws the screen until q is pressed. " \
		     "In a pipe, or with a count, it prints one whole sample after another.", \
	  .options = OPTIONS( \
		{"count", 'c', "N", "stop after this many samples"}, \
		{"interval", 'i', "SECONDS", "from one sample to the next; 1"}))
// clang-format on

#define COMMANDS(X) TABLE_COMMANDS(X) STREAM_COMMANDS(X)

#define COMMAND_ENUMERATOR(id, ...) COMMAND_##id,
enum { COMMANDS(COMMAND_ENUMERATOR) COMMAND_COUNT };

/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the tables give these in order */
struct command_option {
	const char *name;
	char letter;       /* or 0 */
	const char *value; /* as help shows it; NULL for a flag */
	const char *help;
	const char *names_from; /* the commands, with commas between, whose rows complete it */
	const char *choices;    /* the words that it may be */
	bool is_file;
};

#define OPTIONS(...) ((const struct command_option[]){__VA_ARGS__, {0}})

struct command {
	const char *words;
	const char *help, *details;
	const char *argument;             /* the name that narrows it, as help shows it; or NULL */
	const char *noun;                 /* what that name is of */
	const char *names_from, *choices; /* what completes it, as for an option */
	const struct command_option *keywords; /* those that may begin its free words */
	const struct command_option *options;
	const char *columns;      /* the fields in the table for people */
	const char *dull_if_zero; /* that table leaves out rows where this field is 0 */
	bool needs_name;
	bool free_words; /* it takes any words instead of a name */
	bool waits;      /* its rows come over time, until an interrupt at the latest */
	bool acts;       /* it changes the router */
};

extern const struct command commands[COMMAND_COUNT];
extern const struct command_option common_options[];

/* pewter's exit status. */
enum outcome { OUTCOME_DONE, OUTCOME_FAILED, OUTCOME_USAGE, OUTCOME_UNREACHABLE, OUTCOME_COUNT };

extern const char *const outcome_meanings[OUTCOME_COUNT];

#define commands_for_each(each)                                                                    \
	for (const struct command *each = commands; each < commands + COMMAND_COUNT; each++)

/* `list` may be NULL. */
#define options_for_each(option, list)                                                             \
	for (const struct command_option *option = (list); option && option->name; option++)

/* Both take words in full, and give NULL if there is none. */
const struct command *command_named(const char *words);
const struct command_option *option_named(const struct command_option *options, const char *name);

/* What follows `path` in the command's words, or NULL if they do not begin with those. */
const char *command_after(const struct command *command, const char *path);

/* The words that can follow `path` in any command. */
struct words commands_next(const char *path);

/* As help shows them: "show macs [VPLS]" and "-c, --count N". */
struct text command_usage(const struct command *command);
struct text option_usage(const struct command_option *option);
