#include "dataplane/port/sysfs.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/error.h"

struct path {
	char s[PATH_MAX];
};

/* The path that the calling function's last arguments spell. */
#define PATH_FROM(format)                                                                          \
	({                                                                                         \
		struct path whole = {"/sys/"};                                                     \
		va_list values;                                                                    \
		va_start(values, format);                                                          \
		vsnprintf(whole.s + strlen("/sys/"), PATH_MAX - strlen("/sys/"), format, values);  \
		va_end(values);                                                                    \
		whole;                                                                             \
	})

static void read_line(struct path path, char *line, int size)
{
	FILE *file = fopen(path.s, "re");

	if (!file || !fgets(line, size, file))
		line[0] = '\0';
	if (file)
		fclose(file);
	*strchrnul(line, '\n') = '\0';
}

bool sysfs_has(const char *path, ...)
{
	struct path file = PATH_FROM(path);

	return access(file.s, F_OK) == 0;
}

struct text sysfs_text(const char *path, ...)
{
	struct text line;

	read_line(PATH_FROM(path), line.s, sizeof line.s);
	return line;
}

long sysfs_number(long otherwise, const char *path, ...)
{
	struct text line;

	read_line(PATH_FROM(path), line.s, sizeof line.s);
	return line.s[0] ? strtol(line.s, NULL, 0) : otherwise;
}

cpu_set_t sysfs_cpus(const char *path, ...)
{
	char list[sizeof "1023," * CPU_SETSIZE];
	cpu_set_t cpus;

	CPU_ZERO(&cpus);
	read_line(PATH_FROM(path), list, sizeof list);
	for (char *rest, *range = strtok_r(list, ",", &rest); range;
	     range = strtok_r(NULL, ",", &rest)) {
		unsigned long first = strtoul(range, &range, 10);
		unsigned long last = *range == '-' ? strtoul(range + 1, NULL, 10) : first;

		for (unsigned long cpu = first; cpu <= last && cpu < CPU_SETSIZE; cpu++)
			CPU_SET(cpu, &cpus);
	}
	return cpus;
}

struct text sysfs_link(const char *path, ...)
{
	struct path link = PATH_FROM(path), target = {""};

	if (readlink(link.s, target.s, sizeof target.s - 1) < 0)
		return (struct text){0};
	return text_of("%s", basename(target.s));
}

glob_t sysfs_glob(const char *pattern, ...)
{
	struct path paths = PATH_FROM(pattern);
	glob_t found = {0};

	glob(paths.s, GLOB_BRACE, NULL, &found);
	return found;
}

bool sysfs_write(const char *line, const char *path, ...)
{
	struct path file = PATH_FROM(path);
	int fd = open(file.s, O_WRONLY | O_CLOEXEC);
	bool ok = fd >= 0 && dprintf(fd, "%s\n", line) > 0;

	if (!ok)
		fail(ERROR_SYSTEM, NULL, "cannot write %s: %s%s", file.s, strerror(errno),
		     errno == EACCES ? "; run as root" : "");
	if (fd >= 0)
		close(fd);
	return ok;
}
