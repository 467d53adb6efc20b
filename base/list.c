#include "base/list.h"

#include "base/txn.h"

void list_add(struct list *list, struct link *link)
{
	TXN_SET(*link, ((struct link){list->first, &list->first}));
	if (list->first)
		TXN_SET(list->first->pointed_by, &link->next);
	TXN_SET(list->first, link);
}

void list_remove(struct link *link)
{
	if (!link->pointed_by)
		return;
	TXN_SET(*link->pointed_by, link->next);
	if (link->next)
		TXN_SET(link->next->pointed_by, link->pointed_by);
	TXN_SET(link->pointed_by, NULL);
}
