#include "mgmt/cli/request.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "mgmt/cli/socket.h"

json_t *escaped_value(const char *text)
{
	size_t size = strlen(text) * strlen("\\xNN") + 1;
	char *escaped = malloc(size);

	if (escaped)
		escape_text(escaped, size, text);

	json_t *value = json_string_nocheck(escaped);

	free(escaped);
	return value;
}

bool word_names(const char *escaped, const char *name)
{
	char shown[CLI_NAME_SIZE];

	escape_text(shown, sizeof shown, name);
	return strcmp(shown, escaped) == 0;
}

bool request_names(const struct request *request, const char *name)
{
	return request->name && word_names(request->name, name);
}

const char *request_option(const struct request *request, const char *name)
{
	return json_string_value(json_object_get(request->options, name));
}

const char *request_file(const struct request *request, const char *name)
{
	return json_string_value(json_object_get(request->files, name));
}

bool number_from_word(const char *word, uint64_t least, uint64_t most, uint64_t *value)
{
	char *end;

	errno = 0;
	*value = strtoull(word, &end, 10);
	if (isdigit((unsigned char)*word) && !*end && !errno && *value >= least && *value <= most)
		return true;
	return fail(ERROR_INVALID, NULL, "must be a number from %" PRIu64 " to %" PRIu64, least,
		    most);
}

bool milliseconds_from_word(const char *seconds, unsigned least, unsigned most, unsigned *value)
{
	char *end;
	double ms = strtod(seconds, &end) * 1000;

	if (*end || !(ms >= least && ms <= most))
		return fail(ERROR_INVALID, NULL, "must be from %g to %g seconds", least / 1e3,
			    most / 1e3);
	*value = (unsigned)ms;
	return true;
}

static bool blame(struct request *request, const char *name)
{
	return misuse(request, "--%s %s", name, error_last()->text);
}

bool request_number(struct request *request, const char *name, uint64_t least, uint64_t most,
		    uint64_t *value)
{
	const char *word = request_option(request, name);

	return !word || number_from_word(word, least, most, value) || blame(request, name);
}

bool request_milliseconds(struct request *request, const char *name, unsigned least, unsigned most,
			  unsigned *value)
{
	const char *word = request_option(request, name);

	return !word || milliseconds_from_word(word, least, most, value) || blame(request, name);
}

bool request_choice(struct request *request, const char *name, unsigned *value)
{
	const char *word = request_option(request, name);

	if (!word)
		return true;

	const char *choices = option_named(request->command->options, name)->choices;
	int place = words_choose(choices, word, "choice");

	if (place < 0)
		return misuse(request, "--%s must be one of %s", name, words_listed(choices).s);
	*value = place;
	return true;
}
