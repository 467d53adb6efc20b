/* The state directory. The first part is the file `rows`, and the second `identities`. A part that
 * begins as such a file does is taken as it is. Any other is given a header and a checksum, as by a
 * version of pewter that allowed what this one does not. */
#include <stdlib.h>

#include "config/identities.h"
#include "config/load.h"
#include "config/state_file.h"
#include "mgmt/snmp/engine/record.h"
#include "mgmt/snmp/engine/restore.h"
#include "tests/fuzz/manager.h"
#include "tests/fuzz/router.h"

#define WHOLE "pewter "

static void write_file(const char *name, const char *header, bool sums_header, struct reader body)
{
	struct bytes text;
	size_t start = sums_header ? 0 : strlen(header);

	if (body.left >= strlen(WHOLE) && memcmp(body.at, WHOLE, strlen(WHOLE)) == 0) {
		sandbox_write(name, body.at, body.left);
		return;
	}

	FILE *out = open_memstream(&text.at, &text.size);

	REQUIRE(out);
	fputs(header, out);
	fwrite(body.at, 1, body.left, out);
	fputc('\n', out);
	REQUIRE(fflush(out) == 0);
	fputs(state_checksum_line(text.at + start, text.size - start).s, out);
	REQUIRE(fclose(out) == 0);
	sandbox_write(name, text.at, text.size);
	free(text.at);
}

static bool take_identity(char *line, void *context UNUSED)
{
	return identities_take_back(line);
}

/* identities_load() would commit, and nothing could take that back for the next input. */
static bool load_identities(struct reader body)
{
	static const struct state_file file = {"identities", 1, ""};
	struct settings settings;

	write_file(file.name, "pewter identities 1\n", true, body);
	return state_file_read(&file, sandbox_folder, take_identity, NULL) &&
	       load_file(ROUTER_FILE, NULL, &settings);
}

static void read_rows(void)
{
	const struct subject *last = NULL;

	index_for_each(record, &records, struct record)
		if (record->key.subject != last) {
			last = record->key.subject;
			manager_walk(last, "", mib_definitions[last->id].oid, UINT_MAX);
		}
	if (records.count > record_counts.aside)
		free(configuration_text());
}

static void run(struct reader input)
{
	size_t allocations = txn_allocations;

	write_file("rows", "pewter rows 1\nlength 0000000000000000\n", false, next_part(&input));
	txn_begin();
	if ((!input.left || load_identities(input)) &&
	    mib_restore(sandbox_folder, &router.settings.snmp) && txn_settle())
		read_rows();
	txn_abort();
	REQUIRE(txn_allocations == allocations && records.count == 0);
}

const struct target rows_target = {"rows", router_start, run};
