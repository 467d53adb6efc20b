/* Messages wait in a peer's outbox for the commit, and then share PDUs. */
#include <stdlib.h>

#include "signaling/ldp/client.h"
#include "signaling/ldp/session.h"

enum { MESSAGE_HEADER = 4, SLICE = 1 << 16 };

struct writer ldp_begin(struct ldp_peer *peer, enum ldp_message_type type)
{
	static uint8_t bytes[LDP_PDU_MAX];
	struct writer message = {bytes, peer->session.max_pdu - LDP_PDU_HEADER};

	ldp_message_open(&message, type, ++peer->session.last_message_id);
	return message;
}

static bool make_room(struct ldp_outbox *outbox, size_t size)
{
	if (outbox->size + size <= outbox->room)
		return true;

	size_t room = 2 * (outbox->size + size);
	uint8_t *messages =
		outbox->size < STREAM_OUTPUT_MAX ? realloc(outbox->messages, room) : NULL;

	if (messages) {
		outbox->messages = messages;
		outbox->room = room;
	}
	return messages;
}

void ldp_send(struct ldp_peer *peer, struct writer *message)
{
	struct ldp_outbox *outbox = &peer->outbox;

	if (message->failed || peer->state == LDP_NONEXISTENT)
		return;
	if (outbox->size == 0)
		ldp_wake_at_commit();
	if (!make_room(outbox, message->size)) {
		peer->session.is_broken = true;
		return;
	}
	write_length(message, MESSAGE_HEADER - sizeof(uint16_t));
	memcpy(outbox->messages + outbox->size, message->bytes, message->size);
	TXN_SET(outbox->size, outbox->size + message->size);
}

bool ldp_has_room(const struct ldp_peer *peer)
{
	return peer->stream && peer->outbox.size < SLICE && !stream_is_full(peer->stream);
}

static size_t next_size(const struct reader *messages)
{
	return MESSAGE_HEADER + get16(messages->at + sizeof(uint16_t));
}

static void count(struct ldp_peer *peer, struct reader bytes)
{
	struct ldp_message message;
	struct ldp_notice notice;

	peer->messages_sent++;
	if (ldp_message_read(&bytes, &message) != LDP_SUCCESS || message.type != LDP_NOTIFICATION ||
	    ldp_notice_read(&message, &notice) != LDP_SUCCESS || notice.code >= LDP_STATUS_COUNT)
		return;
	peer->notices_sent++;
	ldp_figures.sent[notice.code]++;
}

static void send_pdu(struct ldp_peer *peer, struct reader *messages)
{
	uint8_t bytes[LDP_PDU_MAX];
	struct writer pdu = WRITER_INTO(bytes);
	size_t length = ldp_pdu_open(&pdu, &peer->own_id);

	do {
		struct reader message = read_part(messages, next_size(messages));

		write_bytes(&pdu, message.at, message.left);
		count(peer, message);
	} while (messages->left && pdu.size + next_size(messages) <= peer->session.max_pdu);
	write_length(&pdu, length);
	stream_send(peer->stream, bytes, pdu.size);
}

void ldp_outbox_flush(struct ldp_peer *peer)
{
	struct reader messages = {peer->outbox.messages, peer->outbox.size};

	while (peer->stream && messages.left)
		send_pdu(peer, &messages);
	free(peer->outbox.messages);
	peer->outbox = (struct ldp_outbox){0};
}
