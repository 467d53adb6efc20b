#include "config/load.h"

#include "config/restart.h"

static bool load_document(const struct document *document, const struct settings *running,
			  struct settings *settings)
{
	struct file file;
	bool ok = file_spec_read(document, &file) && file_claim(&file) &&
		  (!running || restart_check(&file, running)) && file_prune(&file) &&
		  file_apply(&file);

	if (!ok)
		return fail_in(file.at);
	*settings = (struct settings){file.dataplane, file.snmp.settings, file.metrics.settings,
				      file.control.settings};
	return true;
}

bool load_file(const char *path, const struct settings *running, struct settings *settings)
{
	struct document document;
	bool ok = document_open(&document, path) && load_document(&document, running, settings);

	document_close(&document);
	return ok;
}
