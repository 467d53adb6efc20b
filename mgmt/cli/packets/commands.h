/* The commands that look at packets. */
#pragma once

// clang-format off
#define PACKET_COMMANDS(X) \
	X(trace, "trace", .argument = "FILTER", .free_words = true, .waits = true, \
	  .help = "show what is done with the next packets, and why any is dropped", \
	  .details = "Each packet that arrives and matches is shown with the decisions that were " \
		     "made as it was forwarded. " ABOUT_FILTERS, \
	  .columns = "packet port length outcome reason summary", \
	  .options = OPTIONS( \
		{"count", 'c', "N", "stop after this many packets; 10"}, \
		SELECTION_OPTIONS)) \
	X(capture, "capture", .argument = "FILTER", .free_words = true, .waits = true, \
	  .help = "write frames as pcapng, to a file or to a pipe", \
	  .details = "It runs until it is interrupted. Forwarding never waits for it: frames that " \
		     "a slow reader misses are counted. " ABOUT_FILTERS, \
	  .columns = "time_us interface direction length missed", \
	  .options = OPTIONS( \
		{"write", 'w', "FILE", "where to; standard output", .is_file = true}, \
		{"count", 'c', "N", "stop after this many frames"}, \
		{"direction", 0, "WAY", "which frames; both", .choices = "in out both"}, \
		{"snap-length", 's', "BYTES", "keep only so much of each frame"}, \
		SELECTION_OPTIONS))

#define SELECTION_OPTIONS \
	{"interface", 'i', "NAME", "only on this port or VLAN", .names_from = "show interfaces"}, \
	{"duration", 0, "SECONDS", "stop after this long"}, \
	{"outer", 0, NULL, "let the filter read the frame as it is on the wire"}

#define ABOUT_FILTERS \
	"A filter is written as for tcpdump. Unless it has the word vlan or mpls, " \
	"it reads the packet beneath any tags, labels and pseudowire."
// clang-format on
