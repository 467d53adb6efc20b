#include "mgmt/cli/words.h"

#include <stdio.h>
#include <string.h>

#include "base/error.h"

bool words_take(const char **list, struct text *word)
{
	if (!*list || !**list)
		return false;

	size_t size = strcspn(*list, " ");

	*word = text_of("%.*s", (int)size, *list);
	*list += size + strspn(*list + size, " ");
	return true;
}

static void join(struct words *list, const char *gap, const char *word)
{
	size_t used = strlen(list->s);

	snprintf(list->s + used, sizeof list->s - used, "%s%s", used ? gap : "", word);
}

void words_add(struct words *list, const char *word)
{
	if (words_place(list->s, word) < 0)
		join(list, " ", word);
}

int words_place(const char *list, const char *word)
{
	struct text each;

	for (int place = 0; words_take(&list, &each); place++)
		if (strcmp(each.s, word) == 0)
			return place;
	return -1;
}

struct words words_meant(const char *list, const char *typed)
{
	bool is_whole = words_place(list, typed) >= 0;
	struct words meant = {""};

	for (struct text each; *typed && words_take(&list, &each);)
		if (strncmp(each.s, typed, strlen(typed) + is_whole) == 0)
			words_add(&meant, each.s);
	return meant;
}

struct words words_listed(const char *list)
{
	struct words listed = {""};

	for (struct text each; words_take(&list, &each);)
		join(&listed, ", ", each.s);
	return listed;
}

int words_choose(const char *list, const char *typed, const char *noun)
{
	struct words meant = words_meant(list, typed);

	if (!*meant.s)
		fail(ERROR_INVALID, NULL, "unknown %s \"%.64s\"; expected %s", noun, typed,
		     words_listed(list).s);
	else if (strchr(meant.s, ' '))
		fail(ERROR_INVALID, NULL, "\"%s\" is ambiguous: %s", typed,
		     words_listed(meant.s).s);
	return words_place(list, meant.s);
}
