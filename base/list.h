/* Intrusive doubly linked lists. A zeroed head is an empty list, a zeroed link is on none. */
#pragma once

#include "base/util.h"

struct link {
	struct link *next;
	struct link **pointed_by;
};

struct list {
	struct link *first;
};

#define list_for_each(item, list, type, member)                                                    \
	for (type *item = list_item((list)->first, offsetof(type, member)); item;                  \
	     item = list_item(item->member.next, offsetof(type, member)))

static inline void *list_item(struct link *link, size_t offset)
{
	return link ? (char *)link - offset : NULL;
}

/* Both are undone if the transaction is. Removing a link that is on no list does nothing. */
void list_add(struct list *list, struct link *link);
void list_remove(struct link *link);
