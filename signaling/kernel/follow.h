/* Listens to a namespace's kernel, and reads all its routes again whenever some change may have
 * gone unheard: after an overrun, and when a link or an address goes and takes routes along. */
#pragma once

#include "signaling/kernel/netns.h"

struct follower *follower_create(struct netns *netns);
void follower_destroy(struct follower *follower);

void follower_resync(struct follower *follower);

/* Call it each second. */
void follower_tick(struct follower *follower);

/* One slice. True if there is more to do. */
bool follower_work(struct follower *follower);
