/* MPLS-LSR-STD-MIB's mplsInterfaceTable and its counters (RFC 3813). Row 0 is the platform's
 * label space, and has no item. */
#include "lsr/in_segment.h"
#include "lsr/out_segment.h"
#include "mgmt/snmp/table.h"
#include "net/traffic.h"

static bool from(struct mib_row *row)
{
	row->item = NULL;
	if (row->number == 0)
		return true;
	if (row->number > IFINDEX_MAX)
		return false;

	struct iface *iface = index_from(&ifaces, &(struct iface){.ifindex = row->number});

	while (iface && !iface->config.mpls)
		iface = index_next(&ifaces, iface);
	if (iface)
		row->number = iface->ifindex;
	row->item = iface;
	return iface != NULL;
}

static const struct mib_rows rows = {.from = from};

static bool has_own_labels(const struct iface *iface)
{
	return iface && iface->label_count > 0;
}

static bool get(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct iface *iface = row->item;

	switch (column) {
	case mplsInterfaceLabelMinIn:
	case mplsInterfaceLabelMinOut:
		return mib_number(value, LABEL_MIN);
	case mplsInterfaceLabelMaxIn:
	case mplsInterfaceLabelMaxOut:
		return mib_number(value, LABEL_MAX);
	case mplsInterfaceTotalBandwidth:
	case mplsInterfaceAvailableBandwidth:
		return mib_number(value, iface ? iface_port(iface)->link.speed * 1000LL : 0);
	default:
		return mib_bits(
			value, 1 << mplsInterfaceLabelParticipationType_perPlatform |
				       has_own_labels(iface)
					       << mplsInterfaceLabelParticipationType_perInterface);
	}
}

MIB_TABLE(interface_table) = {.entry = mplsInterfaceEntry, .rows = &rows, .get = get};

static uint32_t platform_labels_in_use(void)
{
	uint32_t count = in_segments.count;

	index_for_each(iface, &ifaces, struct iface)
		count -= iface->label_count;
	return count;
}

/* Row 0 adds up the ports, since their figures do not fall when a VLAN goes. */
static uint64_t packets(const struct iface *iface, enum iface_counter counter)
{
	struct traffic traffic;
	uint64_t sum = 0;

	if (iface)
		return counter_read(iface->counters + counter).packets;
	index_for_each(port, &ifaces, struct iface) {
		if (port->kind == IFACE_PORT) {
			traffic_read(port, &traffic);
			sum += traffic.of[counter].packets;
		}
	}
	return sum;
}

static bool get_count(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	const struct iface *iface = row->item;

	switch (column) {
	case mplsInterfacePerfInLabelsInUse:
		return mib_number(value, has_own_labels(iface) ? iface->label_count
							       : platform_labels_in_use());
	case mplsInterfacePerfInLabelLookupFailures:
		return mib_number(value, packets(iface, IFACE_UNKNOWN_LABEL));
	case mplsInterfacePerfOutLabelsInUse:
		return mib_number(value, out_segments_on_top(iface));
	default:
		return mib_number(value, packets(iface, IFACE_FRAGMENTED));
	}
}

MIB_TABLE(perf_table) = {.entry = mplsInterfacePerfEntry, .rows = &rows, .get = get_count};
