/* What every fuzz target uses. All are in one program, and --target=NAME chooses. */
#pragma once

#include "base/error.h"
#include "net/cursor.h"

struct target {
	const char *name;
	void (*start)(void); /* once */
	void (*run)(struct reader input);
};

/* targets/NAME.c defines NAME_target. */
// clang-format off
#define TARGETS(X) \
	X(forward) X(host) X(bfd) X(psc) X(echo) X(ping) X(ldp) X(bgp) X(netlink) X(snmp) X(rows) \
	X(control) X(config)
// clang-format on

#define TARGET_DECLARATION(name) extern const struct target name##_target;
TARGETS(TARGET_DECLARATION)

/* Ends the run, and has libFuzzer keep the input. */
_Noreturn void report_finding(const char *format, ...) PRINTF(1);

#define REQUIRE(condition)                                                                         \
	((condition) ? (void)0 : report_finding("%s:%d: %s", __FILE__, __LINE__, #condition))
#define MUST(call)                                                                                 \
	((call) ? (void)0                                                                          \
		: report_finding("%s:%d: %s: %s", __FILE__, __LINE__, #call, error_last()->text))

/* An input's parts are divided by a line of "%%". Unlike a length, that survives an insertion. */
struct reader next_part(struct reader *input);

#define for_each_part(part, input)                                                                 \
	for (struct reader rest_ = (input), part; rest_.left && (part = next_part(&rest_), true);)

/* From malloc(), with no byte to spare, so that ASan sees a read past the end. */
uint8_t *exact_copy(struct reader bytes);

/* Declares __wrap_NAME, which the linker puts in the place of pewter's function, and __real_NAME.
 * meson.build lists these. */
#define WRAP(name) __typeof__(name) __wrap_##name, __real_##name
