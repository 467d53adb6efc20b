#include "dataplane/port/memory.h"

#include <limits.h>
#include <numaif.h>
#include <stdlib.h>
#include <string.h>

#include "dataplane/port/sysfs.h"

struct text memory_huge_folder(int node)
{
	return node < 0 ? text_of("kernel/mm/hugepages")
			: text_of("devices/system/node/node%d/hugepages", node);
}

size_t memory_huge_free_megabytes(int node)
{
	struct text folder = memory_huge_folder(node);
	glob_t sizes = sysfs_glob("%s/hugepages-*kB", folder.s);
	size_t kilobytes = 0;

	for (size_t i = 0; i < sizes.gl_pathc; i++) {
		const char *name = basename(sizes.gl_pathv[i]);

		kilobytes += sysfs_number(0, "%s/%s/free_hugepages", folder.s, name) *
			     strtoul(name + strlen("hugepages-"), NULL, 10);
	}
	globfree(&sizes);
	return kilobytes >> 10;
}

void memory_prefer(int node)
{
	static bool preferring;
	unsigned long nodes = node >= 0 && node < LONG_BIT ? 1UL << node : 0;
	int policy;

	if (preferring || (!get_mempolicy(&policy, NULL, 0, NULL, 0) && policy == MPOL_DEFAULT))
		preferring =
			!set_mempolicy(nodes ? MPOL_PREFERRED : MPOL_DEFAULT, &nodes, LONG_BIT + 1);
}
