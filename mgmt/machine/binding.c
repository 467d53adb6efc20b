#include "mgmt/machine/binding.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/log.h"
#include "dataplane/port/device.h"
#include "dataplane/port/sysfs.h"
#include "mgmt/machine/host_use.h"

#define VFIO "vfio-pci"

enum { NICS_MAX = PORTS_MAX * BOND_MEMBERS_MAX };

bool binding_is_unguarded(void)
{
	return !strcmp(sysfs_text("module/vfio/parameters/enable_unsafe_noiommu_mode").s, "Y");
}

static bool must_move(enum binding to, const char *address)
{
	enum nic_owner owner = nic_owner(address);

	return owner == NIC_UNBOUND || owner == (to == BIND_TO_VFIO ? NIC_OF_LINUX : NIC_OF_DPDK);
}

static bool may_take(const char *address)
{
	if (!host_spares_nic(address))
		return fail(
			ERROR_CONFLICT, NULL,
			"will not bind %s, which could cut this machine off: %s; remove that first if it is not needed",
			address, error_last()->text);
	return nic_iommu_group(address).s[0] || binding_is_unguarded() ||
	       fail(ERROR_SYSTEM, NULL,
		    "cannot bind %s: no IOMMU is at work; `pewterd -c FILE --check --host` says how to turn it on",
		    address);
}

/* Otherwise the kernel would hold us, past any signal, until its user lets go. */
static bool may_give_back(const char *address)
{
	int group = open(nic_vfio_file(address).s, O_RDWR | O_CLOEXEC);

	if (group < 0 && errno == EBUSY)
		return fail(ERROR_CONFLICT, NULL, "%s is in use; stop the pewterd that has it",
			    address);
	if (group >= 0)
		close(group);
	return true;
}

static bool check(enum binding to, const char *name, struct text *address)
{
	*address = nic_address(name).s[0] ? nic_address(name) : nic_of_interface(name);
	if (!address->s[0])
		return fail(ERROR_INVALID, NULL,
			    "\"%s\" is neither a PCI address nor the interface of a PCI NIC", name);
	return nic_check(address->s) &&
	       (!must_move(to, address->s) ||
		(to == BIND_TO_VFIO ? may_take : may_give_back)(address->s));
}

static bool load_vfio(void)
{
	char *command[] = {"/sbin/modprobe", VFIO, NULL};
	pid_t child;

	if (!sysfs_has("bus/pci/drivers/" VFIO) &&
	    !posix_spawn(&child, command[0], NULL, NULL, command, environ))
		waitpid(child, NULL, 0);
	return sysfs_has("bus/pci/drivers/" VFIO) ||
	       fail(ERROR_SYSTEM, NULL,
		    "the driver " VFIO " is missing; run `modprobe " VFIO "` as root");
}

/* With no `driver`, the kernel chooses. */
static bool rebind(const char *address, const char *driver)
{
	return sysfs_write(driver, PCI_DEVICE "/driver_override", address) &&
	       (nic_owner(address) == NIC_UNBOUND ||
		sysfs_write(address, PCI_DEVICE "/driver/unbind", address)) &&
	       sysfs_write(address, "bus/pci/drivers_probe");
}

static bool take(const char *address)
{
	if (!load_vfio() || !rebind(address, VFIO))
		return false;
	if (nic_owner(address) == NIC_OF_DPDK)
		return true;
	return rebind(address, "") &&
	       fail(ERROR_SYSTEM, NULL,
		    VFIO " did not take %s, so Linux has it back; `dmesg` may say why", address);
}

static bool move(enum binding to, const char *address)
{
	bool moves = must_move(to, address);

	if (moves && !(to == BIND_TO_VFIO ? take(address) : rebind(address, "")))
		return false;
	log_info("%s %s bound to %s", address, moves ? "is now" : "stays",
		 nic_owner(address) == NIC_UNBOUND ? "no driver" : nic_driver(address).s);
	return true;
}

bool binding_move(enum binding to, const char *const *names, unsigned count)
{
	static struct text addresses[NICS_MAX];
	bool ok = count <= NICS_MAX || fail(ERROR_LIMIT, NULL, "name at most %d NICs", NICS_MAX);

	for (unsigned i = 0; ok && i < count; i++)
		ok = check(to, names[i], &addresses[i]);
	for (unsigned i = 0; ok && i < count; i++)
		ok = move(to, addresses[i].s);
	return ok;
}

bool binding_move_ports(enum binding to)
{
	const struct devices *devices = devices_list(1);
	const char *names[NICS_MAX];
	unsigned count = 0;

	devices_for_each(request, devices)
		if (request->kind == DEVICE_PCI)
			names[count++] = request->device;
	if (count > 0)
		return binding_move(to, names, count);
	log_info("the file names no PCI address");
	return true;
}
