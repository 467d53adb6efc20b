/* The life of rows that managers make: RowStatus and StorageType (RFC 2579). */
#pragma once

#include "mgmt/snmp/engine/change.h"

/* Drafts and waiting rows together. A waiting row lasts the five minutes that RFC 2579 suggests. */
enum { PENDING_ROWS_MAX = 4096, WAITING_ROW_MS = 5 * 60 * 1000 };

/* Does what one SET asks of a row of any table. */
MUST_CHECK bool row_apply(struct change *change);

/* Brings a row's record back into force. */
MUST_CHECK bool row_restore(const struct record *record);

/* Takes a row out of the model, and sets its record aside. */
MUST_CHECK bool row_evict(struct record *record);

/* Whether the record is of a row that the model has. */
bool row_is_in_force(const struct record *record);

/* Whether the row is to be stored, by what is kept or by its parent. Sets `edit.origin` so. */
bool row_find_storage(struct change *change);
