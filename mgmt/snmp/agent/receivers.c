#include "mgmt/snmp/agent/receivers.h"

#include <poll.h>

#include "base/clock.h"
#include "base/log.h"
#include "mgmt/snmp/agent/netsnmp.h"

enum { ROOM_WAIT_MS = 100, PROBE_WAIT_US = 1000000, PROBE_EVERY_MS = 10000 };

struct receiver {
	netsnmp_session *session; /* NULL once it is closed */
	int socket;
	bool takes_informs, is_stalled;
	uint64_t probe_due_ms;
	struct text name;
	struct receiver *next;
};

static struct receiver *receivers;

static void note_stalled(struct receiver *receiver, const char *how)
{
	if (!receiver->is_stalled)
		log_warning("the notification receiver %s %s, and misses notifications",
			    receiver->name.s, how);
	receiver->is_stalled = true;
}

static void note_well(struct receiver *receiver)
{
	if (receiver->is_stalled)
		log_info("the notification receiver %s is back", receiver->name.s);
	receiver->is_stalled = false;
}

static int hear(int what, netsnmp_session *session UNUSED, int request UNUSED, netsnmp_pdu *pdu,
		void *context)
{
	struct receiver *receiver = context;

	if (!receiver->session)
		return 1;
	if (what == NETSNMP_CALLBACK_OP_DISCONNECT) {
		receiver->session = NULL; /* net-snmp frees it */
		log_warning("the notification receiver %s has hung up; a reload connects again",
			    receiver->name.s);
	} else if (what == NETSNMP_CALLBACK_OP_TIMED_OUT) {
		note_stalled(receiver, "does not acknowledge informs");
	} else if (what == NETSNMP_CALLBACK_OP_RECEIVED_MESSAGE) {
		snmp_increment_statistic(STAT_SNMPINPKTS);
		if (pdu->command == SNMP_MSG_RESPONSE)
			note_well(receiver);
	}
	return 1;
}

static struct text name_of(netsnmp_transport *transport)
{
	char *whole = netsnmp_transport_peer_string(transport, NULL, 0);
	char *own_end = whole ? strstr(whole, "->") : NULL;

	if (own_end)
		*own_end = '\0';

	struct text name = text_of("%s", whole ?: "?");

	free(whole);
	return name;
}

static int add(int major UNUSED, int minor UNUSED, void *subject, void *context UNUSED)
{
	struct agent_add_trap_args *given = subject;
	netsnmp_session *session = given->ss;
	netsnmp_transport *transport = snmp_sess_transport(snmp_sess_pointer(session));
	struct receiver *receiver = transport ? malloc(sizeof *receiver) : NULL;

	given->rc = receiver ? SNMPERR_SUCCESS : SNMPERR_GENERR;
	if (!receiver)
		return 0;
	*receiver = (struct receiver){session, transport->sock, given->confirm,
				      .name = name_of(transport), .next = receivers};
	receivers = receiver;
	session->callback = hear;
	session->callback_magic = receiver;
	/* TCP loses nothing, and a repetition would not ask whether there is room. */
	if (transport->flags & NETSNMP_TRANSPORT_FLAG_STREAM) {
		session->timeout *= session->retries + 1;
		session->retries = 0;
	}
	return 0;
}

static bool has_room(struct receiver *receiver)
{
	struct pollfd room = {receiver->socket, POLLOUT};

	if (poll(&room, 1, receiver->is_stalled ? 0 : ROOM_WAIT_MS) > 0)
		return true;
	note_stalled(receiver, "has stopped reading");
	return false;
}

/* An SNMPv3 inform needs the receiver's engine ID (RFC 3414 section 4), and net-snmp can only ask
 * for that and wait. So it asks briefly, and seldom. */
static bool knows_engine(struct receiver *receiver)
{
	netsnmp_session *session = receiver->session;
	long timeout = session->timeout;
	int retries = session->retries;

	if (session->version != SNMP_VERSION_3 || session->securityEngineIDLen)
		return true;
	if (clock_ms() < receiver->probe_due_ms)
		return false;
	session->flags &= ~SNMP_FLAGS_DONT_PROBE;
	session->timeout = PROBE_WAIT_US;
	session->retries = 0;

	bool is_known = snmpv3_engineID_probe(snmp_sess_pointer(session), session) &&
			session->securityEngineIDLen;

	session->timeout = timeout;
	session->retries = retries;
	receiver->probe_due_ms = clock_ms() + PROBE_EVERY_MS;
	if (!is_known)
		note_stalled(receiver, "does not tell its engine ID");
	return is_known;
}

static void send_inform(struct receiver *receiver, netsnmp_pdu *model)
{
	netsnmp_pdu *pdu = knows_engine(receiver) ? snmp_clone_pdu(model) : NULL;

	if (!pdu)
		return;
	pdu->command = SNMP_MSG_INFORM;
	pdu->version = receiver->session->version;
	pdu->reqid = snmp_get_next_reqid();
	pdu->msgid = snmp_get_next_msgid();
	if (snmp_async_send(receiver->session, pdu, hear, receiver)) {
		snmp_increment_statistic(STAT_SNMPOUTTRAPS);
		snmp_increment_statistic(STAT_SNMPOUTPKTS);
	} else {
		snmp_free_pdu(pdu);
		note_stalled(receiver, "cannot be reached");
	}
}

/* Called twice for a notification: with its SNMPv1 form, and with its later one. */
static int send_all(int major UNUSED, int minor, void *subject, void *context UNUSED)
{
	netsnmp_pdu *model = subject;
	bool is_v1 = minor == SNMPD_CALLBACK_SEND_TRAP1;

	model->command = is_v1 ? SNMP_MSG_TRAP : SNMP_MSG_TRAP2;
	for (struct receiver *receiver = receivers; receiver; receiver = receiver->next) {
		if (!receiver->session || (receiver->session->version == SNMP_VERSION_1) != is_v1 ||
		    !has_room(receiver))
			continue;
		if (receiver->takes_informs && !is_v1) {
			send_inform(receiver, model);
		} else {
			note_well(receiver);
			send_trap_to_sess(receiver->session, model);
		}
	}
	return 0;
}

void receivers_take_over(void)
{
	snmp_register_callback(SNMP_CALLBACK_APPLICATION, SNMPD_CALLBACK_REGISTER_NOTIFICATIONS,
			       add, NULL);
	snmp_register_callback(SNMP_CALLBACK_APPLICATION, SNMPD_CALLBACK_SEND_TRAP1, send_all,
			       NULL);
	snmp_register_callback(SNMP_CALLBACK_APPLICATION, SNMPD_CALLBACK_SEND_TRAP2, send_all,
			       NULL);
}

void receivers_forget(void)
{
	while (receivers) {
		struct receiver *receiver = receivers;
		netsnmp_session *session = receiver->session;

		receivers = receiver->next;
		receiver->session = NULL; /* closing times its informs out */
		if (session)
			snmp_close(session);
		free(receiver);
	}
}
