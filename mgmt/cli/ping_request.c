#include "mgmt/cli/ping_request.h"

#include <ctype.h>
#include <stdlib.h>

#include "mgmt/cli/ping_options.h"

/* An interval and a timeout together are shorter than the silence that pewter puts up with. */
enum { COUNT_MAX = 10000, WAIT_MIN_MS = 10, WAIT_MAX_MS = 10000 };

struct word {
	const char *text;
	int value;
	unsigned targets; /* a bit for each kind that it suits */
};

#define ONLY(kind) (1U << TARGET_##kind)
#define BY_CHANNEL (ONLY(TUNNEL) | ONLY(PSEUDOWIRE))
#define LABELLED (~ONLY(ADDRESS))

static bool read_number(const char *text, unsigned least, unsigned most, unsigned *number)
{
	char *end;
	unsigned long long value = strtoull(text, &end, 10);

	*number = value;
	return (isdigit((unsigned char)*text) && !*end && value >= least && value <= most) ||
	       fail(ERROR_INVALID, NULL, "must be a number from %u to %u", least, most);
}

static bool read_seconds(const char *text, unsigned *ms)
{
	char *end;
	double value = strtod(text, &end) * 1000;

	if (*end || !(value >= WAIT_MIN_MS && value <= WAIT_MAX_MS))
		return fail(ERROR_INVALID, NULL, "must be from %g to %g seconds", WAIT_MIN_MS / 1e3,
			    WAIT_MAX_MS / 1e3);
	*ms = (unsigned)value;
	return true;
}

static bool suits(const struct ping_request *request, unsigned targets)
{
	return targets & 1U << request->plan.target.kind ||
	       fail(ERROR_INVALID, NULL, "does not apply to this kind of target");
}

/* The value of one of the words that suit the target, or 0. */
static int choose(const struct ping_request *request, const char *text, const struct word *words)
{
	struct text choices = {""};

	for (; words->text; words++) {
		if (!suits(request, words->targets))
			continue;
		if (strcmp(words->text, text) == 0)
			return words->value;
		choices = text_of("%s%s%s", choices.s, *choices.s ? ", " : "", words->text);
	}
	return *choices.s && fail(ERROR_INVALID, NULL, "must be one of %s", choices.s);
}

static bool read_count(struct ping_request *request, const char *text)
{
	return request->plan.trace
		       ? fail(ERROR_INVALID, NULL, "is for ping; --ttl bounds a traceroute")
		       : read_number(text, 1, COUNT_MAX, &request->count);
}

static bool read_interval(struct ping_request *request, const char *text)
{
	return read_seconds(text, &request->interval_ms);
}

static bool read_timeout(struct ping_request *request, const char *text)
{
	return read_seconds(text, &request->timeout_ms);
}

static bool read_size(struct ping_request *request, const char *text)
{
	return read_number(text, 1, IFACE_MTU_MAX, &request->plan.size);
}

static bool read_ttl(struct ping_request *request, const char *text)
{
	return read_number(text, 1, UINT8_MAX, &request->ttl);
}

static bool read_source(struct ping_request *request, const char *text)
{
	return address_parse(text, &request->plan.source) ||
	       fail(ERROR_INVALID, NULL, "must be an IP address");
}

static bool read_class(struct ping_request *request, const char *text)
{
	return read_number(text, 0, 7, &request->plan.traffic_class);
}

static bool read_fec(struct ping_request *request, const char *text)
{
	static const struct word words[] = {
		{"generic", FEC_GENERIC, ONLY(LSP)},
		{"ldp", FEC_LDP, ONLY(LSP)},
		{"bgp", FEC_BGP, ONLY(LSP)},
		{"128", FEC_128, ONLY(PSEUDOWIRE)},
		{"static", FEC_STATIC_PW, ONLY(PSEUDOWIRE)},
		{0},
	};

	return (request->plan.target.fec = choose(request, text, words));
}

static bool read_rd(struct ping_request *request, const char *text)
{
	return suits(request, ONLY(VPN)) && rd_parse(text, &request->plan.target.rd);
}

static bool read_encap(struct ping_request *request, const char *text)
{
	static const struct word words[] = {
		{"ip", WRAP_IP, LABELLED & ~ONLY(PSEUDOWIRE)},
		{"channel", WRAP_CHANNEL, BY_CHANNEL},
		{"channel-ip", WRAP_CHANNEL_IP, BY_CHANNEL},
		{0},
	};

	return (request->plan.target.wrapping = choose(request, text, words));
}

static bool read_reply(struct ping_request *request, const char *text)
{
	static const struct word words[] = {
		{"ip", ECHO_BY_IP, LABELLED},
		{"alert", ECHO_BY_IP_ALERT, LABELLED},
		{"channel", ECHO_BY_CHANNEL, BY_CHANNEL},
		{0},
	};

	return (request->plan.mode = choose(request, text, words));
}

static bool read_node(struct ping_request *request, const char *text)
{
	return suits(request, LABELLED) && echo_node_parse(text, &request->plan.node);
}

static bool read_validate(struct ping_request *request, const char *text UNUSED)
{
	request->plan.validate = true;
	return suits(request, LABELLED);
}

static bool read_option(struct ping_request *request, const char *name, const char *text)
{
#define OPTION_READER(option, ...) {#option, read_##option},
	static const struct {
		const char *name;
		bool (*read)(struct ping_request *request, const char *text);
	} options[] = {PING_OPTIONS(OPTION_READER)};

	for (unsigned i = 0; text && i < ARRAY_SIZE(options); i++)
		if (strcmp(options[i].name, name) == 0)
			return options[i].read(request, text) ||
			       fail(ERROR_INVALID, NULL, "--%s %s", name, error_last()->text);
	return fail(ERROR_INVALID, NULL, "the running pewterd does not have the option --%.64s",
		    name);
}

/* Undoes escape_text(), which leaves printable ASCII alone. */
static bool read_name(const char *text, char name[TEXT_SIZE])
{
	for (unsigned size = 0; size < TEXT_SIZE; size++) {
		bool is_escape = !strncmp(text, "\\x", 2) && isxdigit((unsigned char)text[2]) &&
				 isxdigit((unsigned char)text[3]);
		int byte = is_escape ? strtol((char[]){text[2], text[3], 0}, NULL, 16) : 0;

		is_escape = byte && (byte < ' ' || byte > '~');
		if (!(name[size] = is_escape ? byte : *text))
			return size || fail(ERROR_INVALID, NULL, "a name cannot be empty");
		text += is_escape ? 4 : 1;
	}
	return fail(ERROR_INVALID, NULL, "the name is too long");
}

static bool read_prefix(const char *text, struct echo_target *target)
{
	struct prefix *prefix = &target->prefix;

	if (target->kind != TARGET_ADDRESS && strchr(text, '/')) {
		if (!prefix_parse(text, prefix))
			return false;
		*prefix = prefix_network(&prefix->address, prefix->length);
		return true;
	}
	if (!address_parse(text, &prefix->address))
		return false;
	*prefix = prefix_of_host(&prefix->address);
	return true;
}

static bool read_target(struct echo_target *target, json_t *words)
{
	static const struct form {
		const char *word;
		enum target_kind kind;
		bool named, addressed;
	} forms[] = {
		{"vrf", TARGET_ADDRESS, true, true},     {"lsp", TARGET_LSP, false, true},
		{"vpn", TARGET_VPN, true, true},         {"tunnel", TARGET_TUNNEL, true},
		{"pseudowire", TARGET_PSEUDOWIRE, true},
	};
	const char *first = "", *second = "", *third = "";
	size_t count = json_array_size(words);

	json_unpack(words, "[sss]", &first, &second, &third); /* takes those that there are */
	if (count == 1 && strpbrk(first, ".:"))
		return read_prefix(first, target);
	for (const struct form *form = forms; form < forms + ARRAY_SIZE(forms); form++) {
		if (strcmp(form->word, first) != 0 || count != 1U + form->named + form->addressed)
			continue;
		target->kind = form->kind;
		return (!form->named || read_name(second, target->name)) &&
		       (!form->addressed || read_prefix(form->named ? third : second, target));
	}
	return fail(ERROR_INVALID, NULL, "expected " PING_TARGETS);
}

bool ping_request_read(struct ping_request *request, bool trace, json_t *words, json_t *options)
{
	const char *name;
	json_t *value;

	*request = (struct ping_request){.plan.trace = trace,
					 .count = 5,
					 .ttl = trace ? 30 : UINT8_MAX,
					 .interval_ms = trace ? WAIT_MIN_MS : 1000,
					 .timeout_ms = 2000};
	if (!read_target(&request->plan.target, words))
		return false;
	json_object_foreach(options, name, value)
		if (!read_option(request, name, json_string_value(value)))
			return false;
	return true;
}
