/* PW-STD-MIB's current, 15-minute and one-day tables, and its error count (RFC 5601). */
#include <sys/param.h>

#include "base/clock.h"
#include "dataplane/dataplane.h"
#include "fdb/pw_history.h"
#include "mgmt/snmp/pw/pseudowires.h"

enum { SECONDS_ELAPSED_MAX = 86399 };

static bool get_figure(struct pw_interval interval, enum mib_id column, struct mib_value *value)
{
	switch (column) {
	case pwPerfCurrentInHCPackets:
	case pwPerfCurrentInPackets:
	case pwPerfIntervalInHCPackets:
	case pwPerfIntervalInPackets:
	case pwPerf1DayIntervalInHCPackets:
		return mib_number(value, interval.in.packets);
	case pwPerfCurrentInHCBytes:
	case pwPerfCurrentInBytes:
	case pwPerfIntervalInHCBytes:
	case pwPerfIntervalInBytes:
	case pwPerf1DayIntervalInHCBytes:
		return mib_number(value, interval.in.octets);
	case pwPerfCurrentOutHCPackets:
	case pwPerfCurrentOutPackets:
	case pwPerfIntervalOutHCPackets:
	case pwPerfIntervalOutPackets:
	case pwPerf1DayIntervalOutHCPackets:
		return mib_number(value, interval.out.packets);
	case pwPerfIntervalValidData:
	case pwPerf1DayIntervalValidData:
		return mib_truth(value, interval.valid);
	case pwPerfIntervalTimeElapsed:
	case pwPerf1DayIntervalTimeElapsed:
		return mib_number(value, MIN((interval.ms + 500) / 1000, SECONDS_ELAPSED_MAX));
	default:
		return mib_number(value, interval.out.octets);
	}
}

/* The 32-bit columns are gauges, but the RFC has them hold the low bits of the wide ones. */
static bool get_interval(const struct pw *pw, enum period period, unsigned back, enum mib_id column,
			 struct mib_value *value)
{
	get_figure(pw_history_read(pw, period, back, clock_ms()), column, value);
	return mib_definitions[column].type != MIB_GAUGE32 ||
	       mib_number(value, (uint32_t)value->number);
}

static bool get_current(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	return get_interval(row->item, PERIOD_QUARTER, 0, column, value);
}

MIB_TABLE(current_table) = {.entry = pwPerfCurrentEntry, .rows = &pw_rows, .get = get_current};

static bool quarter_from(struct mib_row *row)
{
	row->number = MAX(row->number, 1);
	return row->number <= pw_history_depth(row->parent, PERIOD_QUARTER);
}

static bool get_quarter(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	return get_interval(row->parent, PERIOD_QUARTER, row->number, column, value);
}

MIB_TABLE(quarter_table) = {
	.entry = pwPerfIntervalEntry,
	.rows = &(const struct mib_rows){.within = &pw_rows, .from = quarter_from},
	.get = get_quarter,
};

/* Day 1 is the running one. */
static bool day_from(struct mib_row *row)
{
	row->number = MAX(row->number, 1);
	return row->number - 1 <= pw_history_depth(row->parent, PERIOD_DAY);
}

static bool get_day(const struct mib_row *row, enum mib_id column, struct mib_value *value)
{
	return get_interval(row->parent, PERIOD_DAY, row->number - 1, column, value);
}

MIB_TABLE(day_table) = {
	.entry = pwPerf1DayIntervalEntry,
	.rows = &(const struct mib_rows){.within = &pw_rows, .from = day_from},
	.get = get_day,
};

static bool get_errors(const struct mib_row *row UNUSED, enum mib_id id UNUSED,
		       struct mib_value *value)
{
	return mib_number(value, dataplane_drops(DROP_UNKNOWN_LABEL) +
					 dataplane_drops(DROP_PSEUDOWIRE_DOWN) +
					 dataplane_drops(DROP_BAD_CONTROL_WORD) +
					 dataplane_drops(DROP_MISSING_TAG));
}

MIB_TABLE(error_count) = {.columns = MIB_COLUMNS({pwPerfTotalErrorPackets}), .get = get_errors};
