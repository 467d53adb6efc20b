#include "dataplane/port/eal.h"

#include <rte_errno.h>
#include <sched.h>
#include <stdarg.h>

#include "dataplane/port/chatter.h"
#include "dataplane/port/memory.h"

enum {
	MEGABYTE = 1 << 20,
	HEAP_MB = 48,          /* for drivers and rings; only what is used costs memory */
	HEAP_PER_BUFFER = 128, /* its place in a ring of pewter's, and in the pool's */
};

struct arguments {
	char *values[24 + RTE_MAX_ETHPORTS + EAL_ARGUMENTS_MAX];
	int count;
};

/* DPDK keeps pointers into its arguments. */
static struct arguments arguments;

static void add(const char *format, ...) PRINTF(1);
static void add(const char *format, ...)
{
	va_list values;

	va_start(values, format);
	if (vasprintf(&arguments.values[arguments.count], format, values) >= 0)
		arguments.count++;
	va_end(values);
}

/* DPDK aborts if it cannot pin a thread, so each CPU is tried first. */
static bool check_cpus(const struct dataplane_config *config, const cpu_set_t *allowed)
{
	for (unsigned i = 0; i < config->worker_count; i++) {
		cpu_set_t one;

		CPU_ZERO(&one);
		CPU_SET(config->cpus[i], &one);
		if (sched_setaffinity(0, sizeof one, &one))
			return fail(
				ERROR_SYSTEM, "workers",
				"CPU %u is missing, offline or not ours to use; give `workers` CPUs that `lscpu -e` lists",
				config->cpus[i]);
	}
	sched_setaffinity(0, sizeof *allowed, allowed);
	return true;
}

static void add_lcores(const struct dataplane_config *config, const cpu_set_t *allowed)
{
	char map[sizeof "1023," * CPU_SETSIZE + sizeof ",127@1023" * WORKERS_MAX];
	cpu_set_t spare = *allowed;
	size_t used = 0;

	for (unsigned i = 0; i < config->worker_count; i++)
		CPU_CLR(config->cpus[i], &spare);
	if (!CPU_COUNT(&spare))
		spare = *allowed;
	for (unsigned cpu = 0; cpu < CPU_SETSIZE; cpu++)
		if (CPU_ISSET(cpu, &spare))
			used += sprintf(map + used, "%s%u", used ? "," : "0@(", cpu);
	used += sprintf(map + used, ")");
	for (unsigned i = 0; i < config->worker_count; i++)
		used += sprintf(map + used, ",%u@%u", i + 1, config->cpus[i]);
	add("--lcores=%s", map);
}

static bool is_given(const struct dataplane_config *config, const char *option)
{
	for (unsigned i = 0; i < config->eal.count; i++)
		if (!strncmp(config->eal.words[i], option, strlen(option)))
			return true;
	return false;
}

static size_t megabytes_of(const struct buffer_plan *buffers)
{
	return HEAP_MB + (size_t)buffers->count * HEAP_PER_BUFFER / MEGABYTE +
	       (buffers->shared ? buffers_size(buffers) * 9 / 8 / MEGABYTE : 0);
}

size_t eal_huge_need(const struct dataplane_config *config, const struct eal_plan *plan)
{
	return plan->pci_count && !is_given(config, "--no-huge") ? megabytes_of(&plan->buffers) : 0;
}

static bool add_memory(const struct dataplane_config *config, const struct eal_plan *plan)
{
	bool wants_huge = plan->buffers.shared && !is_given(config, "--no-huge");
	size_t needed = megabytes_of(&plan->buffers);
	size_t huge = wants_huge ? memory_huge_free_megabytes(-1) : 0;

	if (huge >= needed) {
		add("--in-memory");
		add("--single-file-segments");
		return true;
	}
	if (eal_huge_need(config, plan))
		return fail(
			ERROR_SYSTEM, NULL,
			"the NIC at %s needs %zu MB of huge pages and %zu MB are free; run `sysctl vm.nr_hugepages=%zu`, plus any that others use",
			plan->pci[0], needed, huge, needed / 2 + 1);
	add("--no-huge");
	add("--no-shconf");
	add("-m%zu", needed);
	return true;
}

bool eal_start(const struct dataplane_config *config, const struct eal_plan *plan)
{
	cpu_set_t allowed;

	sched_getaffinity(0, sizeof allowed, &allowed);
	add("pewterd");
	add("--no-telemetry");
	if (!check_cpus(config, &allowed) || !add_memory(config, plan))
		return false;
	add_lcores(config, &allowed);
	for (unsigned i = 0; i < plan->pci_count; i++)
		add("--allow=%s", plan->pci[i]);
	if (!plan->pci_count)
		add("--no-pci");
	for (unsigned i = 0; i < config->eal.count; i++)
		add("%s", config->eal.words[i]);
	chatter_capture(is_given(config, "--log-level"));

	/* It overwrites one pointer of the array that it is given. */
	static struct arguments given;

	given = arguments;

	int last_taken = rte_eal_init(given.count, given.values);

	fflush(stdout); /* its list of options, after a wrong one */
	if (last_taken < 0)
		return fail(ERROR_SYSTEM, NULL, "DPDK cannot start: %s%s", chatter_cause(rte_errno),
			    config->eal.count ? "; check `eal_arguments`" : "");
	return last_taken == given.count - 1 ||
	       fail(ERROR_INVALID, "eal_arguments",
		    "\"%s\" in `eal_arguments` is no option of DPDK's",
		    given.values[last_taken + 1]);
}
