/* bfdSessUp and bfdSessDown. */
#include "mgmt/snmp/bfd/sessions.h"
#include "mgmt/snmp/runs.h"

/* A session that was up, and is in Init by the time that is told, has been down in between. */
static int new_state(const void *item)
{
	int state = bfd_state_number(item);

	return state == bfdSessState_init ? bfdSessState_down : state;
}

/* RFC 7331 has both objects carry the new state, though they are diagnostics. */
static void notify(struct mib_notice *notice, int state)
{
	struct mib_value value = {.number = state};

	mib_notify(&(struct mib_notice){
		.type = state == bfdSessState_up ? bfdSessUp : bfdSessDown,
		.objects = {{notice->index, &value}, {notice->objects[1].index, &value}},
	});
}

static void hear(const struct event *event)
{
	static struct runs runs = {&bfd_rows, "bfdSessUp and bfdSessDown", new_state, notify};

	if (event->kind == EVENT_BFD_STATUS && mib_is_on(bfdNotificationsEnable))
		runs_add(&runs, event->subject);
}

MIB_TABLE(bfd_notices) = {
	.columns = MIB_COLUMNS({bfdNotificationsEnable, MIB_SWITCH}),
	.hear = hear,
};
