/* A SET: one transaction over all its bindings, whatever their order. */
#pragma once

#include "mgmt/snmp/engine/catalog.h"

struct set_binding {
	struct mib_binding binding;
	unsigned place; /* in the request */
	bool destroys, is_applied;
};

struct set_result {
	enum mib_error error;
	unsigned place; /* of the binding at fault */
};

/* Refuses, as mib_refuse() does, a value that no row could take. May redirect the binding. */
MUST_CHECK bool set_check(struct mib_binding *binding);

/* Applies checked bindings, which it sorts. Unless `commit`, it then takes everything back. */
struct set_result set_apply(struct set_binding *bindings, size_t count, bool commit);

/* Logs why the last step failed, and returns its error. */
enum mib_error set_report(const struct mib_binding *binding);

/* Destroys some of the rows that have waited too long to be activated. */
void set_expire_rows(uint64_t now_ms);
