/* pewter, the command-line client. */
#include <locale.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "mgmt/cli/client/complete.h"
#include "mgmt/cli/client/help.h"
#include "mgmt/cli/client/output.h"
#include "mgmt/cli/client/screen.h"

static enum outcome run(const struct scan *scan)
{
	static struct arguments arguments;

	if (!arguments_read(&arguments, scan))
		return OUTCOME_USAGE;
	if (arguments.help)
		return help_print(scan) ? OUTCOME_DONE : OUTCOME_USAGE;
	if (!arguments.version)
		return output_reply(&arguments);
	puts("pewter " PEWTER_VERSION);
	return OUTCOME_DONE;
}

int main(int count, char *words[])
{
	setlocale(LC_CTYPE, "C.UTF-8"); /* what is printed is UTF-8, and is measured as such */
	if (count == 4 && strcmp(words[1], "--complete") == 0)
		return complete(words[2], words[3]) ? OUTCOME_DONE : OUTCOME_FAILED;

	const struct scan *scan = arguments_scan(count - 1, words + 1);
	enum outcome outcome = scan ? run(scan) : OUTCOME_FAILED;

	fflush(stdout);
	screen_leave();
	if (outcome == OUTCOME_DONE && !output_check())
		outcome = OUTCOME_FAILED;
	if (outcome != OUTCOME_DONE)
		log_error("%s", error_last()->text);
	if (outcome == OUTCOME_USAGE)
		log_info("Try \"pewter %s%s--help\".", scan->path.s, *scan->path.s ? " " : "");
	return outcome;
}
