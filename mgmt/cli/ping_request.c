#include "mgmt/cli/ping_request.h"

#include <ctype.h>
#include <stdlib.h>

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
	uint64_t value;
	bool ok = number_from_word(text, least, most, &value);

	*number = value;
	return ok;
}

static bool read_seconds(const char *text, unsigned *ms)
{
	return milliseconds_from_word(text, WAIT_MIN_MS, WAIT_MAX_MS, ms);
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
		{"129", FEC_129, ONLY(PSEUDOWIRE)},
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

static bool read_options(struct ping_request *request, const struct request *given)
{
#define OPTION_READER(option, ...) {#option, read_##option},
	static const struct {
		const char *name;
		bool (*read)(struct ping_request *request, const char *text);
	} options[] = {PING_OPTIONS(OPTION_READER)};

	for (unsigned i = 0; i < ARRAY_SIZE(options); i++) {
		const char *text = request_option(given, options[i].name);

		if (text && !options[i].read(request, text))
			return fail(ERROR_INVALID, NULL, "--%s %s", options[i].name,
				    error_last()->text);
	}
	return true;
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

	struct words keyword = words_meant("vrf lsp vpn tunnel pseudowire", first);

	for (const struct form *form = forms; form < forms + ARRAY_SIZE(forms); form++) {
		if (strcmp(form->word, keyword.s) != 0 ||
		    count != 1U + form->named + form->addressed)
			continue;
		target->kind = form->kind;
		return (!form->named || read_name(second, target->name)) &&
		       (!form->addressed || read_prefix(form->named ? third : second, target));
	}
	return fail(ERROR_INVALID, NULL, "expected " PING_TARGETS);
}

bool ping_request_read(struct ping_request *request, const struct request *given)
{
	bool trace = given->command == &commands[COMMAND_traceroute];

	*request = (struct ping_request){.plan.trace = trace,
					 .count = 5,
					 .ttl = trace ? 30 : UINT8_MAX,
					 .interval_ms = trace ? WAIT_MIN_MS : 1000,
					 .timeout_ms = 2000};
	return read_target(&request->plan.target, given->words) && read_options(request, given);
}
