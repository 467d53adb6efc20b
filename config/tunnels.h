/* The `tunnels` section. A tunnel is known by its name and its key together. */
#pragma once

#include "config/file.h"
#include "lsr/tunnel.h"

extern const struct schema tunnel_schema;

#define TUNNEL_NAME NAME(TEXT_SIZE)

MUST_CHECK bool tunnels_claim(const struct file *file);
void tunnels_prune(const struct file *file);
MUST_CHECK bool tunnels_apply(const struct file *file);

/* The key of the tunnel that `field` names. */
MUST_CHECK bool tunnel_named_in(const struct file *file, const char *name, const char *field,
				struct tunnel_key *key);

/* The same for an optional `tunnel` setting, whose `name` may be NULL. */
MUST_CHECK bool tunnel_chosen_in(const struct file *file, const char *name,
				 struct tunnel_choice *choice);

/* Once tunnels have their numbers: the ifIndex of the one that `tunnel` names. */
MUST_CHECK bool tunnel_ifindex_in(const struct file *file, const char *name, uint32_t *ifindex);

item_printer tunnel_print;
