#include "mgmt/machine/finding.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/log.h"

enum { LINE_SIZE = 8192, VERDICT_WIDTH = 9, TOPIC_WIDTH = 12 };

static unsigned missing;

static void print(const char *verdict, const char *topic, const char *prompt, const char *format,
		  va_list values)
{
	char line[LINE_SIZE], escaped[LINE_SIZE];

	vsnprintf(line, sizeof line, format, values);
	escape_text(escaped, sizeof escaped, line);
	printf("%-*s%-*s%s%s\n", VERDICT_WIDTH, verdict, TOPIC_WIDTH, topic, prompt, escaped);
	fflush(stdout);
}

void finding(enum verdict verdict, const char *topic, const char *format, ...)
{
	static const char *const words[] = {"ok", "advice", "missing"};
	va_list values;

	missing += verdict == VERDICT_MISSING;
	va_start(values, format);
	print(words[verdict], topic, "", format, values);
	va_end(values);
}

void remedy_command(const char *format, ...)
{
	va_list values;

	va_start(values, format);
	print("", "", "  $ ", format, values);
	va_end(values);
}

void remedy_step(const char *format, ...)
{
	va_list values;

	va_start(values, format);
	print("", "", "  ", format, values);
	va_end(values);
}

void remedy_at_boot(const char *name, const char *parameters)
{
	remedy_command(
		"echo 'GRUB_CMDLINE_LINUX=\"$GRUB_CMDLINE_LINUX %s\"' > /etc/default/grub.d/pewter-%s.cfg",
		parameters, name);
	remedy_command("update-grub");
	remedy_step("then reboot");
}

unsigned findings_missing(void)
{
	return missing;
}
