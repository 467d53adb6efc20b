/* Messages on associated channels that workers have handed up. */
#pragma once

#include "dataplane/host/arrival.h"

/* Gives a PUNT_CHANNEL to the listener for its type. */
enum drop channel_receive(const struct punt *punt, const struct arrival *arrival);
