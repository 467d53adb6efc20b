#include "dataplane/port/nic.h"

#include <libgen.h>
#include <limits.h>
#include <rte_pci.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "dataplane/port/sysfs.h"

enum { CLASS_NETWORK = 0x02 };

struct text nic_address(const char *device)
{
	struct text name = text_of("%.*s", (int)strcspn(device, ","), device);
	struct rte_pci_addr address;

	if (rte_pci_addr_parse(name.s, &address))
		return (struct text){0};
	rte_pci_device_name(&address, name.s, sizeof name.s);
	return name;
}

struct text nic_of_interface(const char *name)
{
	char path[PATH_MAX];

	if (!realpath(text_of("/sys/class/net/%s/device", name).s, path))
		return (struct text){0};

	/* Virtio puts a device of its own between the two. */
	bool virtio = !strncmp(basename(path), "virtio", strlen("virtio"));

	return nic_address(basename(virtio ? dirname(path) : path));
}

bool nic_check(const char *address)
{
	long class = sysfs_number(-1, PCI_DEVICE "/class", address);

	if (class >> 16 == CLASS_NETWORK)
		return true;
	return fail(ERROR_SYSTEM, "device", "%s %s; `lspci -D -d ::0200` lists the NICs",
		    class < 0 ? "there is no PCI device at"
			      : "no NIC but another kind of device is at",
		    address);
}

struct text nic_driver(const char *address)
{
	return sysfs_link(PCI_DEVICE "/driver", address);
}

struct text nic_iommu_group(const char *address)
{
	return sysfs_link(PCI_DEVICE "/iommu_group", address);
}

enum nic_owner nic_owner(const char *address)
{
	static const struct {
		const char *driver;
		enum nic_owner owner;
	} known[] = {
		{"", NIC_UNBOUND},
		{"vfio-pci", NIC_OF_DPDK},
		{"uio_pci_generic", NIC_OF_DPDK},
		{"igb_uio", NIC_OF_DPDK},
		{"mlx4_core", NIC_SHARED},
		{"mlx5_core", NIC_SHARED},
	};
	struct text driver = nic_driver(address);

	for (size_t i = 0; i < ARRAY_SIZE(known); i++)
		if (!strcmp(driver.s, known[i].driver))
			return known[i].owner;
	return NIC_OF_LINUX;
}

int nic_node(const char *address)
{
	return *address ? sysfs_number(-1, PCI_DEVICE "/numa_node", address) : -1;
}

struct text nic_vfio_file(const char *address)
{
	bool unguarded =
		!strcmp(sysfs_text(PCI_DEVICE "/iommu_group/name", address).s, "vfio-noiommu");

	return text_of("/dev/vfio/%s%s", unguarded ? "noiommu-" : "", nic_iommu_group(address).s);
}
