/* The kinds of value that settings have. Each macro follows the name and place of a field. */
#pragma once

#include "config/schema.h"
#include "net/wire.h"

#define FLAG read_flag
#define NUMBER(lowest, highest) read_number, .min = (lowest), .max = (highest)
#define CHOICE(list) read_choice, .choices = (list)
#define INCOMING_LABEL NUMBER(LABEL_MIN, LABEL_MAX)
#define OUTGOING_LABELS read_labels, .max = LABELS_MAX /* struct labels */
#define TRAFFIC_CLASS NUMBER(0, 7)

#define TEXT read_text                                  /* copied into an array */
#define NAME(size) read_name, .min = 1, .max = (size)-1 /* a pointer into the document */

#define ADDRESS read_address
#define NEXT_HOP read_next_hop /* an address; ::ffff:a.b.c.d is a.b.c.d */
#define PREFIX read_prefix     /* host bits stay */
#define MAC read_mac
#define RD read_rd
#define VPN_ID read_vpn_id

/* In place of both: a setting that is planned. */
#define NOT_IN_THIS_VERSION 0, 0, read_unsupported

field_reader read_flag, read_number, read_choice, read_labels, read_text, read_name;
field_reader read_address, read_next_hop, read_prefix, read_mac, read_rd, read_vpn_id,
	read_unsupported;

extern const struct choice ttl_modes[];
