/* Random SETs and restarts, against a plain model of RFC 2579 and docs/snmp.md. */
#include "config/identities.h"
#include "mgmt/snmp/engine/read.h"
#include "mgmt/snmp/engine/restore.h"
#include "mgmt/snmp/engine/set.h"
#include "net/iface.h"

#include "tests/unit/unit.h"

#include "tests/unit/child.h"

enum { PORT = 1, NO_PORT = 99, FIRST_ROW = 10, ROWS = 4, IDS = 4, LIVES = 60, SETS = 400 };

/* A row of pewterVlanTable, or what one SET says of it. 0 is absent. */
struct vlan {
	int64_t status, parent, id, storage;
};

struct model {
	struct vlan rows[ROWS];
	int64_t flood_limit; /* the port's: a setting on a row of the file */
};

static struct {
	struct model model;
	uint64_t dice;
	unsigned taken[ROW_NOT_READY + 1][ROW_DESTROY + 1], refused; /* by status and action */
} * kept;

static bool is_complete(const struct vlan *row)
{
	return row->parent && row->id;
}

/* RFC 2579's state table, with its notes. */
static bool step_row(struct vlan *row, const struct vlan *given)
{
	struct vlan old = *row;
	int64_t action = given->status;
	bool creates = action == ROW_CREATE_AND_GO || action == ROW_CREATE_AND_WAIT;

	if (action == ROW_DESTROY) {
		*row = (struct vlan){0};
		return true;
	}
	if (!action && !given->parent && !given->id && !given->storage)
		return true;
	if (creates == (old.status != 0))
		return false;
	*row = (struct vlan){old.status, given->parent ?: old.parent, given->id ?: old.id,
			     given->storage ?: old.storage ?: STORAGE_STORED};
	if (action == ROW_ACTIVE || action == ROW_CREATE_AND_GO)
		row->status = ROW_ACTIVE;
	else if (action || old.status != ROW_ACTIVE)
		row->status = is_complete(row) ? ROW_NOT_IN_SERVICE : ROW_NOT_READY;
	if (old.status == ROW_ACTIVE && row->status == ROW_ACTIVE)
		return row->parent == old.parent && row->id == old.id;
	return is_complete(row) || !action || action == ROW_CREATE_AND_WAIT;
}

/* As if all at once (RFC 3416 section 4.2.5): only where the rows end up must make sense. */
static bool step(struct model *model, const struct model *given)
{
	unsigned ids = 0;

	for (unsigned i = 0; i < ROWS; i++) {
		struct vlan *row = &model->rows[i];

		if (!step_row(row, &given->rows[i]))
			return false;
		if (row->status != ROW_ACTIVE)
			continue;
		if (row->parent != PORT || ids >> row->id & 1)
			return false;
		ids |= 1 << row->id;
	}
	model->flood_limit = given->flood_limit ?: model->flood_limit;
	return true;
}

static int64_t number_at(enum mib_id column, uint32_t index)
{
	struct mib_value value;

	return mib_read(column, (struct span){&index, 1}, &value) ? value.number : 0;
}

static void assert_agrees(const struct model *model)
{
	for (unsigned i = 0; i < ROWS; i++) {
		const struct vlan *row = &model->rows[i];
		const struct iface *iface = iface_find(FIRST_ROW + i);

		assert_int_equal(number_at(pewterVlanRowStatus, FIRST_ROW + i), row->status);
		assert_int_equal(number_at(pewterVlanParent, FIRST_ROW + i), row->parent);
		assert_int_equal(number_at(pewterVlanId, FIRST_ROW + i), row->id);
		assert_int_equal(number_at(pewterVlanStorageType, FIRST_ROW + i), row->storage);
		assert_int_equal(iface ? iface->vlan : 0, row->status == ROW_ACTIVE ? row->id : 0);
	}
	assert_int_equal(number_at(pewterIfFloodLimit, PORT), model->flood_limit);
}

static struct model draw_request(void)
{
	static const int64_t actions[] = {0,           ROW_ACTIVE,        ROW_NOT_IN_SERVICE,
					  ROW_DESTROY, ROW_CREATE_AND_GO, ROW_CREATE_AND_WAIT};
	struct model given = {.flood_limit = below(2) * below(1000)};

	for (unsigned rows = 1 + below(3); rows > 0; rows--)
		given.rows[below(ROWS)] = (struct vlan){actions[below(ARRAY_SIZE(actions))],
							below(2)    ? 0
							: below(10) ? PORT
								    : NO_PORT,
							below(2) * (1 + below(IDS)),
							below(3) ? 0 : STORAGE_VOLATILE + below(2)};
	return given;
}

struct request {
	struct set_binding bindings[4 * ROWS + 1];
	unsigned count;
};

/* At a random place. */
static void add(struct request *request, enum mib_id column, uint32_t index, int64_t number)
{
	struct set_binding *place = &request->bindings[below(request->count + 1)];

	if (!number)
		return;
	request->bindings[request->count++] = *place;
	*place = (struct set_binding){{column, OID(index), {.number = number}}};
	assert_true(set_check(&place->binding));
}

static void compose(struct request *request, const struct model *given)
{
	request->count = 0;
	for (unsigned i = 0; i < ROWS; i++) {
		add(request, pewterVlanRowStatus, FIRST_ROW + i, given->rows[i].status);
		add(request, pewterVlanParent, FIRST_ROW + i, given->rows[i].parent);
		add(request, pewterVlanId, FIRST_ROW + i, given->rows[i].id);
		add(request, pewterVlanStorageType, FIRST_ROW + i, given->rows[i].storage);
	}
	add(request, pewterIfFloodLimit, PORT, given->flood_limit);
	for (unsigned i = 0; i < request->count; i++)
		request->bindings[i].place = i;
}

/* The agent tries each SET before it makes it. */
static void set_once(void)
{
	static struct request request;
	struct model given = draw_request(), next = kept->model;
	bool is_good = step(&next, &given);

	compose(&request, &given);
	assert_int_equal(!set_apply(request.bindings, request.count, false).error, is_good);
	assert_agrees(&kept->model);
	assert_int_equal(!set_apply(request.bindings, request.count, true).error, is_good);
	for (unsigned i = 0; is_good && i < ROWS; i++)
		kept->taken[kept->model.rows[i].status][given.rows[i].status]++;
	kept->refused += !is_good;
	if (is_good)
		kept->model = next;
	assert_agrees(&kept->model);
}

static void live(void)
{
	*dice() = kept->dice;
	assert_true(identities_load("."));
	COMMIT(port_create(PORT, "p", &(struct device_config){0}, ORIGIN(OWNER_FILE)) &&
	       mib_restore(".", &(struct snmp_settings){0}));
	for (struct vlan *row = kept->model.rows; row < kept->model.rows + ROWS; row++)
		if (row->storage == STORAGE_VOLATILE)
			*row = (struct vlan){0};
	assert_agrees(&kept->model);
	for (unsigned i = 0; i < SETS; i++)
		set_once();
	kept->dice = *dice();
}

static void sets_and_restarts_agree_with_the_model(void **state UNUSED)
{
	kept = shared_memory(sizeof *kept);
	kept->dice = *dice();
	for (unsigned life = 0; life < LIVES; life++)
		in_child(live);

	assert_true(kept->refused > 100);
	assert_true(kept->taken[0][ROW_CREATE_AND_GO] && kept->taken[0][ROW_CREATE_AND_WAIT]);
	for (enum row_status status = ROW_ACTIVE; status <= ROW_NOT_READY; status++)
		assert_true(kept->taken[status][ROW_ACTIVE] && kept->taken[status][ROW_DESTROY] &&
			    kept->taken[status][ROW_NOT_IN_SERVICE]);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(sets_and_restarts_agree_with_the_model),
	};

	catalog_close();
	enter_scratch_folder();
	return cmocka_run_group_tests(tests, NULL, remove_scratch_folder);
}
