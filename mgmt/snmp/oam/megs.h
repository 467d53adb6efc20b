/* What the tables of MEGs share, with each other and with those that extend them. */
#pragma once

#include "mgmt/snmp/table.h"
#include "oam/meg.h"

extern const struct mib_rows meg_rows, me_rows;

struct origin *meg_origin(const struct mib_row *row);
struct origin *me_origin(const struct mib_row *row);
