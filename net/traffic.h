/* An interface's traffic. Workers count a packet once, on the innermost interface; a port's
 * figures include its VLANs', and a bridge's are those of its ports, by adding them up here. */
#pragma once

#include "net/iface.h"

/* Workers count only unicast under IFACE_IN and IFACE_OUT; here those are the totals. */
void traffic_read(const struct iface *iface, struct traffic *traffic);

/* The same, without what its parts carry. */
void traffic_read_own(const struct iface *iface, struct traffic *traffic);

/* From now on `whole` counts what `iface` does. Its figures never step, either way. */
void traffic_include(struct iface *whole, struct iface_part *part, const struct iface *iface);
void traffic_exclude(struct iface *whole, struct iface_part *part);
