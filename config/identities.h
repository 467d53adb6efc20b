/* Numbers that are assigned once and then survive restarts and reloads. They are kept in the file
 * `identities` of the state directory.
 *
 * Each belongs to a holder: an owner and a name that the owner chooses, such as "vpls 7". Changes
 * are part of the open transaction; call identities_save() after settling and before the commit. */
#pragma once

#include "base/origin.h"

enum identity_space {
	IDENTITY_IFINDEX, /* of interfaces, and of the rows of bridges and pseudowires */
	IDENTITY_PW,      /* pwIndex */
	IDENTITY_VPLS,    /* vplsConfigIndex */
	IDENTITY_VPWS,
	IDENTITY_BFD,        /* bfdSessIndex */
	IDENTITY_MEG,        /* mplsOamIdMegIndex */
	IDENTITY_PROTECTION, /* mplsLpsConfigDomainIndex */
	IDENTITY_LABEL,      /* incoming labels in the platform's space */
	IDENTITY_SPACES,
};

/* Call it once, outside any transaction. A missing file is an empty one; a damaged or newer one
 * fails. Until this has succeeded, numbers are given out but nothing is written. Keeps the
 * pointer. */
MUST_CHECK bool identities_load(const char *state_dir);

/* Writes the file if anything has changed. Forgotten numbers leave it only after the commit. */
MUST_CHECK bool identities_save(void);

/* The holder's number; 0 if it has none. */
uint32_t identity_find(enum identity_space space, enum owner owner, const char *name);

/* The number for an object that is about to be made: the holder's own, unless the model now uses
 * that for something else, or else a fresh one. 0 on failure. */
uint32_t identity_assign(enum identity_space space, enum owner owner, const char *name);

/* Gives the holder a number that somebody chose, so that it is assigned to no other. An earlier
 * holder loses it: it is the model that refuses a number in use. */
MUST_CHECK bool identity_reserve(enum identity_space space, enum owner owner, const char *name,
				 uint32_t number);

/* Does nothing if the holder has no number. */
void identity_forget(enum identity_space space, enum owner owner, const char *name);

/* While this is on, identity_forget() does nothing: for objects that go but may come back. */
void identities_keep(bool keep);

/* Takes a number from whoever holds it. */
void identity_revoke(enum identity_space space, uint32_t number);

/* The next fresh number, for the IndexNext objects; 0 if none is left. Needs no transaction. */
uint32_t identity_next_free(enum identity_space space);

/* The holders' numbers as text from malloc(), or NULL; and undoing what files have done to them. */
char *identities_copy(void);
MUST_CHECK bool identities_take_back(const char *copy);
