#include "base/pages.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/error.h"
#include "base/log.h"

enum { HUGE_PAGE = 2 << 20 };

size_t pages_mappings;

void *pages_map(size_t size)
{
	char *pages = mmap(NULL, size, PROT_READ | PROT_WRITE,
			   MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

	if (pages == MAP_FAILED)
		return fail_null(ERROR_LIMIT, NULL, "cannot reserve %zu MB of address space: %s",
				 size >> 20, strerror(errno));
	madvise(pages, size < HUGE_PAGE ? size : HUGE_PAGE, MADV_NOHUGEPAGE);
	if (size > HUGE_PAGE)
		madvise(pages + HUGE_PAGE, size - HUGE_PAGE, MADV_HUGEPAGE);
	pages_mappings++;
	return pages;
}

void pages_unmap(void *pages, size_t size)
{
	munmap(pages, size);
	pages_mappings--;
}

void *pages_map_or_exit(size_t size)
{
	void *pages = pages_map(size);

	if (!pages) {
		log_error("%s; raise `ulimit -v`, and leave vm.overcommit_memory at 0 or 1",
			  error_last()->text);
		exit(EXIT_FAILURE);
	}
	return pages;
}
