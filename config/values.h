/* The kinds of value that settings have. Each macro follows the name and place of a field. */
#pragma once

#include "base/origin.h"
#include "config/printer.h"
#include "net/wire.h"

#define FLAG read_flag, write_flag
#define NUMBER(lowest, highest) read_number, write_number, .min = (lowest), .max = (highest)
#define CHOICE(list) read_choice, write_choice, .choices = (list)
#define INCOMING_LABEL NUMBER(LABEL_MIN, LABEL_MAX)
#define OUTGOING_LABELS read_labels, write_labels, .max = LABELS_MAX /* struct labels */
#define TRAFFIC_CLASS NUMBER(0, 7)

#define TEXT read_text, write_text /* copied into an array */
#define PASSWORD read_password     /* the same, but never printed or quoted */
#define NAME(size)                                                                                 \
	read_name, write_name, .min = 1, .max = (size)-1 /* a pointer into the document */

#define ADDRESS read_ip_address, write_ip_address
#define NEXT_HOP read_next_hop, write_ip_address /* an address; ::ffff:a.b.c.d is a.b.c.d */
#define PREFIX read_prefix, write_prefix         /* host bits stay */
#define MAC read_mac, write_mac
#define RD read_rd, write_rd
#define VPN_ID read_vpn_id, write_vpn_id

field_reader read_flag, read_number, read_choice, read_labels, read_text, read_name;
field_reader read_password;
field_reader read_ip_address, read_next_hop, read_prefix, read_mac, read_rd, read_vpn_id;

/* These are in writers.c. */
field_writer write_flag, write_number, write_choice, write_labels, write_text, write_name;
field_writer write_ip_address, write_prefix, write_mac, write_rd, write_vpn_id;

/* A list of texts on one line. */
bool write_texts(const char (*texts)[TEXT_SIZE], unsigned count, struct printer *out);

extern const struct choice ttl_modes[];
