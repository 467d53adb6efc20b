/* SNMPv2-MIB's system group and sysORTable (RFC 3418). */
#include "mgmt/snmp/system/system.h"

#include <unistd.h>

#include "base/clock.h"
#include "mgmt/snmp/agent/handoff.h"
#include "mgmt/snmp/agent/netsnmp.h"
#include "mgmt/snmp/table.h"

/* Layer 2 and layer 3. */
enum { SERVICES = 1 << 1 | 1 << 2 };

/* As in snmpd, a text that snmpd.conf gives is read-only. */
static struct label {
	enum mib_id id;
	const char *directive;
	bool is_configured, is_set;
	char configured[TEXT_SIZE], set[TEXT_SIZE];
} labels[] = {{sysContact, "sysContact"}, {sysName, "sysName"}, {sysLocation, "sysLocation"}};

static struct label *label_of(enum mib_id id)
{
	return &labels[id - sysContact];
}

static bool get_label(const struct label *label, struct mib_value *value)
{
	char host[TEXT_SIZE] = "";

	if (label->is_configured || label->is_set)
		return mib_text(value, label->is_configured ? label->configured : label->set);
	if (label->id == sysName)
		gethostname(host, sizeof host - 1);
	return mib_text(value, host);
}

static bool get(const struct mib_row *row UNUSED, enum mib_id id, struct mib_value *value)
{
	switch (id) {
	case sysDescr:
		return mib_text(value, "pewter " PEWTER_VERSION ", an MPLS provider-edge router");
	case sysObjectID:
		return mib_pointer(value, pewterRouter, NULL);
	case sysUpTime:
		return mib_time(value, clock_ms());
	case sysServices:
		return mib_number(value, SERVICES);
	case sysORLastChange:
		return mib_time(value, 0);
	default:
		return get_label(label_of(id), value);
	}
}

static bool check(enum mib_id id, const struct mib_value *value UNUSED)
{
	return !label_of(id)->is_configured ||
	       mib_refuse(id, MIB_NOT_WRITABLE, "snmpd.conf gives it");
}

static bool write_row(const struct mib_edit *edit)
{
	for (struct label *label = labels; label < labels + ARRAY_SIZE(labels); label++) {
		const struct mib_value *text = mib_given(edit, label->id);

		if (!text || label->is_configured)
			continue;
		txn_save(label->set, sizeof label->set);
		snprintf(label->set, sizeof label->set, "%s", text->text);
		TXN_SET(label->is_set, true);
	}
	return true;
}

static bool lends(const char *context UNUSED, struct span index UNUSED)
{
	return true;
}

MIB_TABLE(system_group) = {
	.columns = MIB_COLUMNS({sysDescr}, {sysObjectID}, {sysUpTime}, {sysContact},
			       {sysName, MIB_NOT_IN_FILE}, {sysLocation}, {sysServices},
			       {sysORLastChange}),
	.get = get,
	.lends = lends,
	.check = check,
	.write = write_row,
};

struct directive {
	const char *name, *text; /* with no name, none of them is given any more */
};

static void take_directive(void *subject)
{
	const struct directive *directive = subject;

	for (struct label *label = labels; label < labels + ARRAY_SIZE(labels); label++) {
		if (directive->name && strcasecmp(directive->name, label->directive) != 0)
			continue;
		label->is_configured = directive->name;
		snprintf(label->configured, sizeof label->configured, "%s", directive->text);
	}
}

static void parse(const char *name, char *text)
{
	if (strlen(text) >= TEXT_SIZE)
		config_perror("the text may have at most 255 bytes");
	else
		handoff_call(take_directive, &(struct directive){name, text});
}

static void forget(void)
{
	handoff_call(take_directive, &(struct directive){.text = ""});
}

void system_register_directives(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(labels); i++)
		register_app_config_handler(labels[i].directive, parse, forget, "TEXT");
}

static bool only_row(struct mib_row *row)
{
	row->number = row->number ?: 1;
	return row->number == 1;
}

static bool get_capabilities(const struct mib_row *row UNUSED, enum mib_id column,
			     struct mib_value *value)
{
	if (column == sysORID)
		return mib_pointer(value, pewterCapabilities, NULL);
	return column == sysORDescr ? mib_text(value, "The modules that pewter serves, and how")
				    : mib_time(value, 0);
}

MIB_TABLE(capabilities_table) = {
	.entry = sysOREntry,
	.rows = &(const struct mib_rows){.from = only_row},
	.get = get_capabilities,
};
