/* That each device is there, and that a PCI NIC has an IOMMU and a driver that DPDK can use. */
#include <net/if.h>

#include "dataplane/port/sysfs.h"
#include "mgmt/machine/binding.h"
#include "mgmt/machine/finding.h"
#include "mgmt/machine/host_use.h"
#include "mgmt/machine/survey.h"

static void survey_interface(const char *name)
{
	if (strlen(name) >= IF_NAMESIZE || !if_nametoindex(name)) {
		finding(VERDICT_MISSING, "device", "there is no kernel interface \"%s\"", name);
		remedy_step("name one that `ip link` lists");
	} else if (!host_spares_interface(name)) {
		finding(VERDICT_ADVICE, "device", "Linux will be cut off from %s, and %s", name,
			error_last()->text);
		remedy_step("name another interface, unless the host can do without that");
	} else {
		finding(VERDICT_OK, "device", "%s is a kernel interface that the host does not use",
			name);
	}
}

/* The firmware has a table for an IOMMU that it has enabled: DMAR for Intel's, IVRS for AMD's. */
static void report_no_iommu(const char *address)
{
	static bool advised;

	finding(VERDICT_MISSING, "IOMMU", "%s is behind none%s", address, advised ? " either" : "");
	if (advised)
		return;
	advised = true;
	if (sysfs_has("firmware/acpi/tables/DMAR")) {
		remedy_at_boot("iommu", "intel_iommu=on iommu=pt");
	} else if (sysfs_has("firmware/acpi/tables/IVRS")) {
		remedy_step(
			"take amd_iommu=off or iommu=off out of /etc/default/grub, run update-grub, and reboot");
	} else {
		remedy_step(
			"enable VT-d or AMD-Vi in the firmware, or give the virtual machine an IOMMU");
	}
}

static bool is_port(const char *address, const struct devices *devices)
{
	devices_for_each(request, devices)
		if (request->kind == DEVICE_PCI && !strcmp(request->nic.s, address))
			return true;
	return false;
}

/* VFIO opens a group only if no kernel driver can make any of its devices write to memory. */
static bool blocks_group(const char *address)
{
	struct text driver = nic_driver(address);

	return driver.s[0] && strcmp(driver.s, "vfio-pci") != 0 &&
	       strcmp(driver.s, "pcieport") != 0 && strcmp(driver.s, "pci-stub") != 0;
}

static void survey_group(const char *address, const struct devices *devices)
{
	glob_t members = sysfs_glob(PCI_DEVICE "/iommu_group/devices/*", address);
	struct text group = nic_iommu_group(address);
	bool viable = true;

	for (size_t i = 0; i < members.gl_pathc; i++) {
		const char *other = basename(members.gl_pathv[i]);

		if (is_port(other, devices) || !blocks_group(other))
			continue;
		viable = false;
		finding(VERDICT_MISSING, "IOMMU", "%s shares group %s with %s, which %s drives",
			address, group.s, other, nic_driver(other).s);
		if (nic_check(other) && host_spares_nic(other))
			remedy_command("pewterd --bind %s", other);
		else
			remedy_step("move the card to another slot");
	}
	if (viable)
		finding(VERDICT_OK, "IOMMU", "%s is in group %s", address, group.s);
	globfree(&members);
}

static void survey_iommu(const char *address, const struct devices *devices)
{
	bool has_group = nic_iommu_group(address).s[0];
	bool uses_uio = nic_owner(address) == NIC_OF_DPDK && blocks_group(address);

	if (uses_uio || strstr(nic_vfio_file(address).s, "noiommu") ||
	    (!has_group && binding_is_unguarded()))
		finding(VERDICT_ADVICE, "IOMMU", "%s does without one, and can write to all memory",
			address);
	else if (has_group)
		survey_group(address, devices);
	else
		report_no_iommu(address);
}

static void survey_driver(const char *address)
{
	enum nic_owner owner = nic_owner(address);
	bool suits = owner == NIC_OF_DPDK || owner == NIC_SHARED;

	finding(suits ? VERDICT_OK : VERDICT_MISSING, "driver", "%s is bound to %s", address,
		owner == NIC_UNBOUND ? "no driver" : nic_driver(address).s);
	if (suits)
		return;
	if (!host_spares_nic(address))
		remedy_step("%s: remove that first, if the host can do without it",
			    error_last()->text);
	remedy_command("pewterd --bind %s", address);
}

static void survey_nic(const char *address, const struct devices *devices)
{
	if (!nic_check(address)) {
		finding(VERDICT_MISSING, "device", "%s", error_last()->text);
		return;
	}
	if (nic_owner(address) != NIC_SHARED)
		survey_iommu(address, devices);
	survey_driver(address);
}

void survey_devices(const struct devices *devices)
{
	devices_for_each(request, devices)
		if (request->kind == DEVICE_KERNEL)
			survey_interface(request->device);
		else if (request->kind == DEVICE_PCI)
			survey_nic(request->nic.s, devices);
}
