#include "oam/echo_fec.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/error.h"

static const struct form {
	uint16_t type;
	enum fec_kind kind;
	enum family family;
} forms[] = {
	{1, FEC_LDP, FAMILY_IPV4},
	{2, FEC_LDP, FAMILY_IPV6},
	{3, FEC_FOREIGN}, /* RSVP */
	{4, FEC_FOREIGN},
	{6, FEC_VPN, FAMILY_IPV4},
	{7, FEC_VPN, FAMILY_IPV6},
	{8, FEC_ENDPOINT},
	{9, FEC_FOREIGN}, /* FEC 128 with no sender */
	{10, FEC_128, FAMILY_IPV4},
	{11, FEC_129, FAMILY_IPV4},
	{12, FEC_BGP, FAMILY_IPV4},
	{13, FEC_BGP, FAMILY_IPV6},
	{14, FEC_GENERIC, FAMILY_IPV4},
	{15, FEC_GENERIC, FAMILY_IPV6},
	{16, FEC_NIL},
	{22, FEC_STATIC_LSP},
	{23, FEC_STATIC_PW},
	{24, FEC_128, FAMILY_IPV6},
	{25, FEC_129, FAMILY_IPV6},
};

struct echo_node echo_node_read(struct reader *from)
{
	uint64_t both = read64(from);

	return (struct echo_node){both >> 32, both};
}

void echo_node_write(struct writer *to, const struct echo_node *node)
{
	write32(to, node->global);
	write32(to, node->node);
}

struct text echo_node_text(const struct echo_node *node)
{
	struct address address = echo_node_address(node);

	return node->global ? text_of("%u::%s", node->global, address_text(&address).s)
			    : address_text(&address);
}

bool echo_node_parse(const char *text, struct echo_node *node)
{
	char *end;
	unsigned long long global = strtoull(text, &end, 10);
	bool has_global = isdigit((unsigned char)*text) && strncmp(end, "::", 2) == 0;
	struct address address;

	if (!address_parse(has_global ? end + 2 : text, &address) ||
	    address.family != FAMILY_IPV4 || !raw32(address.bytes) || global > UINT32_MAX)
		return fail(ERROR_INVALID, NULL,
			    "\"%.64s\" is not a node such as 65000::192.0.2.1 or 192.0.2.1", text);
	*node = (struct echo_node){has_global ? global : 0, get32(address.bytes)};
	return true;
}

static struct prefix read_prefix(struct reader *from, enum family family)
{
	struct address address = read_address(from, family);
	unsigned length = read8(from);

	from->failed |= length > 8 * family_size(family);
	return prefix_network(&address, from->failed ? 0 : length);
}

static void read_128(struct reader *from, enum family family, struct fec *fec)
{
	fec->pw.sender = read_address(from, family);
	fec->pw.remote = read_address(from, family);
	fec->pw.id = read32(from);
	fec->pw.type = read16(from);
}

/* False if it is longer than any of ours can be. */
static bool read_attachment_id(struct reader *from, struct attachment_id *id)
{
	*id = (struct attachment_id){.type = read8(from)};

	struct reader value = read_part(from, read8(from));

	if (value.left > sizeof id->bytes)
		return false;
	id->size = value.left;
	read_bytes(&value, id->bytes, id->size);
	return true;
}

static void read_129(struct reader *from, enum family family, struct fec *fec)
{
	struct pw_ends *ends = &fec->pw.ends;
	struct attachment_id *ids[] = {&ends->group, &ends->local, &ends->remote};

	fec->pw.sender = read_address(from, family);
	fec->pw.remote = read_address(from, family);
	fec->pw.type = read16(from);
	for (unsigned i = 0; i < ARRAY_SIZE(ids); i++)
		if (!read_attachment_id(from, ids[i]))
			fec->kind = FEC_FOREIGN;
}

static void read_endpoint(struct reader *from, struct fec *fec)
{
	fec->endpoint.rd = read64(from);
	fec->endpoint.sender = read16(from);
	fec->endpoint.receiver = read16(from);
	fec->endpoint.type = read16(from);
}

static void read_static_lsp(struct reader *from, struct fec *fec)
{
	fec->source.node = echo_node_read(from);
	fec->source.number = read16(from);
	fec->lsp = read16(from);
	fec->destination.node = echo_node_read(from);
	fec->destination.number = read16(from);
	read16(from);
}

static void read_static_pw(struct reader *from, struct fec *fec)
{
	fec->service = read64(from);
	fec->source.node = echo_node_read(from);
	fec->source.number = read32(from);
	fec->destination.node = echo_node_read(from);
	fec->destination.number = read32(from);
}

static enum echo_reading read_fec(struct reader *from, const struct form *form, struct fec *fec)
{
	fec->kind = form->kind;
	switch (fec->kind) {
	case FEC_FOREIGN:
		return ECHO_UNDERSTOOD;
	case FEC_NIL:
		fec->label = read32(from) >> LABEL_SHIFT;
		break;
	case FEC_128:
		read_128(from, form->family, fec);
		break;
	case FEC_129:
		read_129(from, form->family, fec);
		break;
	case FEC_ENDPOINT:
		read_endpoint(from, fec);
		break;
	case FEC_STATIC_LSP:
		read_static_lsp(from, fec);
		break;
	case FEC_STATIC_PW:
		read_static_pw(from, fec);
		break;
	default:
		fec->rd = fec->kind == FEC_VPN ? read64(from) : 0;
		fec->prefix = read_prefix(from, form->family);
	}
	/* The RFC draws the padding as a field, and some senders count it in the length. */
	return from->failed || from->left >= TLV_ALIGNMENT ? ECHO_MALFORMED : ECHO_UNDERSTOOD;
}

static enum echo_reading read_element(struct tlv *tlv, struct fec_stack *stack)
{
	for (const struct form *form = forms; form < forms + ARRAY_SIZE(forms); form++)
		if (form->type == tlv->type)
			return stack->count == FECS_MAX
				       ? ECHO_MALFORMED
				       : read_fec(&tlv->value, form, &stack->at[stack->count++]);
	return tlv_unknown(tlv);
}

enum echo_reading fec_stack_read(struct reader value, struct fec_stack *stack)
{
	enum echo_reading reading = ECHO_UNDERSTOOD;

	for (struct tlv tlv; tlv_next(&value, &tlv);)
		reading = worse_reading(reading, read_element(&tlv, stack));
	return worse_reading(reading, reading_of(&value));
}

static void write_128(struct writer *to, const struct fec *fec)
{
	write_address(to, &fec->pw.sender);
	write_address(to, &fec->pw.remote);
	write32(to, fec->pw.id);
	write16(to, fec->pw.type);
}

static void write_attachment_id(struct writer *to, const struct attachment_id *id)
{
	write8(to, id->type);
	write8(to, id->size);
	write_bytes(to, id->bytes, id->size);
}

static void write_129(struct writer *to, const struct fec *fec)
{
	write_address(to, &fec->pw.sender);
	write_address(to, &fec->pw.remote);
	write16(to, fec->pw.type);
	write_attachment_id(to, &fec->pw.ends.group);
	write_attachment_id(to, &fec->pw.ends.local);
	write_attachment_id(to, &fec->pw.ends.remote);
}

static void write_endpoint(struct writer *to, const struct fec *fec)
{
	write64(to, fec->endpoint.rd);
	write16(to, fec->endpoint.sender);
	write16(to, fec->endpoint.receiver);
	write16(to, fec->endpoint.type);
}

static void write_static_lsp(struct writer *to, const struct fec *fec)
{
	echo_node_write(to, &fec->source.node);
	write16(to, fec->source.number);
	write16(to, fec->lsp);
	echo_node_write(to, &fec->destination.node);
	write16(to, fec->destination.number);
	write16(to, 0);
}

static void write_static_pw(struct writer *to, const struct fec *fec)
{
	write64(to, fec->service);
	echo_node_write(to, &fec->source.node);
	write32(to, fec->source.number);
	echo_node_write(to, &fec->destination.node);
	write32(to, fec->destination.number);
}

static void write_value(struct writer *to, const struct fec *fec)
{
	switch (fec->kind) {
	case FEC_NIL:
		return write32(to, fec->label << LABEL_SHIFT);
	case FEC_128:
		return write_128(to, fec);
	case FEC_129:
		return write_129(to, fec);
	case FEC_ENDPOINT:
		return write_endpoint(to, fec);
	case FEC_STATIC_LSP:
		return write_static_lsp(to, fec);
	case FEC_STATIC_PW:
		return write_static_pw(to, fec);
	default:
		if (fec->kind == FEC_VPN)
			write64(to, fec->rd);
		write_address(to, &fec->prefix.address);
		write8(to, fec->prefix.length);
	}
}

static uint16_t type_of(const struct fec *fec)
{
	const struct address *address = fec_is_ldp_pw(fec) ? &fec->pw.remote : &fec->prefix.address;

	for (const struct form *form = forms; form < forms + ARRAY_SIZE(forms); form++)
		if (form->kind == fec->kind && (!form->family || form->family == address->family))
			return form->type;
	return 0;
}

void fec_stack_write(struct writer *to, const struct fec_stack *stack)
{
	for (const struct fec *fec = stack->at; fec < stack->at + stack->count; fec++) {
		size_t opened = tlv_open(to, type_of(fec));

		write_value(to, fec);
		tlv_close(to, opened);
	}
}
