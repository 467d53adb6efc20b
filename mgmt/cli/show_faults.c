/* show faults */
#include "mgmt/cli/survey.h"

/* Causes come before their effects. `name` and `within` are fields of the function's rows. */
static const struct table {
	const char *kind;
	show_function *show;
	const char *name, *within;
	const char *unless; /* a row with a value here has an owner that speaks for it */
} tables[] = {
	{"interface", show_interfaces, "name"},
	{"kernel", show_kernel, "netns", "vrf"},
	{"neighbor", show_neighbors, "address", "interface"},
	{"bfd", show_bfd, "name", "interface"},
	{"ldp-discovery", show_ldp_discovery, "name"},
	{"ldp", show_ldp_neighbors, "peer"},
	{"bgp", show_bgp_neighbors, "name"},
	{"route", show_routes, "prefix", "vrf"},
	{"label", show_labels, "label", "interface", .unless = "service"},
	{"tunnel", show_tunnels, "name"},
	{"meg", show_megs, "name", "me"},
	{"protection", show_protection, "name"},
	{"pseudowire", show_pseudowires, "name", "service"},
	{"bgp-vpls", show_bgp_vpls, "pe", "vpls", .unless = "pseudowire"},
	{"vpls", show_vpls, "name"},
	{"vpws", show_vpws, "name"},
	{"vrf", show_vrfs, "name"},
};

static void *start(struct request *request, const struct waker *waker)
{
	struct survey *survey = source_state(sizeof *survey);

	if (survey)
		survey_start(survey, request, waker, SINCE_START);
	return survey;
}

static enum flow next(void *state, struct row *row)
{
	struct survey *survey = state;

	while (survey->table < ARRAY_SIZE(tables)) {
		const struct table *table = &tables[survey->table];
		enum flow flow = survey_step(survey, table->show);

		if (flow == FLOW_WAIT || flow == FLOW_FAILED)
			return flow;
		if (flow == FLOW_ROW && json_is_false(survey_field(survey, "up")) &&
		    !json_is_true(survey_field(survey, "standby")) &&
		    !json_is_string(survey_field(survey, table->unless))) {
			put_text(row, "kind", table->kind);
			put_as_text(row, "name", survey_field(survey, table->name));
			put_as_text(row, "within", survey_field(survey, table->within));
			put_as_text(row, "reason", survey_field(survey, "reason"));
			return FLOW_ROW;
		}
	}
	return FLOW_DONE;
}

const struct source show_faults_source = {start, next, survey_stop};
