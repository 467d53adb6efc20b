#include "config/suggest.h"

#include <stdio.h>
#include <string.h>
#include <sys/param.h>

enum { NAME_MAX_COMPARED = 64 };

/* Letters to add, drop, change or swap to turn one into the other, whatever their case. */
static unsigned edit_distance(const char *a, const char *b)
{
	size_t a_size = strnlen(a, NAME_MAX_COMPARED), b_size = strnlen(b, NAME_MAX_COMPARED);
	uint8_t cost[NAME_MAX_COMPARED + 1][NAME_MAX_COMPARED + 1];

	for (size_t i = 0; i <= a_size; i++)
		for (size_t j = 0; j <= b_size; j++) {
			if (i == 0 || j == 0) {
				cost[i][j] = i + j;
				continue;
			}

			bool same = !strncasecmp(&a[i - 1], &b[j - 1], 1);
			int best = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;

			best = MIN(best, cost[i - 1][j - 1] + !same);
			if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
				best = MIN(best, cost[i - 2][j - 2] + 1);
			cost[i][j] = best;
		}
	return cost[a_size][b_size];
}

static void add_known(struct suggestion *suggestion, const char *name)
{
	size_t used = strlen(suggestion->known), room = sizeof suggestion->known - used;

	if (used >= 3 && !strcmp(suggestion->known + used - 3, "..."))
		return;
	snprintf(suggestion->known + used, room, "%s%s", used ? ", " : "",
		 strlen(name) + 2 * sizeof ", ..." < room ? name : "...");
}

void suggestion_offer(struct suggestion *suggestion, const char *name)
{
	const char *wrong = suggestion->wrong;
	unsigned distance = edit_distance(wrong, name);
	bool near = distance <= (strlen(wrong) + 2) / 4 + (distance == 1) ||
		    (strlen(wrong) > 3 && strstr(name, wrong));

	if (near && (!suggestion->nearest || distance < suggestion->distance)) {
		suggestion->nearest = name;
		suggestion->distance = distance;
	}
	add_known(suggestion, name);
}

const char *suggestion_text(struct suggestion *suggestion)
{
	if (!*suggestion->known)
		return "there are none";
	if (suggestion->nearest)
		snprintf(suggestion->text, sizeof suggestion->text, "did you mean \"%s\"?",
			 suggestion->nearest);
	else
		snprintf(suggestion->text, sizeof suggestion->text, "use one of %s",
			 suggestion->known);
	return suggestion->text;
}
