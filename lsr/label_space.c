#include "lsr/label_space.h"

#include "base/clock.h"
#include "base/pages.h"
#include "lsr/in_segment.h"
#include "lsr/label_block.h"

#define SPACE_SIZE ((LABEL_MAX + 1) * sizeof(action_t))

/* Clear of the low labels that people choose, and of the highest, which VRFs are given. */
enum { FIRST_SIGNALLED = 500000, EXHAUSTED_MS = 5000 };

action_t *platform_labels;
static uint32_t *held_until_s; /* by label */

__attribute__((constructor)) static void open_platform_labels(void)
{
	platform_labels = pages_map_or_exit(SPACE_SIZE);
	held_until_s = pages_map_or_exit((LABEL_MAX + 1) * sizeof *held_until_s);
}

static void unmap(void *space, uintptr_t detail UNUSED)
{
	pages_unmap(space, SPACE_SIZE);
}

action_t *label_space_hold(struct iface *iface)
{
	if (!iface)
		return platform_labels;
	if (!iface->labels) {
		if (!TXN_SET(iface->labels, pages_map(SPACE_SIZE)))
			return NULL;
		txn_at(TXN_ABORT, unmap, iface->labels, 0);
		task_schedule(&iface->refresh);
	}
	TXN_SET(iface->label_count, iface->label_count + 1);
	return iface->labels;
}

void label_space_put(struct iface *iface)
{
	if (!iface || TXN_SET(iface->label_count, iface->label_count - 1) > 0)
		return;
	txn_at(TXN_RELEASE, unmap, iface->labels, 0);
	TXN_SET(iface->labels, NULL);
	task_schedule(&iface->refresh);
}

bool label_check_incoming(uint32_t label, const char *field)
{
	return (label >= LABEL_MIN && label <= LABEL_MAX) ||
	       fail(ERROR_INVALID, field, "label %u is out of range; it must be from %d to %d",
		    label, LABEL_MIN, LABEL_MAX);
}

bool labels_check_outgoing(const struct labels *labels, const char *field)
{
	if (labels->count > LABELS_MAX)
		return fail(ERROR_LIMIT, field, "a stack may have at most %d labels", LABELS_MAX);
	for (unsigned i = 0; i < labels->count; i++) {
		uint32_t label = labels->values[i];
		bool is_null = label == LABEL_IPV4_NULL || label == LABEL_IPV6_NULL ||
			       label == LABEL_IMPLICIT_NULL;

		if (!is_null && (label < LABEL_MIN || label > LABEL_MAX))
			return fail(
				ERROR_INVALID, field,
				"label %u is out of range; it must be from %d to %d, or 0 or 2 (explicit null) or 3 (implicit null)",
				label, LABEL_MIN, LABEL_MAX);
	}
	return true;
}

bool labels_push(struct labels *pushed, const struct labels *labels)
{
	for (unsigned i = 0; i < labels->count; i++)
		if (labels->values[i] != LABEL_IMPLICIT_NULL &&
		    !labels_append(pushed, &(struct labels){1, {labels->values[i]}}))
			return false;
	return true;
}

void label_hold_down(uint32_t label)
{
	TXN_SET(held_until_s[label], clock_ms() / 1000 + LABEL_HOLD_DOWN_S + 1);
}

bool label_is_free(uint32_t label)
{
	return held_until_s[label] <= clock_ms() / 1000 && !in_segment_of_label(0, label) &&
	       !label_is_in_block(label);
}

uint32_t label_find_free(void)
{
	/* It starts where the last search ended, and one that fails is not repeated at once. So
	 * asking for many stays linear. */
	static uint32_t label = FIRST_SIGNALLED;
	static uint64_t exhausted_until_ms;

	if (clock_ms() >= exhausted_until_ms) {
		for (uint32_t tried = LABEL_MIN; tried <= LABEL_MAX; tried++) {
			if (label_is_free(label))
				return label;
			label = label == LABEL_MAX ? LABEL_MIN : label + 1;
		}
		exhausted_until_ms = clock_ms() + EXHAUSTED_MS;
	}
	return fail(ERROR_LIMIT, "label", "all %d labels are in use or held back",
		    LABEL_MAX + 1 - LABEL_MIN);
}

uint32_t label_find_again(const struct former_label *former)
{
	bool is_held = former->label && clock_ms() < former->used_ms + LABEL_HOLD_DOWN_S * 1000ULL;

	return is_held && !in_segment_of_label(0, former->label) ? former->label
								 : label_find_free();
}
