/* The values of `agi`, `saii` and `taii`. */
#pragma once

#include "config/schema.h"

#define AGI read_agi, write_agi
#define AII read_aii, write_aii

field_reader read_agi, read_aii;
field_writer write_agi, write_aii;
