#include "mgmt/machine/survey.h"

#include "dataplane/port/eal.h"
#include "dataplane/port/memory.h"
#include "dataplane/port/sysfs.h"
#include "mgmt/machine/finding.h"

#define TOPIC "huge pages"
#define PAGE_COUNT "%s/hugepages-2048kB/nr_hugepages"

enum { PAGE_MB = 2 };

static void survey_pages(int node, size_t needed, enum verdict if_short)
{
	size_t unused = memory_huge_free_megabytes(node);
	struct text folder = memory_huge_folder(node);
	struct text place = node < 0 ? text_of("the machine") : text_of("node %d", node);

	finding(unused < needed ? if_short : VERDICT_OK, TOPIC,
		"%s needs %zu MB and has %zu MB free", place.s, needed, unused);
	if (unused >= needed)
		return;

	size_t pages =
		sysfs_number(0, PAGE_COUNT, folder.s) + (needed - unused + PAGE_MB - 1) / PAGE_MB;

	remedy_command("echo %zu > /sys/" PAGE_COUNT, pages, folder.s);
	remedy_command("echo 'w /sys/" PAGE_COUNT " - - - - %zu' > /etc/tmpfiles.d/pewter-%s.conf",
		       folder.s, pages, node < 0 ? "pages" : text_of("node%d", node).s);
}

static bool has_nic(int node, const struct devices *devices)
{
	devices_for_each(request, devices)
		if (request->kind == DEVICE_PCI && nic_node(request->nic.s) == node)
			return true;
	return false;
}

/* Each NIC's node has a pool, as has the first worker's. One pool anywhere is enough to start. */
static void survey_node(int node, size_t with_pool, const struct dataplane_config *config,
			const struct devices *devices)
{
	bool has_pool = has_nic(node, devices) || node == node_of_cpu(config->cpus[0]);
	bool has_heap = has_nic(node, devices) || node == eal_management_node(config);
	bool stops = memory_huge_free_megabytes(-1) < with_pool ||
		     (has_heap && memory_huge_free_megabytes(node) < EAL_HEAP_MB);

	if (has_pool || has_heap)
		survey_pages(node, has_pool ? with_pool : EAL_HEAP_MB,
			     stops ? VERDICT_MISSING : VERDICT_ADVICE);
}

static void survey_memory(size_t needed, const struct dataplane_config *config,
			  const struct devices *devices)
{
	if (needed == 0)
		finding(VERDICT_OK, TOPIC, "these ports need none");
	else if (node_of_cpu(config->cpus[0]) < 0)
		survey_pages(-1, needed, VERDICT_MISSING);
	else
		for (int node = 0; node < RTE_MAX_NUMA_NODES; node++)
			survey_node(node, needed, config, devices);
}

bool survey_machine(const struct dataplane_config *config)
{
	size_t huge;

	if (!dataplane_huge_need(config, &huge))
		return false;

	const struct devices *devices = devices_list(config->worker_count);

	survey_devices(devices);
	survey_memory(huge, config, devices);
	survey_cpus(config, devices);
	return findings_missing() == 0 ||
	       fail(ERROR_SYSTEM, NULL, "this machine lacks what is marked as missing");
}
