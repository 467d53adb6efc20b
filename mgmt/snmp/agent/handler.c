#include "mgmt/snmp/agent/handler.h"

#include <stdlib.h>

#include "base/log.h"
#include "mgmt/snmp/agent/contexts.h"
#include "mgmt/snmp/agent/handoff.h"
#include "mgmt/snmp/agent/varbind.h"
#include "mgmt/snmp/engine/read.h"
#include "mgmt/snmp/engine/set.h"

enum {
	STEPS_PER_TURN = 2000, /* instances passed over before the event loop gets a turn */
	PRIORITY = 100,        /* ahead of snmpd's own IF-MIB, at 127 */
};

/* All the bindings of one PDU that are ours. */
struct batch {
	netsnmp_request_info *requests;
	netsnmp_pdu *pdu;
	int mode;
	struct context_name context;
};

static const struct subject *subject_for(const netsnmp_request_info *request)
{
	return request->subtree->reginfo->my_reg_void;
}

static enum mib_id resolve(const struct batch *batch, const netsnmp_request_info *request,
			   struct oid *index, bool *is_instance)
{
	struct oid name;

	oid_import(&name, request->requestvb->name, request->requestvb->name_length);
	return mib_resolve(subject_for(request), batch->context.s, span_of(&name), index,
			   is_instance);
}

static void answer_get(const struct batch *batch, netsnmp_request_info *request)
{
	struct oid index;
	struct mib_value value;
	bool is_instance;
	enum mib_id column = resolve(batch, request, &index, &is_instance);

	if (column && is_instance && mib_read(column, span_of(&index), &value))
		varbind_set_value(request->requestvb, column, &value);
	else
		netsnmp_request_set_error(request,
					  column ? SNMP_NOSUCHINSTANCE : SNMP_NOSUCHOBJECT);
}

/* What the view says of a whole column, so that it seldom has to be asked about each row. */
struct column_view {
	enum mib_id column;
	int verdict;
};

static struct column_view view_of(const struct batch *batch, netsnmp_variable_list *varbind,
				  enum mib_id column)
{
	const struct mib_definition *object = &mib_definitions[column];

	if (batch->pdu->version == SNMP_VERSION_1 && object->type == MIB_COUNTER64)
		return (struct column_view){column, VACM_NOTINVIEW};
	return (struct column_view){
		column, netsnmp_acm_check_subtree(batch->pdu, varbind->name, object->oid.size)};
}

/* If the whole column is hidden, moves `from` past it. */
static bool is_in_view(const struct batch *batch, netsnmp_variable_list *varbind,
		       struct column_view view, struct oid *from)
{
	const struct mib_definition *object = &mib_definitions[view.column];

	if (view.verdict != VACM_NOTINVIEW)
		return view.verdict == VACM_SUCCESS ||
		       !in_a_view(varbind->name, &varbind->name_length, batch->pdu, object->type);
	oid_set(from, object->oid);
	from->arcs[from->size - 1]++;
	return false;
}

static bool start_repetition(netsnmp_request_info *request)
{
	netsnmp_variable_list *done = request->requestvb, *next = done->next_variable;

	if (request->repeat <= 0 || !next)
		return false;
	request->repeat--;
	request->requestvb = next;
	snmp_set_var_objid(next, done->name, done->name_length);
	next->type = ASN_NULL;
	return true;
}

/* Fills all of a GETBULK's repetitions at once: net-snmp's own loop takes quadratic time. It then
 * does not check them all against the view, so that is done here. A binding that is left without
 * a value goes on to the next table. */
static void answer_next(const struct batch *batch, netsnmp_request_info *request)
{
	struct column_view view = {MIB_NONE};
	struct mib_instance found;
	struct oid from;

	oid_import(&from, request->requestvb->name, request->requestvb->name_length);
	if (!request->inclusive)
		oid_add(&from, 0);
	for (unsigned step = 0; step < STEPS_PER_TURN; step++) {
		if (!mib_seek(subject_for(request), batch->context.s, span_of(&from), &found))
			return;
		request->inclusive = 0;
		oid_after(&from, span_of(&found.name));
		varbind_set_name(request->requestvb, span_of(&found.name));
		if (view.column != found.column)
			view = view_of(batch, request->requestvb, found.column);
		if (!is_in_view(batch, request->requestvb, view, &from))
			continue;
		varbind_set_value(request->requestvb, found.column, &found.value);
		if (batch->mode != MODE_GETBULK || !start_repetition(request))
			return;
	}
	request->requestvb->type = ASN_PRIV_RETRY;
}

/* The first steps of RFC 3416 section 4.2.5, in its order. */
static enum mib_error take_binding(const struct batch *batch, const netsnmp_request_info *request,
				   struct mib_binding *binding)
{
	bool is_instance;

	binding->column = resolve(batch, request, &binding->index, &is_instance);
	if (!binding->column || mib_definitions[binding->column].access != MIB_WRITABLE ||
	    mib_is_lent(subject_for(request), batch->context.s))
		return MIB_NOT_WRITABLE;
	if (!varbind_get_value(request->requestvb, binding->column, &binding->value) ||
	    !set_check(binding))
		return set_report(binding);
	return is_instance ? MIB_NO_ERROR : MIB_NO_CREATION;
}

static struct set_result take_and_apply(const struct batch *batch, struct set_binding *bindings)
{
	unsigned count = 0;

	for (netsnmp_request_info *request = batch->requests; request; request = request->next) {
		enum mib_error error = take_binding(batch, request, &bindings[count].binding);

		bindings[count].place = count;
		if (error)
			return (struct set_result){error, count};
		count++;
	}
	return set_apply(bindings, count, batch->mode == MODE_SET_ACTION);
}

static bool answer_set(const struct batch *batch)
{
	netsnmp_request_info *request = batch->requests;
	size_t count = 1;

	for (const netsnmp_request_info *other = request->next; other; other = other->next)
		count++;

	struct set_binding *bindings = calloc(count, sizeof *bindings);
	struct set_result result = bindings ? take_and_apply(batch, bindings)
					    : (struct set_result){MIB_RESOURCE_UNAVAILABLE};

	free(bindings);
	for (; result.place > 0 && request->next; result.place--)
		request = request->next;
	if (result.error)
		netsnmp_request_set_error(request, result.error);
	return !result.error;
}

/* A SET is tried in its first phase and made in its third, so nothing stays open in between. */
static void answer(void *subject)
{
	static bool is_committed;
	static struct context_name tested_in; /* AgentX names it in the first phase only */
	struct batch *batch = subject;

	switch (batch->mode) {
	case MODE_SET_RESERVE1:
		tested_in = batch->context;
		is_committed = false;
		answer_set(batch);
		break;
	case MODE_SET_ACTION:
		batch->context = tested_in;
		is_committed = answer_set(batch);
		break;
	case MODE_SET_UNDO:
		if (!is_committed)
			break;
		log_warning("another agent failed its part of a SET; pewter's part stays in force");
		netsnmp_request_set_error(batch->requests, MIB_UNDO_FAILED);
		break;
	default:
		for (netsnmp_request_info *each = batch->requests; each; each = each->next)
			if (!each->processed)
				(batch->mode == MODE_GET ? answer_get : answer_next)(batch, each);
	}
}

static int handle(netsnmp_mib_handler *handler UNUSED,
		  netsnmp_handler_registration *registration UNUSED,
		  netsnmp_agent_request_info *info, netsnmp_request_info *requests)
{
	struct batch batch = {requests, info->asp->pdu, info->mode, context_of(info->asp->pdu)};

	if (batch.mode == MODE_SET_RESERVE2 || batch.mode == MODE_SET_COMMIT ||
	    batch.mode == MODE_SET_FREE)
		return SNMP_ERR_NOERROR;
	return handoff_call(answer, &batch) ? SNMP_ERR_NOERROR : SNMP_ERR_GENERR;
}

static bool describes_agent(const struct subject *subject)
{
	struct span name = mib_definitions[subject->id].oid;

	return span_starts_with(name, span_of(&OID(1, 3, 6, 1, 2, 1, 1))) ||  /* system */
	       span_starts_with(name, span_of(&OID(1, 3, 6, 1, 2, 1, 11))) || /* snmp */
	       span_starts_with(name, span_of(&OID(1, 3, 6, 1, 6)));          /* snmpV2 */
}

static bool register_subject(const struct subject *subject, int cache)
{
	oid name[OID_MAX];
	size_t size = oid_export(mib_definitions[subject->id].oid, name);
	netsnmp_handler_registration *registration =
		netsnmp_create_handler_registration(mib_name(subject->id), handle, name, size,
						    HANDLER_CAN_RWRITE | HANDLER_CAN_GETBULK);

	if (!registration)
		return false;
	registration->my_reg_void = (void *)subject;
	registration->priority = PRIORITY;
	registration->global_cacheid = cache;
	return netsnmp_register_handler(registration) == MIB_REGISTERED_OK;
}

bool handler_register(bool is_subagent)
{
	int cache = netsnmp_allocate_globalcacheid(); /* one for all: a PDU comes in one call */

	for_each_subject(subject)
		if (!(is_subagent && describes_agent(subject)) && !register_subject(subject, cache))
			return false;
	return true;
}
