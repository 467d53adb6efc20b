/* What the tables of BFD-STD-MIB (RFC 7331) share. */
#pragma once

#include "mgmt/snmp/table.h"
#include "oam/bfd_slot.h"

/* By bfdSessIndex. The items are struct bfd. */
extern const struct mib_rows bfd_rows;

/* IANAbfdSessStateTC counts from 1. */
static inline int bfd_state_number(const struct bfd *bfd)
{
	return bfd->condition.state + 1;
}
