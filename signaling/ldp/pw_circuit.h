/* Pseudowires as LDP knows them (RFC 8077).
 *
 * A circuit is what the two ends of a session have said about one FEC. The peer's mapping is kept
 * whether or not a pseudowire wants it. A claim ties one of the model's pseudowires to its circuit,
 * for as long as there is a session.
 *
 *   pw_hear.c   notes in circuits what the peer says
 *   pw_claim.c  tells the model what a circuit amounts to
 *   pw_speak.c  sends what makes a circuit agree with the model
 *   pw_macs.c   sends, obeys and passes on MAC withdrawals */
#pragma once

#include "fdb/pw.h"
#include "lsr/label_space.h"
#include "signaling/ldp/client.h"
#include "signaling/ldp/pw_message.h"

/* A peer's `client`. */
struct pw_session {
	struct ldp_peer *peer;
	struct index circuits; /* by FEC */
	struct list starved;   /* those for which no label was free */
	struct list due;       /* those that may have something to say */
};

struct circuit {
	struct index_node node;
	struct link in_due; /* or in `starved` */
	struct pw_session *session;
	struct pw_fec fec;   /* as our mapping has it */
	struct claim *claim; /* or NULL */
	struct list rivals;  /* watchers: the claims that wait for that one to leave */

	/* Each offer outlasts its label, as the last thing that was said. */
	enum { NOT_HEARD, HEARD, HEARD_WITHDRAWN, ASKED_AGAIN } theirs;
	enum { NOT_SENT, SENT, SENT_RELEASED } ours;
	struct pw_offer heard, sent;

	uint32_t withdrawn_label, unreleased; /* our last withdraw, and how many await a release */
	bool declined_control_word;           /* in our last mapping, by our own wish */
	bool is_requested;
	uint32_t request_id;
	bool was_forwarding, owes_flush;
	uint64_t flushed_in; /* the transaction that last obeyed an empty MAC list */
};

struct claim {
	struct pw *pw;
	struct address target;        /* that it holds, or none */
	struct circuit *circuit;      /* or NULL */
	struct pw_fec fec;            /* that `given` were for */
	struct former_label given[2]; /* the last without a control word, and the last with one */
	struct watch on_pw, on_rival;
	struct task follow;
};

/* pw_circuit.c */

MUST_CHECK bool pw_session_open(struct ldp_peer *peer);
void pw_session_close(struct ldp_peer *peer);

struct circuit *circuit_find(const struct pw_session *session, const struct pw_fec *fec);
struct circuit *circuit_create(struct pw_session *session, const struct pw_fec *fec);

/* The circuits that a message is about, one by one: `after` is NULL for the first. `is_ours` if it
 * is about our labels, and not the peer's. */
struct circuit *circuit_next_named(const struct pw_session *session,
				   const struct pw_message *message, bool is_ours,
				   const struct circuit *after);

/* Whether the peer has a mapping for it but for the type: raw against tagged. */
bool circuit_has_wrong_type(const struct circuit *circuit);

/* Has the model, and then the peer, told of a change. */
void circuit_changed(struct circuit *circuit);
void circuit_make_due(struct circuit *circuit);

/* Parts it from its claim, and has those that waited for it try again. */
void circuit_vacate(struct circuit *circuit);

/* Frees it if neither end has anything in it. */
void circuit_tidy(struct circuit *circuit);

/* Whether faults go by the status TLV, as far as is known (RFC 8077 section 6.3.3). */
static inline bool circuit_uses_status(const struct circuit *circuit)
{
	return circuit->claim->pw->config.status_tlv &&
	       (circuit->theirs == NOT_HEARD || circuit->heard.has_status);
}

/* pw_claim.c */

extern const struct pw_signaller ldp_pw_signaller;

void claims_review(const struct address *target);

/* Gives the pseudowire a local label for frames of this form, and returns it; 0 on failure. */
uint32_t claim_take_label(struct claim *claim, bool control_word);

/* Whether the peer is to have a mapping. */
bool claim_is_offered(const struct claim *claim);

/* pw_hear.c, pw_speak.c */

enum ldp_status pw_hear(struct ldp_peer *peer, const struct ldp_message *message,
			const struct ldp_label_message *said);
MUST_CHECK bool pw_speak(struct ldp_peer *peer);

/* Gives back the label of the peer's mapping. */
void circuit_send_release(const struct circuit *circuit);

/* pw_macs.c */

enum ldp_status pw_macs_hear(struct circuit *circuit, struct reader list);
void pw_macs_speak(struct circuit *circuit);

/* Notes the MACs of ports that close, and later tells the peers of their instances. */
void pw_macs_watch(const struct event *event);
void pw_macs_send_lost(void);
