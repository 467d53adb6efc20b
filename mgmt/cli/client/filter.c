#include "mgmt/cli/client/filter.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/log.h"
#include "mgmt/cli/client/field.h"
#include "mgmt/cli/socket.h"

enum { TESTS_MAX = 16 };

enum relation { BELOW = 1, EQUAL = 2, ABOVE = 4, CONTAINS = 8 };

static const struct comparison {
	const char *sign;
	unsigned relations;
	bool negated;
} comparisons[] = {
	{"!=", EQUAL, true}, {"!~", CONTAINS, true}, {"<=", BELOW | EQUAL}, {">=", ABOVE | EQUAL},
	{"=", EQUAL},        {"~", CONTAINS},        {"<", BELOW},          {">", ABOVE},
};

static struct test {
	struct text field;
	const struct comparison *comparison;
	char value[CLI_NAME_SIZE];
	double number;
	bool is_number;
} tests[TESTS_MAX];
static unsigned test_count;
static bool only_down;

static bool read_value(struct test *test, const char *value)
{
	char *end;

	escape_text(test->value, sizeof test->value, value);
	test->number = strtod(value, &end);
	test->is_number = *value && !*end;
	return test->is_number || !(test->comparison->relations & (BELOW | ABOVE)) ||
	       fail(ERROR_INVALID, NULL, "--where: %s needs a number after it",
		    test->comparison->sign);
}

bool filter_add(const char *text)
{
	size_t size = strcspn(text, "!<>=~");

	if (test_count == TESTS_MAX)
		return fail(ERROR_LIMIT, NULL, "--where can be given %d times", TESTS_MAX);
	for (size_t i = 0; size && i < ARRAY_SIZE(comparisons); i++) {
		const char *sign = comparisons[i].sign;

		if (strncmp(text + size, sign, strlen(sign)) == 0) {
			tests[test_count] =
				(struct test){text_of("%.*s", (int)size, text), &comparisons[i]};
			return read_value(&tests[test_count++], text + size + strlen(sign));
		}
	}
	return fail(ERROR_INVALID, NULL,
		    "--where needs a test such as port=east or 'packets>0', not \"%.64s\"", text);
}

void filter_keep_down(void)
{
	only_down = true;
}

struct words fields_of(json_t *row)
{
	struct words fields = {""};

	for (void *at = json_object_iter(row); at; at = json_object_iter_next(row, at))
		words_add(&fields, json_object_iter_key(at));
	return fields;
}

bool filter_check_field(json_t *row, const char *field)
{
	return field_exists(row, field) ||
	       fail(ERROR_INVALID, NULL, "these rows have no field \"%s\"; they have %s", field,
		    words_listed(fields_of(row).s).s);
}

bool filter_check(json_t *row)
{
	for (unsigned i = 0; i < test_count; i++)
		if (!filter_check_field(row, tests[i].field.s))
			return false;
	return !only_down || field_exists(row, "up") ||
	       fail(ERROR_INVALID, NULL,
		    "--down does not apply: these rows are neither up nor down");
}

/* A value is matched as a table shows it, or as JSON does. */
static bool fits(const struct test *test, json_t *value, const char *shown)
{
	unsigned relations = test->comparison->relations;

	if (relations == CONTAINS)
		return strcasestr(shown, test->value);
	if (json_is_number(value) && test->is_number)
		return relations & 1U << (ORDER(json_number_value(value), test->number) + 1);
	if (relations != EQUAL)
		return false;
	if (json_is_boolean(value) && !strcmp(test->value, json_is_true(value) ? "true" : "false"))
		return true;
	if (!*shown)
		return !*test->value || words_place("- null", test->value) >= 0;
	return strcasecmp(shown, test->value) == 0;
}

/* A list fits as a whole, or by any item. A state fits without its reason. */
static bool field_fits(const struct test *test, json_t *row)
{
	json_t *value = json_object_get(row, test->field.s), *item;
	size_t i;

	json_array_foreach(value, i, item)
		if (fits(test, item, value_text(item)))
			return true;
	if (!value && json_is_false(json_object_get(row, "up")) && fits(test, NULL, "down"))
		return true;
	return fits(test, value, field_text(row, test->field.s));
}

bool filter_passes(json_t *row)
{
	for (const struct test *test = tests; test < tests + test_count; test++)
		if (field_fits(test, row) == test->comparison->negated)
			return false;
	return !only_down || json_is_false(json_object_get(row, "up"));
}
