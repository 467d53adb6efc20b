#include "tests/fuzz/manager.h"

#include "tests/fuzz/fuzz.h"

static bool is_found_by_get(const struct subject *subject, const char *context,
			    const struct mib_instance *instance)
{
	struct oid index;
	struct mib_value value;
	bool is_instance;

	return mib_resolve(subject, context, span_of(&instance->name), &index, &is_instance) ==
		       instance->column &&
	       is_instance && mib_read(instance->column, span_of(&index), &value);
}

void manager_walk(const struct subject *subject, const char *context, struct span from,
		  unsigned steps)
{
	struct mib_instance found;
	struct oid next;

	for (; steps > 0 && mib_seek(subject, context, from, &found); steps--) {
		if (span_order(span_of(&found.name), from) < 0)
			report_finding("GETNEXT goes backwards in %s", mib_name(found.column));
		if (!is_found_by_get(subject, context, &found))
			report_finding("GET lacks what GETNEXT finds in %s",
				       mib_name(found.column));
		from = oid_after(&next, span_of(&found.name));
	}
}
