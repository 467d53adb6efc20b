/* That the workers' CPUs are on the NICs' NUMA node, and that Linux schedules nothing else there.
 */
#include "dataplane/port/sysfs.h"
#include "mgmt/machine/finding.h"
#include "mgmt/machine/survey.h"

enum { NO_NODE = -1, SEVERAL_NODES = -2 };

struct cpu_list {
	char s[sizeof "1023, " * CPU_SETSIZE];
};

static struct cpu_list list_of(cpu_set_t cpus, const char *separator)
{
	struct cpu_list list = {""};
	int used = 0;

	for (unsigned cpu = 0; cpu < CPU_SETSIZE; cpu++)
		if (CPU_ISSET(cpu, &cpus))
			used += sprintf(list.s + used, "%s%u", used ? separator : "", cpu);
	return list;
}

static bool is_within(cpu_set_t some, cpu_set_t all)
{
	CPU_AND(&all, &all, &some);
	return CPU_EQUAL(&all, &some);
}

static cpu_set_t cpus_of_node(int node)
{
	return node < 0 ? sysfs_cpus("devices/system/cpu/online")
			: sysfs_cpus("devices/system/node/node%d/cpulist", node);
}

int node_of_cpu(unsigned cpu)
{
	for (int node = 0; node < RTE_MAX_NUMA_NODES; node++)
		if (sysfs_has("devices/system/node/node%d/cpu%u", node, cpu))
			return node;
	return NO_NODE;
}

static int node_of_nics(const struct devices *devices)
{
	int common = NO_NODE;

	devices_for_each(request, devices) {
		int node = nic_node(request->nic.s);

		if (node >= 0)
			common = common == NO_NODE || common == node ? node : SEVERAL_NODES;
	}
	return common;
}

/* As many CPUs as there are workers, or none: first the isolated, then those in use, then the
 * highest. CPU 0 is left to Linux and to the management thread. */
static cpu_set_t choose(cpu_set_t workers, cpu_set_t isolated, cpu_set_t candidates)
{
	cpu_set_t chosen;

	CPU_ZERO(&chosen);
	for (int merit = 3; merit >= 0; merit--)
		for (int cpu = CPU_SETSIZE - 1; cpu > 0; cpu--) {
			if (!CPU_ISSET(cpu, &candidates) ||
			    2 * CPU_ISSET(cpu, &isolated) + CPU_ISSET(cpu, &workers) != merit)
				continue;
			CPU_SET(cpu, &chosen);
			if (CPU_COUNT(&chosen) == CPU_COUNT(&workers))
				return chosen;
		}
	CPU_ZERO(&chosen);
	return chosen;
}

static void advise_workers(cpu_set_t best)
{
	if (CPU_COUNT(&best))
		remedy_step("in the file: workers = [ %s ];", list_of(best, ", ").s);
	else
		remedy_step(
			"there are too few CPUs for that: run fewer workers, if they can carry the load");
}

static void survey_numa(int node, cpu_set_t workers, cpu_set_t best)
{
	if (node == NO_NODE) {
		finding(VERDICT_OK, "NUMA", "no port belongs to a node");
	} else if (node == SEVERAL_NODES) {
		finding(VERDICT_ADVICE, "NUMA",
			"the NICs are on different nodes, so packets cross between them");
		remedy_step(
			"move the cards to slots of one processor; `lspci -vv` gives each one's node");
	} else if (is_within(workers, cpus_of_node(node))) {
		finding(VERDICT_OK, "NUMA", "the NICs and the workers are on node %d", node);
	} else {
		finding(VERDICT_ADVICE, "NUMA", "the NICs are on node %d, and a worker is not",
			node);
		advise_workers(best);
	}
}

static void survey_isolation(cpu_set_t workers, cpu_set_t isolated, cpu_set_t best)
{
	char parameter[sizeof "isolcpus=" + sizeof(struct cpu_list)];

	if (is_within(workers, isolated)) {
		finding(VERDICT_OK, "CPUs", "the workers' CPUs (%s) are isolated",
			list_of(workers, ", ").s);
		return;
	}
	finding(VERDICT_ADVICE, "CPUs",
		"the workers' CPUs (%s) are not all isolated from other tasks",
		list_of(workers, ", ").s);
	/* Even if they stay: the default worker never takes an isolated CPU. */
	advise_workers(best);
	if (is_within(best, isolated))
		return;
	CPU_OR(&isolated, &isolated, &best);
	snprintf(parameter, sizeof parameter, "isolcpus=%s", list_of(isolated, ",").s);
	remedy_at_boot("cpus", parameter);
}

void survey_cpus(const struct dataplane_config *config, const struct devices *devices)
{
	cpu_set_t workers, isolated = sysfs_cpus("devices/system/cpu/isolated");
	int node = node_of_nics(devices);

	CPU_ZERO(&workers);
	for (unsigned i = 0; i < config->worker_count; i++)
		CPU_SET(config->cpus[i], &workers);

	cpu_set_t best = choose(workers, isolated, cpus_of_node(node));

	if (!is_within(workers, cpus_of_node(NO_NODE))) {
		finding(VERDICT_MISSING, "CPUs", "the workers' CPUs (%s) are not all online",
			list_of(workers, ", ").s);
		advise_workers(best);
		return;
	}
	survey_numa(node, workers, best);
	survey_isolation(workers, isolated, best);
}
