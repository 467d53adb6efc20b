/* Who may use the control socket: root, pewterd's own user, and one group. */
#pragma once

#include <sys/types.h>

#include "base/util.h"

/* Gives the socket's file that group, and its mode. On failure it sets errno. */
MUST_CHECK bool access_restrict(const char *path, gid_t group);

/* Asks the kernel who is at the other end, since an ACL or a chmod can open the file to others. */
MUST_CHECK bool access_check(int fd);
