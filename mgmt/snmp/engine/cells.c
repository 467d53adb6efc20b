#include "mgmt/snmp/engine/cells.h"

#include <ctype.h>
#include <stdlib.h>

#include "config/state_file.h"
#include "mgmt/snmp/engine/syntax.h"

static uint64_t bit_of(const struct cells *cells, enum mib_id column)
{
	bool is_ours = column >= cells->subject->first && column <= cells->subject->last;

	return is_ours ? 1ULL << (column - cells->subject->first) : 0;
}

void cells_start(struct cells *cells, const struct subject *subject)
{
	cells->subject = subject;
	cells->present = 0;
}

const struct mib_value *cells_get(const struct cells *cells, enum mib_id column)
{
	return cells->present & bit_of(cells, column)
		       ? &cells->values[column - cells->subject->first]
		       : NULL;
}

int64_t cells_number(const struct cells *cells, enum mib_id column)
{
	const struct mib_value *value = cells_get(cells, column);

	return value ? value->number : 0;
}

void cells_put(struct cells *cells, enum mib_id column, const struct mib_value *value)
{
	cells->present |= bit_of(cells, column);
	cells->values[column - cells->subject->first] = *value;
}

void cells_put_number(struct cells *cells, enum mib_id column, int64_t number)
{
	cells_put(cells, column, &(struct mib_value){.number = number});
}

void cells_remove(struct cells *cells, enum mib_id column)
{
	cells->present &= ~bit_of(cells, column);
}

void arcs_print(FILE *out, struct span arcs)
{
	for (unsigned i = 0; i < arcs.size; i++)
		fprintf(out, ".%u", arcs.arcs[i]);
}

bool arcs_parse(const char *text, struct oid *arcs)
{
	arcs->size = 0;
	for (char *end; text[0] == '.' && isdigit((unsigned char)text[1]); text = end) {
		unsigned long long arc = strtoull(text + 1, &end, 10);

		if (arc > UINT32_MAX || arcs->size == OID_MAX)
			return false;
		oid_add(arcs, arc);
	}
	return *text == '\0';
}

void cells_print(FILE *out, const struct cells *cells, const char *mark)
{
	for_each_column(column, cells->subject) {
		const struct mib_value *value = cells_get(cells, column);

		if (!value)
			continue;
		fprintf(out, " %s%s=", mark, mib_name(column));
		if (mib_definitions[column].type == MIB_OID)
			arcs_print(out, (struct span){value->arcs, value->size});
		else if (syntax_is_string(column))
			state_word_print(out, value->bytes, value->size);
		else
			fprintf(out, "%lld", (long long)value->number);
	}
}

static bool parse_value(enum mib_id column, char *text, struct mib_value *value)
{
	struct oid arcs;
	size_t size;
	char *end;

	if (mib_definitions[column].type == MIB_OID)
		return arcs_parse(text, &arcs) && mib_arcs(value, span_of(&arcs));
	if (syntax_is_string(column))
		return state_word_parse(text, &size) && size <= MIB_OCTETS_MAX &&
		       mib_octets(value, text, size);
	value->number = strtoll(text, &end, 10);
	return end != text && *end == '\0';
}

bool cells_parse(struct cells *cells, char *word)
{
	const char *name = strsep(&word, "=");
	struct mib_value value = {0};

	for_each_column(column, cells->subject) {
		if (strcmp(mib_name(column), name) != 0)
			continue;
		if (!word || mib_definitions[column].access != MIB_WRITABLE ||
		    !parse_value(column, word, &value))
			return false;
		cells_put(cells, column, &value);
		return true;
	}
	return false;
}
