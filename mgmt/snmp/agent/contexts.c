#include "mgmt/snmp/agent/contexts.h"

#include <stdlib.h>

#include "base/clock.h"
#include "fdb/bridge.h"
#include "mgmt/snmp/agent/handoff.h"
#include "mgmt/snmp/agent/varbind.h"
#include "mgmt/snmp/engine/read.h"

enum { TELLING_MS = 500 };

struct alias {
	struct context_name name;
	subtree_context_cache link;
	bool is_told; /* to the AgentX master */
};

struct aliases {
	struct alias *at;
	size_t count;
};

static struct aliases known;

/* The default context was made first, so it is the last of net-snmp's own. */
static void install(struct aliases aliases)
{
	subtree_context_cache *last = get_top_context_cache();

	while (*last->context_name)
		last = last->next;
	last->next = NULL;
	for (size_t i = 0; i < aliases.count; i++, last = last->next) {
		aliases.at[i].link =
			(subtree_context_cache){aliases.at[i].name.s, last->first_subtree};
		last->next = &aliases.at[i].link;
	}
}

/* Empty, and false, if no context could have this name. */
static bool name_from(struct context_name *name, const void *bytes, size_t size)
{
	bool is_legal = size < sizeof name->s && (size == 0 || !memchr(bytes, '\0', size));

	*name = (struct context_name){0};
	if (is_legal && size)
		memcpy(name->s, bytes, size);
	return is_legal;
}

/* How much of the community is `@name`. Only SNMPv1's traps have a use for this field. */
#define SUFFIX_SIZE(pdu) ((pdu)->specific_type)

static bool has_community(const netsnmp_pdu *pdu)
{
	return pdu->version == SNMP_VERSION_1 || pdu->version == SNMP_VERSION_2c;
}

struct context_name context_of(const netsnmp_pdu *pdu)
{
	size_t suffix = has_community(pdu) ? SUFFIX_SIZE(pdu) : 0;
	struct context_name name;

	if (suffix)
		name_from(&name, pdu->community + pdu->community_len - suffix + 1, suffix - 1);
	else
		name_from(&name, pdu->contextName, pdu->contextNameLen);
	return name;
}

static void keep_if_served(void *name)
{
	if (!mib_has_context(name))
		*(char *)name = '\0';
}

static bool is_served(const void *bytes, size_t size)
{
	struct context_name name;

	return size > 0 && name_from(&name, bytes, size) && handoff_call(keep_if_served, name.s) &&
	       *name.s;
}

static size_t find_suffix(const netsnmp_pdu *pdu)
{
	for (size_t at = 0; has_community(pdu) && at < pdu->community_len; at++)
		if (pdu->community[at] == '@' &&
		    is_served(pdu->community + at + 1, pdu->community_len - at - 1))
			return pdu->community_len - at;
	return 0;
}

/* `community@name` is judged as the community alone, which may be tied to a context. */
static int judge(const struct view_parameters *view)
{
	netsnmp_pdu *pdu = view->pdu;
	int type = pdu->command == SNMP_MSG_SET ? VACM_VIEW_WRITE : VACM_VIEW_READ;

	pdu->community_len -= SUFFIX_SIZE(pdu);

	int verdict = vacm_check_view_contents(pdu, view->name, view->namelen, view->check_subtree,
					       type, VACM_ANY_CONTEXT);

	pdu->community_len += SUFFIX_SIZE(pdu);
	if (!verdict && SUFFIX_SIZE(pdu) && pdu->contextNameLen &&
	    strcmp(pdu->contextName, context_of(pdu).s) != 0)
		return VACM_NOACCESS;
	return verdict;
}

static int admit(const struct view_parameters *view)
{
	static struct alias current;
	netsnmp_pdu *pdu = view->pdu;

	SUFFIX_SIZE(pdu) = find_suffix(pdu);

	int verdict = judge(view);

	if (verdict || pdu->contextNameLen == 0)
		return verdict;
	if (!is_served(pdu->contextName, pdu->contextNameLen))
		return VACM_NOSUCHCONTEXT;
	current.name = context_of(pdu);
	install((struct aliases){&current, 1});
	return VACM_SUCCESS;
}

static int check(int major UNUSED, int minor, void *parameters, void *context UNUSED)
{
	struct view_parameters *view = parameters;

	view->errorcode = minor == SNMPD_CALLBACK_ACM_CHECK_INITIAL ? admit(view) : judge(view);
	return view->errorcode;
}

void contexts_take_over_access(void)
{
	static const int checks[] = {SNMPD_CALLBACK_ACM_CHECK_INITIAL, SNMPD_CALLBACK_ACM_CHECK,
				     SNMPD_CALLBACK_ACM_CHECK_SUBTREE};

	netsnmp_set_lookup_cache_size(0); /* it would keep an entry for every name ever used */
	for (size_t i = 0; i < ARRAY_SIZE(checks); i++) {
		snmp_unregister_callback(SNMP_CALLBACK_APPLICATION, checks[i],
					 vacm_in_view_callback, NULL, 0);
		snmp_register_callback(SNMP_CALLBACK_APPLICATION, checks[i], check, NULL);
	}
}

static void list_served(void *list)
{
	struct aliases *served = list;

	served->at = calloc(vpls_instances.count + 1, sizeof *served->at);
	index_for_each(vpls, &vpls_instances, struct bridge) {
		const char *name = vpls->iface->name;

		if (served->at && *name && mib_has_context(name))
			served->count +=
				name_from(&served->at[served->count].name, name, strlen(name));
	}
}

static int name_order(const void *one, const void *other)
{
	return strcmp(one, other);
}

/* One registration covers all that a context has. */
static void tell(const struct alias *alias, int what)
{
	static const oid dot1d_bridge[] = {1, 3, 6, 1, 2, 1, 17};
	struct register_parameters registration = {(oid *)dot1d_bridge, OID_LENGTH(dot1d_bridge),
						   DEFAULT_MIB_PRIORITY,
						   .contextName = alias->name.s};

	snmp_call_callbacks(SNMP_CALLBACK_APPLICATION, what, &registration);
}

static struct alias *find(struct aliases aliases, const struct alias *like)
{
	return aliases.count ? bsearch(like, aliases.at, aliases.count, sizeof *like, name_order)
			     : NULL;
}

void contexts_tell_master(void)
{
	struct aliases old = known, served = {0};
	uint64_t deadline = clock_ms() + TELLING_MS;

	if (!handoff_call(list_served, &served) || !served.at)
		return;
	qsort(served.at, served.count, sizeof *served.at, name_order);
	for (struct alias *alias = served.at; alias < served.at + served.count; alias++)
		alias->is_told = find(old, alias) && find(old, alias)->is_told;
	known = served;
	install(known);
	for (size_t i = 0; i < known.count && clock_ms() < deadline; i++) {
		if (known.at[i].is_told)
			continue;
		known.at[i].is_told = true;
		tell(&known.at[i], SNMPD_CALLBACK_REGISTER_OID);
	}
	for (size_t i = 0; i < old.count && clock_ms() < deadline; i++)
		if (old.at[i].is_told && !find(known, &old.at[i]))
			tell(&old.at[i], SNMPD_CALLBACK_UNREGISTER_OID);
	free(old.at);
}

void contexts_forget_master(void)
{
	for (size_t i = 0; i < known.count; i++)
		known.at[i].is_told = false;
}
