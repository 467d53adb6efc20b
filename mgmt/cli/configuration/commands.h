/* The commands that print the configuration and change it. */
#pragma once

// clang-format off
#define CONFIGURATION_COMMANDS(X) \
	X(show_config, "show config", \
	  .help = "what is in force, as a configuration file", \
	  .details = "It includes what was made over SNMP. Whatever a file cannot say is in a " \
		     "comment that tells why.") \
	X(reload, "reload", .acts = true, \
	  .help = "read the configuration file again, and apply the difference", \
	  .details = "If anything in the file is wrong, or needs a restart, nothing changes and " \
		     "the exit status is 1.", \
	  .options = OPTIONS( \
		{"dry-run", 0, NULL, "print the difference, and change nothing"}, \
		{"confirm", 0, "SECONDS", "roll back unless \"reload confirm\" follows in time"})) \
	X(confirm, "reload confirm", .acts = true, .help = "keep the reload that is on trial") \
	X(rollback, "reload rollback", .acts = true, \
	  .help = "undo the reload that is on trial, without waiting")
// clang-format on
