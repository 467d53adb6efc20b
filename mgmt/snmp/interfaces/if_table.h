/* What the tables that extend ifTable share. */
#pragma once

#include "fdb/bridge_port.h"
#include "mgmt/snmp/edit.h"

struct origin *iface_row_origin(const struct mib_row *row);

/* Writes MIB_FIELDs of struct iface_config. */
bool iface_row_write(const struct mib_edit *edit);

/* The bridge that a row of ifTable stands for, or NULL. */
static inline struct bridge *iface_bridge(const struct iface *iface)
{
	return iface->kind == IFACE_BRIDGE ? bridge_of_iface(iface) : NULL;
}
