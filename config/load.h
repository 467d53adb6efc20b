/* Brings the model into line with the configuration file. Only the difference is applied, and only
 * to the file's own objects, so start-up is a reload from nothing.
 *
 * Reading a file makes a plan. That is most of the work and needs nothing of the model, so any
 * thread may make a plan, and free one. The rest is for the management thread. */
#pragma once

#include "config/file.h"

struct plan;

/* An error of either begins with file, line and setting. */
struct plan *plan_read(const char *path);

/* In the open transaction, and again in another if that was aborted. `running` is NULL until the
 * ports are open; after that a change that needs a restart is refused. */
MUST_CHECK bool plan_apply(struct plan *plan, const struct settings *running,
			   struct settings *settings);

void plan_free(struct plan *plan); /* which may be NULL */

/* All three. */
MUST_CHECK bool load_file(const char *path, const struct settings *running,
			  struct settings *settings);

/* The file that was applied last. Its lists are gone, and an `at` is not to be followed. */
const struct file *file_in_force(void);

/* The text of the file in force and the numbers of its objects, to come back to. */
struct checkpoint;

struct checkpoint *checkpoint_take(void);
void checkpoint_free(struct checkpoint *checkpoint); /* which may be NULL */

/* Reads no file. The checkpoint must last as long as the plan. */
struct plan *plan_return_to(const struct checkpoint *checkpoint);
