/* libFuzzer's entry points. */
#include <sanitizer/asan_interface.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/fuzz/sandbox.h"

#define OPTION "--target="
#define DIVIDER "\n%%\n"

#define TARGET_ADDRESS(name) &name##_target,
static const struct target *const targets[] = {TARGETS(TARGET_ADDRESS)};
static const struct target *chosen;

int LLVMFuzzerInitialize(int *count, char ***arguments);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* Standard error may be closed to silence the log, but the sanitizers keep a copy of it. */
void report_finding(const char *format, ...)
{
	char *text;
	va_list arguments;

	va_start(arguments, format);
	if (vasprintf(&text, format, arguments) > 0)
		__sanitizer_report_error_summary(text);
	va_end(arguments);
	abort();
}

struct reader next_part(struct reader *input)
{
	const uint8_t *end =
		input->left ? memmem(input->at, input->left, DIVIDER, strlen(DIVIDER)) : NULL;
	struct reader part = read_part(input, end ? (size_t)(end - input->at) : input->left);

	if (end)
		read_part(input, strlen(DIVIDER));
	return part;
}

uint8_t *exact_copy(struct reader bytes)
{
	uint8_t *copy = malloc(bytes.left);

	REQUIRE(copy);
	read_bytes(&bytes, copy, bytes.left);
	return copy;
}

static const struct target *target_named(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(targets); i++)
		if (strcmp(name, targets[i]->name) == 0)
			return targets[i];
	return NULL;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): libFuzzer's signature */
int LLVMFuzzerInitialize(int *count, char ***arguments)
{
	for (int i = 1; i < *count; i++)
		if (strncmp((*arguments)[i], OPTION, strlen(OPTION)) == 0)
			chosen = target_named((*arguments)[i] + strlen(OPTION));
	if (!chosen) {
		fprintf(stderr, "give " OPTION "NAME, with one of:\n");
		for (size_t i = 0; i < ARRAY_SIZE(targets); i++)
			puts(targets[i]->name);
		exit(2);
	}
	sandbox_enter();
	chosen->start();
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	chosen->run((struct reader){bytes, size});
	return 0;
}
