/* What the tables of VPLS instances and of their pseudowire bindings share. */
#pragma once

#include "fdb/pw.h"
#include "mgmt/snmp/table.h"

/* By vplsConfigIndex. The items are struct bridge. */
extern const struct mib_rows vpls_rows;

struct origin *vpls_origin(const struct mib_row *row);

/* Writes MIB_FIELDs of struct bridge_config. */
bool vpls_write_fields(const struct mib_edit *edit);

/* For a table whose index starts with vplsConfigIndex: that instance, and a hook that admits rows
 * only while it is there. */
struct bridge *vpls_of(const struct mib_edit *edit);
bool vpls_admit_within(const struct mib_edit *edit);

/* By vplsConfigIndex and pwIndex. The items are struct bridge_port. */
extern const struct mib_rows binding_rows;

struct origin *binding_origin(const struct mib_row *row);

/* Writes MIB_FIELDs of struct bridge_port_config. */
bool binding_write_fields(const struct mib_edit *edit);
