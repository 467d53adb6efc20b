/* A PCI NIC as Linux sees it, before DPDK has it. `address` is as nic_address() spells it. */
#pragma once

#include "base/util.h"

#define PCI_DEVICE "bus/pci/devices/%s" /* in sysfs */

enum nic_owner {
	NIC_UNBOUND,
	NIC_OF_LINUX,
	NIC_OF_DPDK,
	NIC_SHARED, /* DPDK works through the kernel's driver, as with Mellanox's */
};

/* In full, without DPDK's arguments; empty if `device` is no PCI address. */
struct text nic_address(const char *device);

/* The address of the NIC behind a kernel interface; empty if it has none. */
struct text nic_of_interface(const char *name);

/* That there is a device at the address, and that it is a network controller. */
MUST_CHECK bool nic_check(const char *address);

/* Each is empty if it has none. */
struct text nic_driver(const char *address);
struct text nic_iommu_group(const char *address);

enum nic_owner nic_owner(const char *address);

/* Its NUMA node, or -1. */
int nic_node(const char *address);

/* The file by which vfio-pci offers it. */
struct text nic_vfio_file(const char *address);
