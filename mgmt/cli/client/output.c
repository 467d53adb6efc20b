#include "mgmt/cli/client/output.h"

#include <errno.h>
#include <signal.h>
#include <string.h>

#include "mgmt/cli/client/exchange.h"
#include "mgmt/cli/client/filter.h"
#include "mgmt/cli/client/table.h"
#include "mgmt/cli/view.h"

enum { PATIENCE = 30, BATCH_ROWS = 1000 };

const struct view show_faults_view, clear_counters_view;

static struct arguments *asked;
static struct view view;
static struct words fields; /* of --fields */
static uint64_t received, printed;
static struct table table;
static json_t *batch;

bool output_check(void)
{
	return !ferror(stdout) || fail(ERROR_SYSTEM, NULL, "cannot write: %s", strerror(errno));
}

static bool fail_for_memory(void)
{
	return fail(ERROR_LIMIT, NULL, "out of memory");
}

/* Jansson escapes every control character but this one. */
static int print_json_bytes(const char *bytes, size_t size, void *context UNUSED)
{
	for (; size > 0; size--, bytes++)
		if (*bytes == 0x7f)
			fputs("\\u007F", stdout);
		else
			putchar_unlocked(*bytes);
	return 0;
}

static json_t *chosen_fields(json_t *row)
{
	json_t *chosen = json_object();
	const char *list = fields.s;

	for (struct text field; words_take(&list, &field);)
		json_object_set_new(chosen, field.s,
				    json_incref(json_object_get(row, field.s))
					    ?: json_string(field_text(row, field.s)));
	return chosen;
}

/* If the reply breaks off, the array is left open, so that no parser takes a part for the whole. */
static bool print_json(json_t *row)
{
	json_t *shown = *fields.s ? chosen_fields(row) : json_incref(row);

	if (!asked->ndjson)
		fputs(printed ? ",\n" : "[\n", stdout);

	int status = json_dump_callback(shown, print_json_bytes, NULL,
					JSON_ENSURE_ASCII | JSON_REAL_PRECISION(12));

	if (asked->ndjson)
		putchar('\n');
	json_decref(shown);
	return status == 0 || fail_for_memory();
}

static void print_batch(void)
{
	table_print(&table, batch, stdout);
	json_array_clear(batch);
}

static bool add_to_table(json_t *row)
{
	const struct command *command = asked->request.command;

	if (!printed)
		table_open(&table, *fields.s                          ? fields.s
				   : asked->wide || !command->columns ? fields_of(row).s
								      : command->columns);
	table.keeps_empty = *fields.s;
	if (view.ends_table && view.ends_table(row)) {
		print_batch();
		putchar('\n');
		table.has_heading = false;
		return true;
	}
	if (json_array_append(batch, row) != 0)
		return fail_for_memory();
	if ((command->waits && !view.ends_table) || json_array_size(batch) == BATCH_ROWS)
		print_batch();
	return true;
}

/* Which fields there are is known only from a row. */
static bool check_fields(json_t *row)
{
	const char *list = fields.s;
	bool ok = filter_check(row);

	for (struct text field; ok && words_take(&list, &field);)
		ok = filter_check_field(row, field.s);
	asked->request.misused = !ok;
	return ok;
}

static bool is_wanted(json_t *row)
{
	const struct request *request = &asked->request;
	const char *dull = request->json || request->name ? NULL : request->command->dull_if_zero;

	if (view.is_mark && view.is_mark(row))
		return true;
	return !(dull && json_integer_value(json_object_get(row, dull)) == 0) && filter_passes(row);
}

static bool take(json_t *row)
{
	if (json_object_size(row) == 1 && field_exists(row, "notice")) {
		fflush(stdout);
		fprintf(stderr, "pewter: %s\n", field_text(row, "notice"));
		return true;
	}
	if (received++ == 0 && !check_fields(row))
		return false;

	bool is_shown = is_wanted(row);

	if (view.tally)
		view.tally(row, is_shown);
	if (!is_shown)
		return true;

	bool ok = view.print(row);

	printed++;
	return output_check() && ok;
}

static void on_interrupt(int number UNUSED)
{
	exchange_interrupt();
}

/* A write that is stuck is not restarted, so that ends it too. */
static void end_on_interrupt(void)
{
	struct sigaction action = {.sa_handler = on_interrupt};

	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
}

static void choose_view(const struct request *request)
{
#define VIEW_ENTRY(id, ...) [COMMAND_##id] = &id##_view,
	static const struct view *const views[COMMAND_COUNT] = {STREAM_COMMANDS(VIEW_ENTRY)};

	if (views[request->command - commands])
		view = *views[request->command - commands];
	if (request->json)
		view.print = print_json;
	else if (!view.print || request->tabular)
		view.print = add_to_table;
}

static bool read_fields(const char *given)
{
	snprintf(fields.s, sizeof fields.s, "%s", given ?: "");
	for (char *comma; (comma = strchr(fields.s, ','));)
		*comma = ' ';
	return !given || (*fields.s && *fields.s != ' ') ||
	       misuse(&asked->request, "--fields needs names, such as name,state");
}

static void print_ending(void)
{
	if (view.print == print_json && !asked->ndjson)
		puts(printed ? "\n]" : "[]");
	else if (view.print == add_to_table && !printed)
		puts("none");
}

enum outcome output_reply(struct arguments *arguments)
{
	struct request *request = &arguments->request;
	enum outcome outcome = OUTCOME_FAILED;

	asked = arguments;
	choose_view(request);
	if (request->command->waits)
		end_on_interrupt();
	batch = json_array();
	if (read_fields(arguments->fields) && (!view.open || view.open(request)))
		outcome = exchange_run(&(struct exchange){arguments->state_dir, request, PATIENCE,
							  take, view.has_enough});
	print_batch();
	if (outcome == OUTCOME_DONE)
		print_ending();
	if (outcome == OUTCOME_DONE && view.close && !view.close(request))
		outcome = OUTCOME_FAILED;
	return outcome == OUTCOME_FAILED && request->misused ? OUTCOME_USAGE : outcome;
}
