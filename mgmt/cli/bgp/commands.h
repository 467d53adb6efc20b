/* BGP's lines of the command table. */
#pragma once

// clang-format off
#define ON_BGP_NEIGHBORS .argument = "ADDRESS", .noun = "BGP neighbor", .names_from = "show bgp neighbors"

#define BGP_COMMANDS(X) \
	X(show_bgp_neighbors, "show bgp neighbors", ON_BGP_NEIGHBORS, COUNTED, \
	  .help = "BGP sessions, and how many routes each carries", \
	  .columns = "name router_id session families ups seconds routes_received routes_sent state description") \
	X(show_bgp_routes, "show bgp routes", ON_BGP_NEIGHBORS, \
	  .help = "routes that neighbors have sent, and why any is not used", \
	  .columns = "family rd prefix neighbor next_hop label local_pref med as_path targets stale state") \
	X(show_bgp_advertised, "show bgp advertised", ON_BGP_NEIGHBORS, \
	  .help = "routes that this router offers, or that one neighbor was sent", \
	  .columns = "family rd prefix label local_pref med targets neighbors") \
	X(show_bgp_vrfs, "show bgp vrfs", .argument = "NAME", .noun = "VRF", .names_from = "show vrfs", \
	  .help = "what each VRF imports and exports, and why it advertises nothing", \
	  .columns = "name rd label imported waiting exported state") \
	X(show_bgp_vpls, "show bgp vpls", .argument = "NAME", .noun = "VPLS", .names_from = "show vpls", \
	  .help = "the sites and PEs that BGP knows of in each VPLS, and why any is down", \
	  .columns = "vpls ve_id vsi_id pe rd preference forwarder pseudowire local_label remote_label state") \
	X(show_bgp_blocks, "show bgp blocks", .argument = "NAME", .noun = "VPLS", .names_from = "show vpls", \
	  .help = "the label blocks that each VPLS announces", \
	  .columns = "vpls ve_id offset size base") \
	X(clear_bgp, "clear bgp", ON_BGP_NEIGHBORS, .needs_name = true, .acts = true, \
	  .help = "reset a BGP session", \
	  .options = OPTIONS({"refresh", 0, NULL, "keep the session, and exchange all routes again"}), \
	  .columns = "name done")
// clang-format on
