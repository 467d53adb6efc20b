/* Preloaded into Pktgen 23.03.0, which gives up on a port whose MTU cannot be set. A memif port
 * has no MTU, so there is nothing to set. */
#include <stdint.h>

int rte_eth_dev_set_mtu(uint16_t port, uint16_t mtu);

int rte_eth_dev_set_mtu(uint16_t port, uint16_t mtu)
{
	(void)port;
	(void)mtu;
	return 0;
}
