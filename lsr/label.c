#include "lsr/label.h"

#include "lsr/label_space.h"

static struct mpls_index index_of(uint32_t label, unsigned path)
{
	return mpls_index_own(INDEX_OF_LABEL, label << 8 | path);
}

static bool connect(const struct in_segment *segment, const struct mpls_index *out)
{
	struct xc_key key = {segment->index, segment->index, *out};

	return xc_find(&key) ||
	       xc_create(&key, &(struct xc_config){.admin_up = true}, segment->origin);
}

static void disconnect(struct xc *xc)
{
	struct out_segment *out = out_segment_find(&xc->key.out);

	xc_destroy(xc);
	if (out)
		out_segment_destroy(out);
}

/* Keeps the first `count` paths; with none to keep, it may keep the pop. */
static void keep_paths(const struct in_segment *segment, unsigned count, bool keep_pop)
{
	struct xc *xc = xc_next_with(XC_IN, &segment->index, NULL), *next;

	for (; xc; xc = next) {
		const struct mpls_index *out = &xc->key.out;

		next = xc_next_with(XC_IN, &segment->index, xc);
		if (out->size ? out->bytes[out->size - 1] >= count : !keep_pop)
			disconnect(xc);
	}
}

static bool set_path(const struct in_segment *segment, unsigned number,
		     const struct out_segment_config *path)
{
	struct mpls_index index = index_of(segment->config.label, number);
	struct out_segment *out = out_segment_find(&index);

	if (!labels_check_outgoing(&path->push, "swap"))
		return false;
	if (out)
		return out_segment_config_equal(&out->config, path) ||
		       out_segment_configure(out, path);
	return out_segment_create(&index, path, segment->origin) && connect(segment, &index);
}

bool label_change(struct in_segment *segment, const struct out_segment_config *paths,
		  unsigned path_count)
{
	keep_paths(segment, path_count, path_count == 0);
	for (unsigned i = 0; i < path_count; i++)
		if (!set_path(segment, i, &paths[i]))
			return false;
	return path_count > 0 || connect(segment, &(struct mpls_index){0});
}

struct in_segment *label_create(uint32_t label, const struct out_segment_config *paths,
				unsigned path_count, struct origin origin)
{
	struct in_segment_config config = {.load_shared = true, .label = label, .pops = 1};
	struct mpls_index index = index_of(label, 0);
	struct in_segment *segment = in_segment_create(&index, &config, origin);

	return segment && label_change(segment, paths, path_count) ? segment : NULL;
}

struct in_segment *label_create_signalled(uint32_t label, const char *kind, const char *name,
					  enum owner owner)
{
	struct in_segment *segment = label_create(label, NULL, 0, ORIGIN(owner));

	if (!segment || !(segment->service = txn_alloc(sizeof *segment->service)))
		return NULL;
	*segment->service = (struct action){ACTION_DROP, .drop = DROP_LSP_DOWN};
	segment->service_kind = kind;
	segment->service_name = name;
	return segment;
}

struct in_segment *label_create_service(uint32_t label, const char *kind, const char *name)
{
	return label_create_signalled(label, kind, name, OWNER_SELF);
}

void label_serve(struct in_segment *segment, const struct action *action)
{
	TXN_SET(*segment->service, *action);
	xcs_notify(XC_IN, &segment->index);
	task_schedule(&segment->refresh);
}

void label_destroy(struct in_segment *segment)
{
	keep_paths(segment, 0, false);
	in_segment_destroy(segment);
}
