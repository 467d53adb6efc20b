/* PSC: the codec, the state machine against RFC 6378's own table, and two ends in made-up time. */
#include <stdio.h>

#include "base/clock.h"
#include "oam/psc_end.h"

#include "tests/unit/unit.h"

#define MS 1000000ULL
#define SECONDS NS_PER_SECOND

static const struct psc_signal remote_inputs[] = {
	{PSC_LOCKOUT, 0, 0},       {PSC_SIGNAL_FAIL, 0, 0},   {PSC_FORCED_SWITCH, 1, 1},
	{PSC_SIGNAL_FAIL, 1, 1},   {PSC_MANUAL_SWITCH, 1, 1}, {PSC_WAIT_TO_RESTORE, 0, 1},
	{PSC_DO_NOT_REVERT, 0, 1}, {PSC_NO_REQUEST, 0, 0},    {PSC_NO_REQUEST, 0, 1},
};

/* The columns of the two parts of appendix A, and then what the notes need. */
// clang-format off
enum input {
	OC, LO, SF_P, FS, SF_W, SFC, MS_, WTR_EXP,
	R_LO, R_SF_P, R_FS, R_SF_W, R_MS, R_WTR, R_DNR, R_NR,
	R_NR_01, SFC_W, SFC_P, NON_REVERTIVE, END,
};
// clang-format on

#define INPUTS(...) ((const enum input[]){__VA_ARGS__, END})

static void give(struct psc_machine *machine, enum input input)
{
	static const enum psc_request commands[] = {
		[LO] = PSC_LOCKOUT, [FS] = PSC_FORCED_SWITCH, [MS_] = PSC_MANUAL_SWITCH};
	bool heard = input >= R_LO && input <= R_NR_01;

	if (heard)
		machine->remote = remote_inputs[input - R_LO];
	if (input == OC || input == LO || input == FS || input == MS_)
		psc_command(machine, commands[input]);
	if (input == SF_W || input == SFC_W || input == SFC)
		machine->failed[PSC_WORKING] = input == SF_W;
	if (input == SF_P || input == SFC_P || input == SFC)
		machine->failed[PSC_PROTECTION] = input == SF_P;
	if (input == WTR_EXP)
		psc_wait_over(machine);
	if (input == NON_REVERTIVE)
		psc_set_revertive(machine, false);
	psc_step(machine, heard);
}

static struct psc_machine after(const enum input *inputs)
{
	struct psc_machine machine = PSC_MACHINE_START;

	machine.revertive = machine.proven = true;
	while (*inputs != END)
		give(&machine, *inputs++);
	return machine;
}

/* Appendix A's states: a way into each, its message, and its row in both parts of the table.
 * A * marks a cell that RFC 7324 changes: section 3 the local one, and section 6 the others, where
 * the far end replaces the request that holds the state. */
static const struct row {
	const char *name;
	enum psc_state state;
	const enum input *way_in;
	const char *message, *cells;
} rows[] = {
	// clang-format off
	{"N", PSC_NORMAL, INPUTS(OC), "NR(0,0)",
	 "i UA:LO:L UA:P:L PA:F:L PF:W:L i PA:M:L i   UA:LO:R UA:P:R PA:F:R PF:W:R PA:M:R i i i"},
	{"UA:LO:L", PSC_LOCKOUT_LOCAL, INPUTS(LO), "LO(0,0)",
	 "N i i i i i i i   i i i i i i i i"},
	{"UA:P:L", PSC_PROTECTION_FAILED_LOCAL, INPUTS(SF_P), "SF(0,0)",
	 "i UA:LO:L i PA:F:L i [5] i i   [10] i [19] i i i i i"},
	{"UA:LO:R", PSC_LOCKOUT_REMOTE, INPUTS(R_LO), "NR(0,0)",
	 "i UA:LO:L [1] i [2] [6] i i   i *UA:P:R *PA:F:R *PF:W:R *PA:M:R *N *N [16]"},
	{"UA:P:R", PSC_PROTECTION_FAILED_REMOTE, INPUTS(R_SF_P), "NR(0,0)",
	 "i UA:LO:L UA:P:L PA:F:L [3] [6] i i   UA:LO:R i PA:F:R *PF:W:R *PA:M:R *N *N [16]"},
	{"PF:W:L", PSC_WORKING_FAILED_LOCAL, INPUTS(SF_W), "SF(1,1)",
	 "i UA:LO:L UA:P:L PA:F:L i [7] i i   [11] [12] [4] i i i i i"},
	{"PF:W:R", PSC_WORKING_FAILED_REMOTE, INPUTS(R_SF_W), "NR(0,1)",
	 "i UA:LO:L UA:P:L PA:F:L PF:W:L i i i   UA:LO:R UA:P:R PA:F:R i *PA:M:R [14] [15] N"},
	{"PA:F:L", PSC_FORCED_LOCAL, INPUTS(FS), "FS(1,1)",
	 "N UA:LO:L i i i i i i   UA:LO:R i i i i i i i"},
	{"PA:M:L", PSC_MANUAL_LOCAL, INPUTS(MS_), "MS(1,1)",
	 "N UA:LO:L UA:P:L PA:F:L PF:W:L i i i   UA:LO:R UA:P:R PA:F:R [13] i i i i"},
	{"PA:F:R", PSC_FORCED_REMOTE, INPUTS(R_FS), "NR(0,1)",
	 "i UA:LO:L *[19] PA:F:L [4] [8] i i   UA:LO:R *UA:P:R i *PF:W:R *PA:M:R i [15] [17]"},
	{"PA:M:R", PSC_MANUAL_REMOTE, INPUTS(R_MS), "NR(0,1)",
	 "i UA:LO:L UA:P:L PA:F:L PF:W:L i PA:M:L i   UA:LO:R UA:P:R PA:F:R [13] i i [15] N"},
	{"WTR", PSC_WAITING, INPUTS(SF_W, SFC), "WTR(0,1)",
	 "i UA:LO:L UA:P:L PA:F:L PF:W:L i PA:M:L [9]   UA:LO:R UA:P:R PA:F:R PF:W:R PA:M:R i i [18]"},
	{"DNR", PSC_NOT_REVERTING, INPUTS(NON_REVERTIVE, SF_W, SFC), "DNR(0,1)",
	 "i UA:LO:L UA:P:L PA:F:L PF:W:L i PA:M:L i   UA:LO:R UA:P:R PA:F:R PF:W:R PA:M:R i i i"},
	// clang-format on
};

/* What each note comes to when no other input stands. Three cells above name a note where the
 * RFC's table has a bare state, as section 4.3.3 gives them that note's message. */
static const char *const notes[][2] = {
	[1] = {"UA:LO:R", "SF(0,0)"},  [2] = {"UA:LO:R", "SF(1,0)"},  [3] = {"UA:P:R", "SF(1,0)"},
	[4] = {"PA:F:R", "SF(1,1)"},   [5] = {"N", "NR(0,0)"},        [6] = {NULL, "NR(0,0)"},
	[7] = {"WTR", "WTR(0,1)"},     [8] = {"PA:F:R", "NR(0,1)"},   [9] = {"WTR", "NR(0,1)"},
	[10] = {"UA:LO:R", "SF(0,0)"}, [11] = {"UA:LO:R", "SF(1,0)"}, [12] = {"UA:P:R", "SF(1,0)"},
	[13] = {"PF:W:R", "NR(0,1)"},  [14] = {"WTR", "NR(0,1)"},     [15] = {"DNR", "NR(0,1)"},
	[16] = {"N", "NR(0,0)"},       [17] = {"N", "NR(0,0)"},       [18] = {"WTR", "WTR(0,1)"},
	[19] = {"PA:F:R", "SF(0,1)"},
};

static const struct row *row_named(const char *name)
{
	const struct row *row = rows;

	while (row < rows + ARRAY_SIZE(rows) - 1 && strcmp(row->name, name) != 0)
		row++;
	assert_string_equal(row->name, name);
	return row;
}

static void expect(const char *where, struct psc_machine machine, const char *state,
		   const char *message)
{
	struct text sent = psc_signal_text(psc_output(&machine));

	if (machine.state != row_named(state)->state || strcmp(sent.s, message) != 0)
		fail_msg("%s: %s sending %s, not %s sending %s", where,
			 psc_state_text(machine.state), sent.s, state, message);
}

#define EXPECT(state, message, ...) expect(#__VA_ARGS__, after(INPUTS(__VA_ARGS__)), state, message)

static void check_cell(const struct row *row, enum input input, const char *cell)
{
	struct psc_machine machine = after(row->way_in);
	struct text where = text_of("%s, column %d", row->name, input + 1);

	expect(where.s, machine, row->name, row->message);
	give(&machine, input);
	if (*cell == '[') {
		const char *const *note = notes[strtol(cell + 1, NULL, 10)];

		expect(where.s, machine, note[0] ?: row->name, note[1]);
	} else {
		const struct row *next = *cell == 'i' ? row : row_named(cell);

		expect(where.s, machine, next->name, next->message);
	}
}

static void every_cell_of_the_rfcs_table(void **state UNUSED)
{
	assert_int_equal(ARRAY_SIZE(rows), PSC_STATES);
	for (const struct row *row = rows; row < rows + ARRAY_SIZE(rows); row++) {
		char cells[128], *rest;
		enum input input = OC;

		snprintf(cells, sizeof cells, "%s", row->cells);
		for (char *cell = strtok_r(cells, " *", &rest); cell;
		     cell = strtok_r(NULL, " *", &rest))
			check_cell(row, input++, cell);
		assert_int_equal(input, R_NR + 1);
	}
}

static void the_other_branches_of_the_notes(void **state UNUSED)
{
	EXPECT("UA:P:L", "SF(0,0)", SF_P, SF_W, SFC_W);             /* 5 */
	EXPECT("UA:LO:R", "NR(0,0)", R_LO, SF_W, SFC);              /* 6 */
	EXPECT("UA:P:R", "NR(0,0)", R_SF_P, SF_W, SFC);             /* 6 */
	EXPECT("PA:F:R", "NR(0,1)", R_FS, SF_W, SFC);               /* 8 */
	EXPECT("UA:P:L", "SF(0,0)", R_LO, SF_P, R_NR);              /* 16 */
	EXPECT("PF:W:L", "SF(1,1)", R_SF_P, SF_W, R_NR);            /* 16 */
	EXPECT("PF:W:L", "SF(1,1)", R_FS, SF_W, R_NR);              /* 17 */
	EXPECT("N", "NR(0,0)", SF_W, R_NR_01, SFC, WTR_EXP, R_NR);  /* 18 */
	EXPECT("N", "NR(0,0)", R_SF_W, R_WTR, R_NR_01);             /* 18 */
	EXPECT("WTR", "NR(0,1)", SF_W, R_NR_01, SFC, WTR_EXP, SFC); /* it takes a new message */
}

static void the_cases_of_rfc_7324(void **state UNUSED)
{
	/* Section 5. */
	EXPECT("WTR", "WTR(0,1)", R_SF_W, R_NR_01);
	EXPECT("DNR", "DNR(0,1)", NON_REVERTIVE, R_SF_W, R_NR_01);
	EXPECT("N", "NR(0,0)", R_FS, R_NR_01);

	/* Section 6. */
	EXPECT("PA:F:R", "NR(0,1)", FS, R_FS, OC);
	EXPECT("PF:W:R", "NR(0,1)", LO, R_SF_W, OC);
	EXPECT("PF:W:L", "SF(1,1)", SF_W, SF_P, SFC_P);
	EXPECT("PF:W:R", "NR(0,1)", SF_W, R_SF_W, SFC);
	EXPECT("UA:P:L", "SF(0,0)", FS, SF_P, OC);
}

static void a_command_that_is_overridden_stays_cancelled(void **state UNUSED)
{
	EXPECT("N", "NR(0,0)", FS, R_LO, R_NR);
	EXPECT("N", "NR(0,0)", MS_, SF_P, SFC);
	EXPECT("N", "NR(0,0)", FS, LO, OC);
	EXPECT("WTR", "WTR(0,1)", MS_, SF_W, SFC);
}

#define DECODE(message, ...)                                                                       \
	psc_decode((uint8_t[]){__VA_ARGS__}, sizeof((uint8_t[]){__VA_ARGS__}), message)

static void messages_are_as_in_figure_2(void **state UNUSED)
{
	struct psc_message message = {{PSC_SIGNAL_FAIL, 1, 0}, PSC_ONE_FOR_ONE, true};
	uint8_t bytes[PSC_SIZE];

	psc_encode(&message, bytes);
	assert_memory_equal(bytes, "\x6a\x80\x01\x00\x00\x00\x00\x00", PSC_SIZE);

	/* Reserved bits, the FPath of a WTR and padding are all ignored. */
	assert_int_equal(DECODE(&message, 0x53, 0x7f, 9, 1, 0, 0, 0xff, 0xff, 7, 7), PSC_VALID);
	assert_string_equal(psc_signal_text(message.signal).s, "WTR(0,1)");
	assert_true(message.type == 3 && !message.revertive);

	assert_int_equal(DECODE(&message, 0x42, 0, 0, 0, 0, 0, 0), PSC_MALFORMED);
	assert_int_equal(DECODE(&message, 0x82, 0, 0, 0, 0, 0, 0, 0), PSC_MALFORMED);
	assert_int_equal(DECODE(&message, 0x5e, 0, 1, 1, 0, 0, 0, 0), PSC_UNKNOWN); /* degrade */
	assert_int_equal(DECODE(&message, 0x6a, 0, 2, 1, 0, 0, 0, 0), PSC_UNKNOWN);
	assert_int_equal(DECODE(&message, 0x6a, 0, 1, 2, 0, 0, 0, 0), PSC_UNKNOWN);
}

static void tlvs_are_checked_and_skipped(void **state UNUSED)
{
#define WITH_TLVS(size, ...) DECODE(&message, 0x42, 0x80, 0, 0, 0, size, 0, 0, __VA_ARGS__)
	struct psc_message message;

	assert_int_equal(WITH_TLVS(12, 0, 9, 0, 0, 0, 1, 0, 4, 0xf8, 0, 0, 0), PSC_VALID);
	assert_true(message.other_capabilities);
	assert_int_equal(WITH_TLVS(8, 0, 1, 0, 4, 0, 0, 0, 0), PSC_VALID);
	assert_false(message.other_capabilities);
	assert_int_equal(WITH_TLVS(8, 0, 9, 0, 4, 1, 1, 1, 1), PSC_VALID);
	assert_false(message.other_capabilities);

	assert_int_equal(WITH_TLVS(8, 0, 9, 0, 4), PSC_MALFORMED);
	assert_int_equal(WITH_TLVS(4, 0, 9, 0, 4, 0, 0, 0, 0), PSC_MALFORMED);
	assert_int_equal(WITH_TLVS(6, 0, 9, 0, 2, 0, 0), PSC_MALFORMED);
	assert_int_equal(WITH_TLVS(6, 0, 9, 0, 0, 0, 0), PSC_MALFORMED);
}

/* Two ends, and a protection path that takes a millisecond. */
static struct side {
	struct psc_end end;
	struct psc_config config;
	bool defect[PSC_PATHS], unconfirmed, deaf;
	unsigned sends;
	uint64_t sent_ns;
	struct psc_message flying;
	uint64_t lands_ns; /* 0: nothing is on its way here */
} a, z;

static uint64_t now_ns;

static void run(struct side *side, const struct psc_message *message)
{
	struct side *far = side == &a ? &z : &a;
	struct psc_input input = {now_ns,
				  {side->defect[0], side->defect[1]},
				  side->unconfirmed,
				  message,
				  PSC_PROTECTION};

	if (!psc_end_run(&side->end, &side->config, &input))
		return;
	side->sends++;
	side->sent_ns = now_ns;
	far->flying = side->end.sent;
	far->lands_ns = far->deaf ? 0 : far->lands_ns ?: now_ns + MS;
}

static uint64_t next_event(const struct side *side)
{
	uint64_t due_ns = psc_end_due(&side->end);

	return side->lands_ns && side->lands_ns < due_ns ? side->lands_ns : due_ns;
}

static void pass(uint64_t ns)
{
	for (uint64_t until = now_ns + ns;;) {
		struct side *side = next_event(&a) <= next_event(&z) ? &a : &z;

		if (next_event(side) > until) {
			now_ns = until;
			return;
		}
		now_ns = next_event(side);

		bool lands = side->lands_ns == now_ns;

		if (lands)
			side->lands_ns = 0;
		run(side, lands ? &side->flying : NULL);
	}
}

static void set_defect(struct side *side, enum psc_path path, bool defect)
{
	side->defect[path] = defect;
	run(side, NULL);
}

static int start_both(void **state UNUSED)
{
	a = z = (struct side){PSC_END_START, {true, 5, 0, 5, 3300}};
	run(&a, NULL);
	run(&z, NULL);
	pass(SECONDS);
	return 0;
}

#define BOTH_ON(path) assert_true(psc_end_path(&a.end) == (path) && psc_end_path(&z.end) == (path))

static void three_rapid_messages_then_continual_ones(void **state UNUSED)
{
	static const uint64_t times_us[] = {0, 3300, 6600, 5006600, 10006600};
	uint64_t began_ns = now_ns;

	a.sends = 0;
	set_defect(&a, PSC_WORKING, true);
	for (unsigned i = 0; i < ARRAY_SIZE(times_us); i++) {
		pass(began_ns + times_us[i] * 1000 - now_ns);
		assert_int_equal(a.sends, i + 1);
		assert_int_equal(a.sent_ns, now_ns);
	}
}

/* After a fault that one end saw, and after one that both saw end at the same moment. */
static void traffic_returns_when_the_wait_is_over(void **state UNUSED)
{
	for (int both = 0; both <= 1; both++) {
		set_defect(&a, PSC_WORKING, true);
		set_defect(&z, PSC_WORKING, both);
		pass(SECONDS);
		set_defect(&a, PSC_WORKING, false);
		pass(200 * SECONDS * !both);
		set_defect(&a, PSC_WORKING, !both); /* a relapse starts the wait again */
		set_defect(&a, PSC_WORKING, false);
		set_defect(&z, PSC_WORKING, false);
		pass(300 * SECONDS - MS);
		BOTH_ON(PSC_PROTECTION);
		pass(10 * MS);
		BOTH_ON(PSC_WORKING);
	}
	for (enum psc_failure failure = 0; failure < PSC_FAILURES; failure++)
		assert_int_equal(a.end.failures[failure] + z.end.failures[failure], 0);
}

static void a_working_path_that_comes_up_last_is_used_at_once(void **state UNUSED)
{
	a.end = PSC_END_START;
	a.unconfirmed = true;
	run(&a, NULL);
	for (int round = 0; round < 2; round++) {
		set_defect(&a, PSC_WORKING, true);
		pass(SECONDS);
		a.unconfirmed = false;
		set_defect(&a, PSC_WORKING, false);
		pass(SECONDS);
		BOTH_ON(round ? PSC_PROTECTION : PSC_WORKING);
	}
}

static void one_revertive_end_makes_both_revert(void **state UNUSED)
{
	a.config.revertive = z.config.revertive = false;
	set_defect(&a, PSC_WORKING, true);
	pass(SECONDS);
	set_defect(&a, PSC_WORKING, false);
	pass(3600 * SECONDS);
	BOTH_ON(PSC_PROTECTION);
	assert_false(a.end.mismatch[PSC_MISMATCH_REVERTIVE]);

	z.config.revertive = true;
	run(&z, NULL);
	pass(301 * SECONDS);
	BOTH_ON(PSC_WORKING);
	assert_true(a.end.mismatch[PSC_MISMATCH_REVERTIVE] &&
		    z.end.mismatch[PSC_MISMATCH_REVERTIVE]);
}

static void hold_off_delays_only_a_defect_on_the_path_in_use(void **state UNUSED)
{
	a.config.hold_off_tenths = 5;
	set_defect(&a, PSC_PROTECTION, true);
	assert_int_equal(a.end.machine.state, PSC_PROTECTION_FAILED_LOCAL);
	set_defect(&a, PSC_PROTECTION, false);

	set_defect(&a, PSC_WORKING, true);
	pass(499 * MS);
	set_defect(&a, PSC_WORKING, false);
	pass(SECONDS);
	assert_int_equal(a.end.machine.state, PSC_NORMAL);

	set_defect(&a, PSC_WORKING, true);
	pass(200 * MS);
	set_defect(&a, PSC_WORKING, false);
	set_defect(&a, PSC_WORKING, true);
	pass(299 * MS);
	BOTH_ON(PSC_WORKING);
	pass(2 * MS);
	BOTH_ON(PSC_PROTECTION);
}

static void a_far_end_that_does_not_answer_is_counted_once(void **state UNUSED)
{
	pass(z.sent_ns + 5 * SECONDS + MS - now_ns); /* its last word has just come */
	a.deaf = true;
	set_defect(&a, PSC_WORKING, true);
	pass(49 * MS);
	assert_int_equal(a.end.failures[PSC_NO_RESPONSE], 0);
	pass(MS);
	assert_int_equal(a.end.failures[PSC_NO_RESPONSE], 1);
	pass(17449 * MS);
	assert_int_equal(a.end.failures[PSC_TIMEOUT], 0);
	pass(MS);
	assert_int_equal(a.end.failures[PSC_TIMEOUT], 1);
	pass(100 * SECONDS);
	assert_int_equal(a.end.failures[PSC_NO_RESPONSE] + a.end.failures[PSC_TIMEOUT], 2);

	z.deaf = true;
	set_defect(&z, PSC_PROTECTION, true);
	pass(100 * SECONDS);
	assert_int_equal(z.end.failures[PSC_TIMEOUT], 0);
}

static void upset(struct side *side)
{
	static const enum psc_request commands[] = {PSC_LOCKOUT, PSC_FORCED_SWITCH,
						    PSC_MANUAL_SWITCH, PSC_NO_REQUEST};

	side->deaf = !below(4);
	if (below(2))
		psc_command(&side->end.machine, commands[below(ARRAY_SIZE(commands))]);
	set_defect(side, below(PSC_PATHS), !below(3));
}

static void calm(struct side *side)
{
	side->deaf = side->defect[PSC_WORKING] = side->defect[PSC_PROTECTION] = false;
	psc_command(&side->end.machine, PSC_NO_REQUEST);
	run(side, NULL);
}

static void revertive_ends_come_home_from_any_history(void **state UNUSED)
{
	for (unsigned round = 0; round < 5000; round++) {
		for (unsigned steps = below(12); steps; steps--) {
			upset(below(2) ? &a : &z);
			pass(below(3) ? below(3) * MS : below(8) * SECONDS);
		}
		calm(&a);
		calm(&z);
		pass(320 * SECONDS);
		assert_int_equal(a.end.machine.state, PSC_NORMAL);
		assert_int_equal(z.end.machine.state, PSC_NORMAL);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_cell_of_the_rfcs_table),
		cmocka_unit_test(the_other_branches_of_the_notes),
		cmocka_unit_test(the_cases_of_rfc_7324),
		cmocka_unit_test(a_command_that_is_overridden_stays_cancelled),
		cmocka_unit_test_setup(a_working_path_that_comes_up_last_is_used_at_once,
				       start_both),
		cmocka_unit_test(messages_are_as_in_figure_2),
		cmocka_unit_test(tlvs_are_checked_and_skipped),
		cmocka_unit_test_setup(three_rapid_messages_then_continual_ones, start_both),
		cmocka_unit_test_setup(traffic_returns_when_the_wait_is_over, start_both),
		cmocka_unit_test_setup(one_revertive_end_makes_both_revert, start_both),
		cmocka_unit_test_setup(hold_off_delays_only_a_defect_on_the_path_in_use,
				       start_both),
		cmocka_unit_test_setup(a_far_end_that_does_not_answer_is_counted_once, start_both),
		cmocka_unit_test_setup(revertive_ends_come_home_from_any_history, start_both),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
