#include "config/load.h"

#include <stdlib.h>

#include "config/identities.h"
#include "config/packed_text.h"
#include "config/restart.h"

/* What is kept of a file that has been read. Its parsed tree is ten times the size of its text. */
struct edition {
	unsigned holders;
	struct source_text source; /* without its text, once that has been parsed */
	struct packed_text text;
	struct file file;
};

struct checkpoint {
	struct edition *edition;
	char *identities;
};

struct plan {
	struct edition *edition;
	const struct checkpoint *back_to; /* or NULL */
	struct document document;
	struct file file;
	bool is_spent; /* applying leaves its marks in the specs */
};

static struct edition *in_force;

static struct edition *hold(struct edition *edition)
{
	ATOMIC_ADD(edition->holders, 1);
	return edition;
}

static void put(void *subject, uintptr_t detail UNUSED)
{
	struct edition *edition = subject;

	if (!edition || ATOMIC_ADD(edition->holders, -1) > 0)
		return;
	source_free(&edition->source);
	free(edition->text.packed.at);
	free(edition);
}

static void *zeroed(size_t size)
{
	return calloc(1, size) ?: fail_null(ERROR_LIMIT, NULL, "out of memory");
}

/* Two sections name paths and a group, which are looked up as they are read and may have gone since
 * the checkpoint. So they are taken as they came out then. */
static bool read_specs(struct plan *plan)
{
	config_setting_t *root = config_root_setting(&plan->document.tree);
	struct file *file = &plan->file;

	if (!plan->back_to)
		return file_spec_read(&plan->document, file);
	config_setting_remove(root, "snmp");
	config_setting_remove(root, "control");
	if (!file_spec_read(&plan->document, file))
		return false;
	file->snmp = (struct snmp_spec){root, plan->edition->file.snmp.settings};
	file->control = (struct control_spec){root, plan->edition->file.control.settings};
	return true;
}

static struct plan *plan_of(struct edition *edition, const char *text,
			    const struct checkpoint *back_to)
{
	struct plan *plan = zeroed(sizeof *plan);

	if (!plan)
		return NULL;
	plan->edition = hold(edition);
	plan->back_to = back_to;
	if (document_open(&plan->document, &edition->source, text) && read_specs(plan))
		return plan;
	plan_free(plan);
	return NULL;
}

struct plan *plan_read(const char *path)
{
	struct edition *edition = zeroed(sizeof *edition);

	if (!edition)
		return NULL;

	struct bytes *text = &hold(edition)->source.text;
	struct plan *plan = source_read(&edition->source, path) && text_pack(text, &edition->text)
				    ? plan_of(edition, text->at, NULL)
				    : NULL;

	if (plan)
		edition->file = plan->file;
	free(text->at);
	*text = (struct bytes){0};
	put(edition, 0);
	return plan;
}

struct plan *plan_return_to(const struct checkpoint *checkpoint)
{
	struct bytes text;

	if (!text_unpack(&checkpoint->edition->text, &text))
		return NULL;

	struct plan *plan = plan_of(checkpoint->edition, text.at, checkpoint);

	free(text.at);
	return plan;
}

static void put_in_force(struct edition *edition)
{
	txn_at(TXN_ANNOUNCE, put, in_force, 0);
	txn_at(TXN_ABORT, put, hold(edition), 0);
	TXN_SET(in_force, edition);
}

bool plan_apply(struct plan *plan, const struct settings *running, struct settings *settings)
{
	const struct file *file = &plan->file;

	if (plan->is_spent && !read_specs(plan))
		return false;
	plan->is_spent = true;
	if (plan->back_to && !identities_take_back(plan->back_to->identities))
		return false;
	if (!file_claim(file) || (running && !restart_check(file, running)) || !file_prune(file) ||
	    !file_apply(file))
		return fail_in(file->at);
	*settings = (struct settings){file->dataplane, file->snmp.settings, file->metrics.settings,
				      file->control.settings};
	put_in_force(plan->edition);
	return true;
}

void plan_free(struct plan *plan)
{
	if (!plan)
		return;
	document_close(&plan->document);
	put(plan->edition, 0);
	free(plan);
}

bool load_file(const char *path, const struct settings *running, struct settings *settings)
{
	struct plan *plan = plan_read(path);
	bool ok = plan && plan_apply(plan, running, settings);

	plan_free(plan);
	return ok;
}

const struct file *file_in_force(void)
{
	return &in_force->file;
}

struct checkpoint *checkpoint_take(void)
{
	struct checkpoint *checkpoint = zeroed(sizeof *checkpoint);

	if (!checkpoint)
		return NULL;
	*checkpoint = (struct checkpoint){hold(in_force), identities_copy()};
	if (checkpoint->identities)
		return checkpoint;
	checkpoint_free(checkpoint);
	return NULL;
}

void checkpoint_free(struct checkpoint *checkpoint)
{
	if (!checkpoint)
		return;
	put(checkpoint->edition, 0);
	free(checkpoint->identities);
	free(checkpoint);
}
