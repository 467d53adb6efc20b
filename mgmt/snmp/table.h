/* How to serve a MIB table, or some scalars: one MIB_TABLE() in a file of its own, listed in
 * meson.build. In interfaces/, if_table.c shows reads and notifications, pewter_vlan_table.c whole
 * rows.
 *
 * Syntax, access, defaults and indexes come from mibs/. The engine checks SETs against them, and
 * alone does RowStatus, StorageType, rows that are not complete, and storage. */
#pragma once

#include "base/event.h"
#include "mgmt/snmp/edit.h"
#include "mgmt/snmp/notify.h"

enum mib_column_flag {
	MIB_REQUIRED = 1 << 0,    /* the row is notReady until this is given */
	MIB_FROZEN = 1 << 1,      /* cannot change while the row is active */
	MIB_CONSTANT = 1 << 2,    /* is its DEFVAL, or else zero or empty, in every row */
	MIB_KEPT = 1 << 3,        /* the engine holds it, as for a name that the model lacks */
	MIB_SWITCH = 1 << 4,      /* the same, and starts as the file's `notifications` */
	MIB_ABSENT = 1 << 5,      /* not served */
	MIB_UNSTORED = 1 << 6,    /* setting it is an act, not to be repeated after a restart */
	MIB_NOT_IN_FILE = 1 << 7, /* so a value that was set holds, whatever it hides */
	MIB_DERIVED = 1 << 8,     /* takes no value but the one that it reads as */
};

enum mib_field_kind { FIELD_NONE, FIELD_TRUTH, FIELD_TEXT, FIELD_SIGNED, FIELD_UNSIGNED };

/* A column needs one of these only if there is something to say. A kept column that `get` does
 * not answer reads as its DEFVAL, or else as zero or empty. */
struct mib_column {
	enum mib_id id;
	unsigned flags;
	const char *setting; /* the model's errors about this field are this column's */
	struct mib_field {
		enum mib_field_kind kind;
		unsigned offset, size;
		const char *name;
	} field;
};

/* A column that is simply a member of the row's configuration, and needs no code: a number, a
 * string, or a bool for the values 1 and 2. */
// clang-format off
#define MIB_FIELD(type, member) \
	.field = {_Generic(((type *)0)->member, bool: FIELD_TRUTH, char *: FIELD_TEXT, \
			   int: FIELD_SIGNED, default: FIELD_UNSIGNED), \
		  offsetof(type, member), sizeof(((type *)0)->member), #member}
// clang-format on

#define MIB_COLUMNS(...) ((const struct mib_column[]){__VA_ARGS__, {MIB_NONE}})

struct mib_table {
	enum mib_id entry; /* MIB_NONE for scalars, which `columns` must list */
	const struct mib_column *columns;

	/* Reading. `get` returns false where the row has no such value. */
	const struct mib_rows *rows;
	bool (*shows)(const struct mib_row *row); /* NULL: all of them */
	bool (*get)(const struct mib_row *row, enum mib_id column, struct mib_value *value);
	size_t config_at; /* where in an item its MIB_FIELDs' structure is */

	/* For what is served in named contexts: the number that a name stands for. `rows`, which
	 * scalars then need too, has that number as an outermost index that managers do not see. */
	bool (*context)(const char *name, uint32_t *number);

	/* For a table of the default context: which rows can also be read in a named one. */
	bool (*lends)(const char *context, struct span index);

	/* Writing. `parents` are the tables whose rows take this one's along when they are
	 * destroyed; one whose INDEX begins this one's need not be named. */
	const enum mib_id *parents;

	/* Who made the row, or the one that it extends. With none, it is the file's. pewter's own
	 * rows and signalled ones take no SET. */
	struct origin *(*origin)(const struct mib_row *row);

	/* A manager may create a row with the index of a signalled one, which then gives way. */
	bool displaces_signalled;

	/* With RowStatus but no StorageType: whose storage a row shares; NULL if that is gone. */
	const struct origin *(*stored_as)(const struct mib_edit *edit);

	/* Refuses, with mib_refuse(), a value that could never be right, in any row. For a number,
	 * a WRITE-SYNTAX in PEWTER-CAPABILITIES-MIB does that without code. */
	bool (*check)(enum mib_id column, const struct mib_value *value);

	/* Refuses the index of a new row, even one that is not complete: with noCreation if there
	 * can never be one, with inconsistentName if there cannot now, as without its parent. */
	bool (*admit)(const struct mib_edit *edit);

	/* Whether a row that has its required columns has all it needs. NULL: it has. */
	bool (*complete)(const struct mib_edit *edit);

	/* Whether this MIB_FROZEN column may change after all, though the row is active. */
	bool (*thaws)(const struct mib_edit *edit, enum mib_id column);

	/* Creates or changes a row. */
	bool (*write)(const struct mib_edit *edit);

	/* With none, managers neither create nor destroy rows, and a RowStatus stays active. */
	bool (*destroy)(const struct mib_row *row);

	/* With none, a row that is notInService is taken out of the model and kept by the engine.
	 * With one, a row is in the model, for others to build on, as soon as it is complete. */
	bool (*suspended)(const struct mib_row *row);

	/* Where two columns show one setting, turns a binding for one into a binding for the other,
	 * so that it is stored once. */
	void (*redirect)(struct mib_binding *binding);

	/* Hears every event of the model, to send notifications. */
	void (*hear)(const struct event *event);
};

void mib_register(const struct mib_table *table);

#define MIB_TABLE(name)                                                                            \
	static const struct mib_table name;                                                        \
	__attribute__((constructor)) static void register_##name(void)                             \
	{                                                                                          \
		mib_register(&name);                                                               \
	}                                                                                          \
	static const struct mib_table name

/* Whether a manager has begun this row, though the model lacks it: an IndexNext must skip it. */
bool mib_is_reserved(enum mib_id entry, const struct oid *index);
