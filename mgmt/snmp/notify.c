#include "mgmt/snmp/notify.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/log.h"
#include "mgmt/snmp/engine/outbox.h"

/* When the latest notifications under one limit were sent. */
struct history {
	uint64_t count;
	uint64_t sent_ms[OUTBOX_MAX];
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static STAILQ_HEAD(, notification) outbox = STAILQ_HEAD_INITIALIZER(outbox);
static unsigned outbox_count;
static void (*wake_agent)(void);

void outbox_open(void (*wake)(void))
{
	wake_agent = wake;
}

struct notification *outbox_take(void)
{
	pthread_mutex_lock(&lock);

	struct notification *first = STAILQ_FIRST(&outbox);

	if (first) {
		STAILQ_REMOVE_HEAD(&outbox, link);
		outbox_count--;
	}
	pthread_mutex_unlock(&lock);
	return first;
}

static void post(struct notification *notification)
{
	static bool is_reported;

	pthread_mutex_lock(&lock);
	is_reported &= outbox_count > 0;

	bool fits = outbox_count < OUTBOX_MAX;

	if (fits) {
		STAILQ_INSERT_TAIL(&outbox, notification, link);
		outbox_count++;
	}
	pthread_mutex_unlock(&lock);
	wake_agent();
	if (fits)
		return;
	if (!is_reported)
		log_warning("%d notifications wait to be sent; later ones are dropped", OUTBOX_MAX);
	is_reported = true;
	free(notification);
}

static int64_t scalar_number(enum mib_id scalar)
{
	struct mib_value value;

	return mib_read(scalar, (struct span){0}, &value) ? value.number : 0;
}

bool mib_is_on(enum mib_id scalar)
{
	return scalar_number(scalar) == MIB_TRUE;
}

bool mib_bit_is_on(enum mib_id scalar, unsigned position)
{
	struct mib_value value;

	return mib_read(scalar, (struct span){0}, &value) && mib_bits_of(&value) >> position & 1;
}

/* The limit holds in every second, wherever that starts. */
static bool is_within_rate(enum mib_id scalar)
{
	static struct history *histories[MIB_COUNT];
	uint64_t rate = scalar_number(scalar), now = clock_ms();

	if (rate == 0 || rate > OUTBOX_MAX)
		return true;

	struct history *past = histories[scalar] = histories[scalar] ?: calloc(1, sizeof *past);

	if (!past ||
	    (past->count >= rate && now - past->sent_ms[(past->count - rate) % OUTBOX_MAX] < 1000))
		return false;
	past->sent_ms[past->count++ % OUTBOX_MAX] = now;
	return true;
}

static bool read_object(const struct mib_notice *notice, unsigned place,
			struct mib_instance *object)
{
	const struct oid *own = notice->objects[place].index, *index = own ?: notice->index;

	object->column = mib_definitions[notice->type].parts[place];

	bool is_scalar = mib_definitions[object->column].kind == MIB_SCALAR;
	struct span suffix = is_scalar ? (struct span){0} : span_of(index);

	oid_set(&object->name, mib_definitions[object->column].oid);
	oid_add_span(&object->name, is_scalar ? span_of(&OID(0)) : suffix);
	if (notice->objects[place].value) {
		object->value = *notice->objects[place].value;
		return true;
	}
	if (notice->row && !own && subject_of(object->column))
		return mib_read_row(object->column, suffix, notice->row, &object->value);
	return mib_read(object->column, suffix, &object->value);
}

void mib_notify(const struct mib_notice *notice)
{
	unsigned count = 0;

	if (!wake_agent || (notice->gate && !mib_is_on(notice->gate)) ||
	    (notice->rate && !is_within_rate(notice->rate)))
		return;
	while (mib_definitions[notice->type].parts[count])
		count++;

	struct notification *made = malloc(sizeof *made + count * sizeof *made->objects);

	if (!made)
		return;
	*made = (struct notification){.type = notice->type};
	for (unsigned place = 0; place < count; place++)
		made->count += read_object(notice, place, &made->objects[made->count]);
	post(made);
}
