#include "config/identities.h"

#include <stdlib.h>

#include "config/state_file.h"
#include "fdb/pw.h"
#include "lsr/label_space.h"
#include "oam/bfd.h"
#include "oam/protection.h"

struct identity {
	struct index_node by_holder, by_number;
	enum identity_space space;
	enum owner owner;
	uint32_t number;
	const char *name;
	struct identity *forgotten_before;
};

/* Fresh numbers run from `first` to `last` and round again, so that one which was given up is not
 * soon seen on another object (RFC 2863 section 3.1.5). Labels run down, away from the low ones
 * that people choose. */
static const struct space {
	const char *word;
	uint32_t first, last;
} spaces[IDENTITY_SPACES] = {
	[IDENTITY_IFINDEX] = {"ifindex", 1, IFINDEX_MAX},
	[IDENTITY_PW] = {"pw", 1, UINT32_MAX},
	[IDENTITY_VPLS] = {"vpls", 1, INT32_MAX},
	[IDENTITY_VPWS] = {"vpws", 1, INT32_MAX},
	[IDENTITY_BFD] = {"bfd", 1, BFD_OWN_INDEXES - 1},
	[IDENTITY_MEG] = {"meg", 1, UINT32_MAX},
	[IDENTITY_PROTECTION] = {"protection", 1, UINT32_MAX},
	[IDENTITY_LABEL] = {"label", LABEL_MAX, LABEL_MIN},
};

static const char *const owner_words[] = {
	[OWNER_SELF] = "self",
	[OWNER_FILE] = "file",
	[OWNER_SNMP] = "snmp",
};

static const struct state_file file = {
	.name = "identities",
	.version = 1,
	.remedy = "remove it to have indexes and VRF labels assigned afresh",
};

static int holder_order(const void *item, const void *key)
{
	const struct identity *a = item, *b = key;

	return ORDER(a->space, b->space) ?: ORDER(a->owner, b->owner) ?: strcmp(a->name, b->name);
}

static int number_order(const void *item, const void *key)
{
	const struct identity *a = item, *b = key;

	return ORDER(a->space, b->space) ?: ORDER(a->number, b->number);
}

static struct index by_holder = INDEX_OF(struct identity, by_holder, holder_order);
static struct index by_number = INDEX_OF(struct identity, by_number, number_order);
static uint32_t latest[IDENTITY_SPACES]; /* the last fresh number; 0 before the first */
static const char *directory;
static bool unsaved, has_leftovers; /* the file lacks something; it only has too much */

/* Those that the open transaction has forgotten. Until it is stored their holders may come back,
 * after a crash, so the file keeps them that long. */
static struct identity *forgotten;

static struct identity *held_by(enum identity_space space, enum owner owner, const char *name)
{
	return index_find(&by_holder,
			  &(struct identity){.space = space, .owner = owner, .name = name});
}

static struct identity *holder_of(enum identity_space space, uint32_t number)
{
	return index_find(&by_number, &(struct identity){.space = space, .number = number});
}

static bool model_uses(enum identity_space space, uint32_t number)
{
	switch (space) {
	case IDENTITY_IFINDEX:
		return iface_find(number);
	case IDENTITY_PW:
		return pw_find(number);
	case IDENTITY_VPLS:
		return bridge_find(BRIDGE_VPLS, number);
	case IDENTITY_BFD:
		return bfd_find(number);
	case IDENTITY_VPWS:
		return bridge_find(BRIDGE_VPWS, number);
	case IDENTITY_MEG:
		return meg_find(number);
	case IDENTITY_PROTECTION:
		return protection_find(number);
	default:
		return in_segment_of_label(0, number);
	}
}

static void drop(struct identity *identity)
{
	if (!identity)
		return;
	index_remove(&by_holder, identity);
	index_remove(&by_number, identity);
	txn_free(identity);
}

uint32_t identity_find(enum identity_space space, enum owner owner, const char *name)
{
	const struct identity *identity = held_by(space, owner, name);

	return identity ? identity->number : 0;
}

static bool is_keeping;

void identities_keep(bool keep)
{
	is_keeping = keep;
}

static void let_go(void *subject UNUSED, uintptr_t detail UNUSED)
{
	forgotten = NULL;
	has_leftovers = true;
}

void identity_forget(enum identity_space space, enum owner owner, const char *name)
{
	struct identity *identity = held_by(space, owner, name);

	if (!identity || is_keeping)
		return;
	drop(identity);
	if (!forgotten)
		txn_at(TXN_ANNOUNCE, let_go, NULL, 0);
	identity->forgotten_before = forgotten;
	txn_save(&forgotten, sizeof(struct identity *));
	forgotten = identity;
}

void identity_revoke(enum identity_space space, uint32_t number)
{
	unsaved |= holder_of(space, number) != NULL;
	drop(holder_of(space, number));
}

bool identity_reserve(enum identity_space space, enum owner owner, const char *name,
		      uint32_t number)
{
	if (identity_find(space, owner, name) == number)
		return true;

	size_t size = strlen(name) + 1;
	struct identity *identity = txn_alloc(sizeof *identity + size);

	if (!identity)
		return false;
	*identity = (struct identity){.space = space, .owner = owner, .number = number};
	identity->name = memcpy(identity + 1, name, size);
	drop(held_by(space, owner, name));
	identity_revoke(space, number);
	index_add(&by_holder, identity);
	index_add(&by_number, identity);
	unsaved = true;
	return true;
}

static bool space_has(const struct space *space, uint64_t number)
{
	return ORDER(number, space->first) * ORDER(number, space->last) <= 0;
}

uint32_t identity_next_free(enum identity_space space)
{
	const struct space *range = &spaces[space];
	int step = ORDER(range->last, range->first);
	uint32_t number = latest[space];

	for (int64_t left = llabs((int64_t)range->last - range->first); left >= 0; left--) {
		number = number == 0 || number == range->last ? range->first : number + step;
		if (!holder_of(space, number) &&
		    (space == IDENTITY_LABEL ? label_is_free(number) : !model_uses(space, number)))
			return number;
	}
	return 0;
}

uint32_t identity_assign(enum identity_space space, enum owner owner, const char *name)
{
	uint32_t number = identity_find(space, owner, name);

	if (number && !model_uses(space, number))
		return number;
	number = identity_next_free(space);
	if (!number)
		return fail(ERROR_LIMIT, NULL, "every %s is in use", spaces[space].word);
	TXN_SET(latest[space], number);
	return identity_reserve(space, owner, name, number) ? number : 0;
}

static void print_identity(FILE *out, const struct identity *identity)
{
	fprintf(out, "%s %u %s ", spaces[identity->space].word, identity->number,
		owner_words[identity->owner]);
	state_word_print(out, identity->name, strlen(identity->name));
	fputc('\n', out);
}

/* A line is "SPACE NUMBER OWNER NAME", or "SPACE NUMBER latest". */
static void print_lines(FILE *out, void *context UNUSED)
{
	for (enum identity_space space = 0; space < IDENTITY_SPACES; space++)
		if (latest[space])
			fprintf(out, "%s %u latest\n", spaces[space].word, latest[space]);
	index_for_each(identity, &by_number, struct identity)
		print_identity(out, identity);
	for (const struct identity *each = forgotten; each; each = each->forgotten_before)
		print_identity(out, each);
}

/* A manager's object has its number back only if the file took it: what managers have done since
 * the copy stays. */
static bool may_return(enum identity_space space, enum owner owner, const char *name,
		       uint32_t number)
{
	const struct identity *now = holder_of(space, number);

	return owner == OWNER_FILE ||
	       (!held_by(space, owner, name) && (!now || now->owner == OWNER_FILE));
}

static bool take_holder(enum identity_space space, uint32_t number, char *name, bool is_copy)
{
	const char *word = strsep(&name, " ");
	size_t size;

	if (!name || !state_word_parse(name, &size))
		return false;
	for (enum owner owner = 0; owner < ARRAY_SIZE(owner_words); owner++)
		if (!strcmp(word, owner_words[owner]))
			return (is_copy && !may_return(space, owner, name, number)) ||
			       identity_reserve(space, owner, name, number);
	return false;
}

static bool take_line(char *line, void *is_copy)
{
	const char *word = strsep(&line, " ");
	uint64_t number = line ? strtoull(line, &line, 10) : 0;
	enum identity_space space = 0;

	while (space < IDENTITY_SPACES && strcmp(word, spaces[space].word) != 0)
		space++;
	if (!line || *line != ' ' || space == IDENTITY_SPACES || !space_has(&spaces[space], number))
		return false;
	if (strcmp(line, " latest") != 0)
		return take_holder(space, number, line + 1, *(bool *)is_copy);
	TXN_SET(latest[space], number);
	return true;
}

bool identities_load(const char *state_dir)
{
	txn_begin();
	if (!txn_end(state_file_read(&file, state_dir, take_line, &(bool){false})))
		return false;
	directory = state_dir;
	unsaved = false;
	return true;
}

/* The disk is ahead of a transaction that was saved and then aborted. The next save mends that. */
static void mark_unsaved(void *subject UNUSED, uintptr_t detail UNUSED)
{
	unsaved = true;
}

static void write_without_leftovers(void *subject UNUSED, uintptr_t detail UNUSED)
{
	has_leftovers = !state_file_write(&file, directory, print_lines, NULL);
}

bool identities_save(void)
{
	if (directory && (forgotten || has_leftovers))
		txn_at(TXN_ANNOUNCE, write_without_leftovers, NULL, 0);
	if (!directory || !unsaved)
		return true;
	txn_at(TXN_ABORT, mark_unsaved, NULL, 0);
	unsaved = !state_file_write(&file, directory, print_lines, NULL);
	return !unsaved;
}

char *identities_copy(void)
{
	struct bytes copy = {0};
	FILE *out = open_memstream(&copy.at, &copy.size);

	if (out)
		index_for_each(identity, &by_number, struct identity)
			print_identity(out, identity);
	if (out && fclose(out) == 0)
		return copy.at;
	free(copy.at);
	return fail_null(ERROR_LIMIT, NULL, "out of memory");
}

bool identities_take_back(const char *copy)
{
	char *lines = strdup(copy), *rest = lines;
	bool ok = lines || fail(ERROR_LIMIT, NULL, "out of memory");

	while (ok && rest && *rest)
		ok = take_line(strsep(&rest, "\n"), &(bool){true});
	free(lines);
	return ok;
}
