/* What the tables that extend ifTable share. */
#pragma once

#include "mgmt/snmp/edit.h"
#include "net/iface.h"

struct origin *iface_row_origin(const struct mib_row *row);

/* Writes MIB_FIELDs of struct iface_config. */
bool iface_row_write(const struct mib_edit *edit);

/* What a row of ifTable stands for; NULL if it is of another kind. */
struct bridge *iface_bridge(const struct iface *iface);
struct pw *iface_pw(const struct iface *iface);
