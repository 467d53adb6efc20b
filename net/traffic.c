#include "net/traffic.h"

#include "net/conduit.h"

static void add_own(struct traffic *sum, const struct iface *iface, int sign)
{
	for (unsigned i = 0; i < IFACE_COUNTERS; i++)
		reading_add(&sum->of[i], counter_read(iface->counters + i), sign);
	if (iface->conduit) {
		reading_add(&sum->of[IFACE_IN], odometer_read(&iface->conduit->received), sign);
		reading_add(&sum->of[IFACE_OUT], odometer_read(&iface->conduit->sent), sign);
	}
}

static void add_whole(struct traffic *sum, const struct iface *iface, int sign);

/* A bridge gets a port's own frames, but not those of the VLANs on that port. */
static void add_part(struct traffic *sum, const struct iface *whole, const struct iface *part,
		     int sign)
{
	if (whole->kind == IFACE_BRIDGE)
		add_own(sum, part, sign);
	else
		add_whole(sum, part, sign);
}

static void add_whole(struct traffic *sum, const struct iface *iface, int sign)
{
	add_own(sum, iface, sign);
	for (unsigned i = 0; i < IFACE_COUNTERS; i++)
		reading_add(&sum->of[i], iface->carried.of[i], sign);
	list_for_each(part, &iface->parts, struct iface_part, link)
		add_part(sum, iface, part->iface, sign);
}

static void make_totals(struct traffic *traffic)
{
	reading_add(&traffic->of[IFACE_IN], traffic->of[IFACE_IN_MULTICAST], 1);
	reading_add(&traffic->of[IFACE_IN], traffic->of[IFACE_IN_BROADCAST], 1);
	reading_add(&traffic->of[IFACE_OUT], traffic->of[IFACE_OUT_MULTICAST], 1);
	reading_add(&traffic->of[IFACE_OUT], traffic->of[IFACE_OUT_BROADCAST], 1);
}

void traffic_read(const struct iface *iface, struct traffic *traffic)
{
	*traffic = (struct traffic){0};
	add_whole(traffic, iface, 1);
	make_totals(traffic);
}

void traffic_read_own(const struct iface *iface, struct traffic *traffic)
{
	*traffic = (struct traffic){0};
	add_own(traffic, iface, 1);
	make_totals(traffic);
}

void traffic_include(struct iface *whole, struct iface_part *part, const struct iface *iface)
{
	txn_save(&whole->carried, sizeof whole->carried);
	add_part(&whole->carried, whole, iface, -1);
	TXN_SET(part->iface, iface);
	list_add(&whole->parts, &part->link);
}

void traffic_exclude(struct iface *whole, struct iface_part *part)
{
	txn_save(&whole->carried, sizeof whole->carried);
	add_part(&whole->carried, whole, part->iface, 1);
	list_remove(&part->link);
}
