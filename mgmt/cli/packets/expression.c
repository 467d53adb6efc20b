#include "mgmt/cli/packets/expression.h"

#include <pcap/pcap.h>
#include <regex.h>
#include <stdio.h>
#include <stdlib.h>

static char *join(char *const *words)
{
	char *text = NULL;
	size_t size;
	FILE *stream = open_memstream(&text, &size);

	if (!stream)
		return NULL;
	while (*words)
		fprintf(stream, "%s ", *words++);
	fclose(stream);
	return text;
}

static bool speaks_of_wrapping(const char *text)
{
	regex_t pattern;
	bool found = false;

	if (regcomp(&pattern, "(^|[^[:alnum:]._-])(vlan|mpls)[^[:alnum:]._-]", REG_EXTENDED) == 0) {
		found = regexec(&pattern, text, 0, NULL, 0) == 0;
		regfree(&pattern);
	}
	return found;
}

static bool put_program(struct request *request, const struct bpf_program *program)
{
	json_array_clear(request->words);
	for (unsigned i = 0; i < program->bf_len; i++) {
		const struct bpf_insn *step = &program->bf_insns[i];
		json_t *word = json_sprintf("%x %x %x %x", step->code, step->jt, step->jf, step->k);

		if (json_array_append_new(request->words, word) != 0)
			return fail(ERROR_LIMIT, NULL, "out of memory");
	}
	return true;
}

static bool compile(struct request *request, pcap_t *compiler, const char *text)
{
	struct bpf_program program;

	if (speaks_of_wrapping(text) &&
	    json_object_set_new(request->options, "outer", json_string("")) != 0)
		return fail(ERROR_LIMIT, NULL, "out of memory");
	if (pcap_compile(compiler, &program, text, true, PCAP_NETMASK_UNKNOWN) != 0)
		return misuse(request, "bad filter: %s. Filters are as for tcpdump: host 192.0.2.1",
			      pcap_geterr(compiler));

	bool ok = put_program(request, &program);

	pcap_freecode(&program);
	return ok;
}

bool expression_compile(struct request *request)
{
	if (!*request->raw_words)
		return true;

	char *text = join(request->raw_words);
	pcap_t *compiler = pcap_open_dead(DLT_EN10MB, UINT16_MAX);
	bool ok = text && compiler ? compile(request, compiler, text)
				   : fail(ERROR_LIMIT, NULL, "out of memory");

	if (compiler)
		pcap_close(compiler);
	free(text);
	return ok;
}
