/* The rows of mplsXCTable, for its notifications and for the tables that extend it. */
#pragma once

#include "mgmt/snmp/rows.h"

/* The items are struct xc. */
extern const struct mib_rows xc_rows;

struct origin *xc_origin(const struct mib_row *row);
