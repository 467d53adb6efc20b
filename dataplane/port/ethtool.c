#include "dataplane/port/ethtool.h"

#include <bsd/string.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/util.h"

enum { FEATURE_WORDS = 8, FEATURES_MAX = 32 * FEATURE_WORDS };

/* In the order of the bits of OFFLOADS_*. */
static const char *const offload_names[] = {"rx-gro", "rx-gro-hw", "rx-lro", "rx-vlan-hw-parse",
					    "rx-vlan-stag-hw-parse"};

static bool ask(const char *name, void *command)
{
	struct ifreq request = {.ifr_data = command};
	int kernel = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);

	if (kernel < 0)
		return false;
	strlcpy(request.ifr_name, name, sizeof request.ifr_name);

	bool done = ioctl(kernel, SIOCETHTOOL, &request) >= 0;

	close(kernel);
	return done;
}

/* The kernel numbers its features as it likes. Returns -1 for one that it lacks. */
static int feature_number(const char *name, const char *feature)
{
	union {
		struct ethtool_gstrings set;
		char room[sizeof(struct ethtool_gstrings) + FEATURES_MAX * ETH_GSTRING_LEN];
	} names = {.set = {.cmd = ETHTOOL_GSTRINGS, .string_set = ETH_SS_FEATURES}};

	if (!ask(name, &names))
		return -1;
	for (unsigned i = 0; i < names.set.len; i++)
		if (!strncmp((char *)names.set.data + i * ETH_GSTRING_LEN, feature,
			     ETH_GSTRING_LEN))
			return (int)i;
	return -1;
}

static bool change_feature(const char *name, const char *feature, bool on)
{
	union {
		struct ethtool_gfeatures get;
		struct ethtool_sfeatures set;
		char room[sizeof(struct ethtool_gfeatures) +
			  FEATURE_WORDS * sizeof(struct ethtool_get_features_block)];
	} command = {.get = {.cmd = ETHTOOL_GFEATURES, .size = FEATURE_WORDS}};
	int number = feature_number(name, feature);

	if (number < 0 || !ask(name, &command))
		return false;

	uint32_t bit = 1U << number % 32, words = command.get.size;
	struct ethtool_get_features_block now = command.get.features[number / 32];

	if (!(now.available & bit) || !!(now.requested & bit) == on)
		return false;
	memset(&command, 0, sizeof command);
	command.set.cmd = ETHTOOL_SFEATURES;
	command.set.size = words;
	command.set.features[number / 32].valid = bit;
	command.set.features[number / 32].requested = on ? bit : 0;
	return ask(name, &command);
}

unsigned ethtool_set_offloads(const char *name, unsigned offloads, bool on)
{
	unsigned changed = 0;

	for (size_t i = 0; i < ARRAY_SIZE(offload_names); i++)
		if (offloads >> i & 1 && change_feature(name, offload_names[i], on))
			changed |= 1U << i;
	return changed;
}

uint32_t ethtool_speed(const char *name)
{
	struct ethtool_cmd settings = {.cmd = ETHTOOL_GSET};

	if (!ask(name, &settings) || ethtool_cmd_speed(&settings) == (uint32_t)SPEED_UNKNOWN)
		return 0;
	return ethtool_cmd_speed(&settings);
}

struct channels ethtool_channels(const char *name)
{
	struct ethtool_channels channels = {.cmd = ETHTOOL_GCHANNELS};

	if (!ask(name, &channels))
		return (struct channels){.receive_only = 1};
	return (struct channels){channels.rx_count, channels.combined_count, channels.max_combined};
}

bool ethtool_set_combined(const char *name, unsigned count)
{
	struct ethtool_channels channels = {.cmd = ETHTOOL_GCHANNELS};

	if (!ask(name, &channels))
		return false;
	channels.cmd = ETHTOOL_SCHANNELS;
	channels.combined_count = count;
	return ask(name, &channels);
}
