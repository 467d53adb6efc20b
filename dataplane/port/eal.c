#include "dataplane/port/eal.h"

#include <rte_errno.h>
#include <sched.h>
#include <stdarg.h>

#include "dataplane/port/chatter.h"
#include "dataplane/port/memory.h"
#include "dataplane/port/nic.h"
#include "dataplane/port/sysfs.h"

enum {
	MEGABYTE = 1 << 20,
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

static cpu_set_t allowed_cpus(void)
{
	cpu_set_t allowed;

	sched_getaffinity(0, sizeof allowed, &allowed);
	return allowed;
}

/* DPDK aborts if it cannot pin a thread, so each CPU is tried first. */
static bool check_cpus(const struct dataplane_config *config)
{
	cpu_set_t allowed = allowed_cpus();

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
	sched_setaffinity(0, sizeof allowed, &allowed);
	return true;
}

static cpu_set_t management_cpus(const struct dataplane_config *config)
{
	cpu_set_t allowed = allowed_cpus(), spare = allowed;

	for (unsigned i = 0; i < config->worker_count; i++)
		CPU_CLR(config->cpus[i], &spare);
	return CPU_COUNT(&spare) ? spare : allowed;
}

int eal_management_node(const struct dataplane_config *config)
{
	cpu_set_t cpus = management_cpus(config);

	for (int node = 0; node < RTE_MAX_NUMA_NODES; node++) {
		cpu_set_t there = sysfs_cpus("devices/system/node/node%d/cpulist", node);

		CPU_AND(&there, &there, &cpus);
		if (CPU_EQUAL(&there, &cpus))
			return node;
	}
	return -1;
}

static void add_lcores(const struct dataplane_config *config)
{
	char map[sizeof "1023," * CPU_SETSIZE + sizeof ",127@1023" * WORKERS_MAX];
	cpu_set_t spare = management_cpus(config);
	size_t used = 0;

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
	return EAL_HEAP_MB + (size_t)buffers->count * HEAP_PER_BUFFER / MEGABYTE +
	       (buffers->shared ? buffers_size(buffers) * 9 / 8 / MEGABYTE : 0);
}

size_t eal_huge_need(const struct dataplane_config *config, const struct eal_plan *plan)
{
	return plan->pci_count && !is_given(config, "--no-huge") ? megabytes_of(&plan->buffers) : 0;
}

static bool has_heap(int node)
{
	return node < 0 || memory_huge_free_megabytes(node) >= EAL_HEAP_MB ||
	       fail(ERROR_SYSTEM, NULL,
		    "node %d needs at least %d MB of huge pages and has %zu MB free", node,
		    EAL_HEAP_MB, memory_huge_free_megabytes(node));
}

static bool has_huge_pages(const struct dataplane_config *config, const struct eal_plan *plan)
{
	size_t needed = megabytes_of(&plan->buffers), unused = memory_huge_free_megabytes(-1);

	if (unused < needed)
		return fail(ERROR_SYSTEM, NULL,
			    "the ports need %zu MB of huge pages and %zu MB are free", needed,
			    unused);
	for (unsigned i = 0; i < plan->pci_count; i++)
		if (!has_heap(nic_node(nic_address(plan->pci[i]).s)))
			return false;
	return has_heap(eal_management_node(config));
}

static bool add_memory(const struct dataplane_config *config, const struct eal_plan *plan)
{
	if (plan->buffers.shared && !is_given(config, "--no-huge") &&
	    has_huge_pages(config, plan)) {
		add("--in-memory");
		add("--single-file-segments");
		return true;
	}
	if (eal_huge_need(config, plan))
		return fail(
			ERROR_SYSTEM, NULL,
			"%s; `pewterd -c FILE --check --host` gives the command that reserves them",
			error_last()->text);
	add("--no-huge");
	add("--no-shconf");
	add("-m%zu", megabytes_of(&plan->buffers));
	return true;
}

bool eal_start(const struct dataplane_config *config, const struct eal_plan *plan)
{
	/* libxdp's dispatcher would pin its program in a file system. An AF_XDP port may first be
	 * opened when other threads read the environment, and then it must not change. */
	setenv("LIBXDP_SKIP_DISPATCHER", "1", true);
	add("pewterd");
	add("--no-telemetry");
	if (!check_cpus(config) || !add_memory(config, plan))
		return false;
	add_lcores(config);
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
