#include "config/names.h"

#include <stdio.h>
#include <stdlib.h>

enum kind { OF_TUNNEL, OF_VPLS, OF_VPWS, OF_MEG, OF_PROTECTION, KINDS };

#define KIND_OF(type)                                                                              \
	offsetof(type, origin), offsetof(type, config.name), sizeof(((type *)0)->config.name)

static const struct {
	const char *word;
	const struct index *index;
	size_t origin_at, name_at, name_size;
} kinds[KINDS] = {
	[OF_TUNNEL] = {"tunnel", &tunnels, KIND_OF(struct tunnel)},
	[OF_VPLS] = {"vpls", &vpls_instances, KIND_OF(struct bridge)},
	[OF_VPWS] = {"vpws", &vpws_instances, KIND_OF(struct bridge)},
	[OF_MEG] = {"meg", &megs, KIND_OF(struct meg)},
	[OF_PROTECTION] = {"protection", &protections, KIND_OF(struct protection)},
};

struct claim {
	enum kind kind;
	char *name;
	uint64_t rank;     /* the lowest keeps the name: the file's object, or else the first */
	const void *owner; /* only ever compared */
};

struct names {
	size_t count;
	struct claim claims[]; /* sorted, with one for each name */
};

static int name_order(const void *first, const void *second)
{
	const struct claim *a = first, *b = second;

	return ORDER(a->kind, b->kind) ?: strcmp(a->name, b->name);
}

static int claim_order(const void *first, const void *second)
{
	const struct claim *a = first, *b = second;

	return name_order(a, b) ?: ORDER(a->rank, b->rank);
}

static bool add_claims(struct names *names, enum kind kind)
{
	index_for_each(object, kinds[kind].index, const char) {
		const struct origin *origin = (const void *)(object + kinds[kind].origin_at);
		char *name = strdup(object + kinds[kind].name_at);
		uint64_t rank = (uint64_t)(origin->owner != OWNER_FILE) << 32 | names->count;

		if (!name)
			return false;
		names->claims[names->count++] = (struct claim){kind, name, rank, object};
	}
	return true;
}

static void drop_losers(struct names *names)
{
	size_t kept = 0;

	qsort(names->claims, names->count, sizeof *names->claims, claim_order);
	for (size_t i = 0; i < names->count; i++)
		if (kept > 0 && name_order(&names->claims[kept - 1], &names->claims[i]) == 0)
			free(names->claims[i].name);
		else
			names->claims[kept++] = names->claims[i];
	names->count = kept;
}

struct names *names_gather(void)
{
	size_t count = 0;

	for (enum kind kind = 0; kind < KINDS; kind++)
		count += kinds[kind].index->count;

	struct names *names = calloc(1, sizeof *names + count * sizeof *names->claims);
	bool ok = names;

	for (enum kind kind = 0; ok && kind < KINDS; kind++)
		ok = add_claims(names, kind);
	if (!ok) {
		names_free(names);
		return fail_null(ERROR_LIMIT, NULL, "out of memory");
	}
	drop_losers(names);
	return names;
}

void names_free(struct names *names)
{
	for (size_t i = 0; names && i < names->count; i++)
		free(names->claims[i].name);
	free(names);
}

static const struct claim *claim_to(const struct names *names, enum kind kind, const char *name)
{
	return bsearch(&(struct claim){kind, (char *)name}, names->claims, names->count,
		       sizeof *names->claims, name_order);
}

/* No two objects of a kind have one `number`, so the names that are made up differ. */
static struct name name_of(const struct names *names, enum kind kind, const void *object,
			   struct text number)
{
	const char *own = (const char *)object + kinds[kind].name_at;
	const struct claim *claim = claim_to(names, kind, own);
	struct name name;

	snprintf(name.s, sizeof name.s, "%s", own);
	if (*own && (!claim || claim->owner == object))
		return name;

	struct text suffix = text_of("-%s", number.s);

	for (unsigned round = 2; claim || !*name.s; round++) {
		snprintf(name.s, sizeof name.s, "%.*s%s",
			 (int)(kinds[kind].name_size - 1 - strlen(suffix.s)),
			 *own ? own : kinds[kind].word, suffix.s);
		claim = claim_to(names, kind, name.s);
		suffix = text_of("-%s_%u", number.s, round);
	}
	return name;
}

struct name name_of_tunnel(const struct names *names, const struct tunnel *tunnel)
{
	const struct tunnel_key *key = &tunnel->key;

	return name_of(
		names, OF_TUNNEL, tunnel,
		text_of("%u.%u.%u.%u", key->index, key->instance, key->ingress, key->egress));
}

struct name name_of_service(const struct names *names, const struct bridge *bridge)
{
	return name_of(names, bridge->kind == BRIDGE_VPLS ? OF_VPLS : OF_VPWS, bridge,
		       text_of("%u", bridge->index));
}

struct name name_of_meg(const struct names *names, const struct meg *meg)
{
	return name_of(names, OF_MEG, meg, text_of("%u", meg->index));
}

struct name name_of_protection(const struct names *names, const struct protection *domain)
{
	return name_of(names, OF_PROTECTION, domain, text_of("%u", domain->index));
}
