#include "mgmt/cli/access.h"

#include <stdlib.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/log.h"

static gid_t admitted;

/* Without privileges, a file can be given only to a group that its owner is in. */
bool access_restrict(const char *path, gid_t group)
{
	admitted = group;
	if (lchown(path, -1, group) == 0)
		return chmod(path, 0660) == 0;
	if (group == getegid())
		return false;
	log_warning("the control socket is for group %u, since pewterd is not in group %u",
		    getegid(), group);
	return access_restrict(path, getegid());
}

static bool has_supplementary(int fd, gid_t wanted)
{
	socklen_t size = 0;
	bool has = false;

	getsockopt(fd, SOL_SOCKET, SO_PEERGROUPS, NULL, &size); /* fails, and gives the size */

	gid_t *groups = size ? malloc(size) : NULL;

	if (groups && getsockopt(fd, SOL_SOCKET, SO_PEERGROUPS, groups, &size) == 0)
		for (size_t i = 0; i < size / sizeof *groups; i++)
			has |= groups[i] == wanted;
	free(groups);
	return has;
}

bool access_check(int fd)
{
	struct ucred peer;
	socklen_t size = sizeof peer;

	if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
	    (peer.uid == 0 || peer.uid == geteuid() || peer.gid == admitted ||
	     has_supplementary(fd, admitted)))
		return true;
	return fail(ERROR_SYSTEM, NULL, "permission denied: pewterd serves root and group %u",
		    admitted);
}
