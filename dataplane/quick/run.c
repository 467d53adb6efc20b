/* The build compiles this file once for each width of vector, and names it in QUICK_RUN. */
#define UNTRACED

#include "dataplane/quick/quick.h"

#include "dataplane/quick/bridge.h"
#include "dataplane/quick/ethernet.h"
#include "dataplane/quick/ip.h"
#include "dataplane/quick/mpls.h"

void QUICK_RUN(struct pipeline *pipeline, unsigned port, struct rte_mbuf **frames, unsigned count)
{
	quick_receive(pipeline, LOAD(port_ingresses[port]), frames, count);
	if (pipeline->mpls.count > 0)
		quick_mpls(pipeline);
	if (pipeline->ipv4.count > 0)
		quick_ipv4(pipeline);
	if (pipeline->ipv6.count > 0)
		quick_ipv6(pipeline);
	if (pipeline->bridge.count > 0)
		quick_bridge(pipeline);
}
