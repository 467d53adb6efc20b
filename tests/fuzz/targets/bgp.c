/* BGP, with all its families. Its own step is an UPDATE of path attributes, each of which is flags,
 * type and value, and ends at "||". So they can grow and shrink with their lengths kept right. */
#include "signaling/bgp/peer.h"
#include "tests/fuzz/peers.h"

enum { MARKER_SIZE = 16, LONG_LENGTH = 0x10 };

static const struct protocol bgp;

static void frame(struct writer *to, const struct address *peer UNUSED, struct reader message)
{
	for (unsigned i = 0; i < MARKER_SIZE; i++)
		write8(to, UINT8_MAX);
	write16(to, MARKER_SIZE + sizeof(uint16_t) + message.left);
	write_bytes(to, message.at, message.left);
}

/* `capabilities` are those of the OPEN. */
static void open_session(const struct address *peer, struct reader capabilities)
{
	uint8_t bytes[1 << 14];
	struct writer open = WRITER_INTO(bytes);

	streams_connect(peer, BGP_PORT);
	write_bytes(&open, "\1\4\xfd\xe8\0\x5a", 6);
	write_address(&open, peer);
	write_bytes(&open, (uint8_t[]){2 + capabilities.left, 2, capabilities.left}, 3);
	write_bytes(&open, capabilities.at, capabilities.left);
	peer_send(&bgp, peer, (struct reader){bytes, open.size});
	peer_send(&bgp, peer, BYTES("\4"));
}

static void write_attribute(struct writer *to, struct reader *from)
{
	uint8_t flags = read8(from), type = read8(from);
	const uint8_t *end = from->left ? memmem(from->at, from->left, "||", 2) : NULL;
	struct reader value = read_part(from, end ? (size_t)(end - from->at) : from->left);

	read16(from);
	flags |= value.left > UINT8_MAX ? LONG_LENGTH : 0;
	write8(to, flags);
	write8(to, type);
	if (flags & LONG_LENGTH)
		write8(to, value.left >> 8);
	write8(to, value.left);
	write_bytes(to, value.at, value.left);
}

static void send_update(const struct address *peer, struct reader attributes)
{
	uint8_t bytes[1 << 14];
	struct writer update = WRITER_INTO(bytes);

	write_bytes(&update, "\2\0\0\0\0", 5);
	while (attributes.left)
		write_attribute(&update, &attributes);
	write_length(&update, 3);
	peer_send(&bgp, peer, (struct reader){bytes, update.size});
}

static const struct protocol bgp = {BGP_PORT, open_session, frame, send_update};

static void run(struct reader input)
{
	peers_play(&bgp, input);
}

const struct target bgp_target = {"bgp", peers_start, run};
