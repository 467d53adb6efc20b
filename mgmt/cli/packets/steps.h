/* From the notes on a packet to steps that people can read, with the names that things have now. */
#pragma once

#include "dataplane/observe/notes.h"
#include "mgmt/cli/row.h"

/* The field `steps`. */
void put_steps(struct row *row, const struct notebook *book);
