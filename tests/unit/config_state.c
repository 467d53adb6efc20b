/* State files, and the remembered numbers that are kept in one. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "config/identities.h"
#include "config/state_file.h"
#include "config/text_file.h"
#include "lsr/label.h"

/* Last, because it has a fail() of its own. */
#include <cmocka.h>

static char directory[] = "/tmp/pewter-XXXXXX";
static const struct state_file sample = {"sample", 2, "start again"};

static struct text path_of(const char *name)
{
	return text_of("%s/%s", directory, name);
}

static struct bytes content_of(const char *name)
{
	struct bytes bytes;

	assert_true(file_read(path_of(name).s, 1 << 20, &bytes));
	return bytes;
}

static void print_text(FILE *out, void *text)
{
	fputs(text, out);
}

static bool count_line(char *line UNUSED, void *count)
{
	return ++*(unsigned *)count;
}

static bool reads_as_sample(const char *bytes, size_t size, unsigned *lines)
{
	FILE *out = fopen(path_of("sample").s, "w");

	assert_non_null(out);
	fwrite(bytes, 1, size, out);
	fclose(out);
	return state_file_read(&sample, directory, count_line, lines);
}

static void no_line_of_a_damaged_file_is_taken(void **state UNUSED)
{
	unsigned lines = 0;

	assert_true(state_file_write(&sample, directory, print_text, "one\ntwo\n"));

	struct bytes whole = content_of("sample");

	for (size_t i = 0; i < whole.size; i++) {
		assert_false(reads_as_sample(whole.at, i, &lines));
		whole.at[i] ^= 1;
		assert_false(reads_as_sample(whole.at, whole.size, &lines));
		assert_non_null(strstr(error_last()->text, "start again"));
		whole.at[i] ^= 1;
	}
	assert_int_equal(lines, 0);
	assert_true(reads_as_sample(whole.at, whole.size, &lines));
	assert_int_equal(lines, 2);
	free(whole.at);
}

static void a_failed_write_leaves_the_old_file(void **state UNUSED)
{
	unsigned lines = 0;

	assert_true(state_file_write(&sample, directory, print_text, "one\n"));
	assert_int_equal(symlink("/dev/full", path_of("sample.new").s), 0);
	assert_false(state_file_write(&sample, directory, print_text, "one\ntwo\n"));
	assert_non_null(strstr(error_last()->text, "No space left"));
	assert_true(state_file_read(&sample, directory, count_line, &lines));
	assert_int_equal(lines, 1);
}

static void any_bytes_are_one_word(void **state UNUSED)
{
	char bytes[256], word[sizeof bytes * 4 + 3];
	FILE *out = fmemopen(word, sizeof word, "w");
	size_t size;

	for (size_t i = 0; i < sizeof bytes; i++)
		bytes[i] = i;
	state_word_print(out, bytes, sizeof bytes);
	fclose(out);
	assert_null(strpbrk(word, " \t\r\n"));
	assert_true(state_word_parse(word, &size));
	assert_int_equal(size, sizeof bytes);
	assert_memory_equal(word, bytes, size);

	char malformed[][8] = {"", "\"", "a", "\"a", "\"a\"b", "\"\\x4\"", "\"a b\""};

	for (size_t i = 0; i < ARRAY_SIZE(malformed); i++)
		assert_false(state_word_parse(malformed[i], &size));
}

static void numbers_come_back_from_the_disk(void **state UNUSED)
{
	txn_begin();
	assert_int_equal(identity_assign(IDENTITY_IFINDEX, OWNER_FILE, "a b"), 9);
	assert_int_equal(identity_assign(IDENTITY_IFINDEX, OWNER_FILE, "new"), 12);
	assert_int_equal(identity_find(IDENTITY_IFINDEX, OWNER_SNMP, "row"), 11);
	assert_int_equal(identity_find(IDENTITY_IFINDEX, OWNER_FILE, "row"), 0);
	txn_abort();
	assert_int_equal(identity_next_free(IDENTITY_IFINDEX), 12);
}

static void a_chosen_number_is_taken_from_its_holder(void **state UNUSED)
{
	txn_begin();
	assert_true(identity_reserve(IDENTITY_IFINDEX, OWNER_SNMP, "row", 9));
	assert_int_equal(identity_find(IDENTITY_IFINDEX, OWNER_FILE, "a b"), 0);
	txn_abort();
	assert_int_equal(identity_find(IDENTITY_IFINDEX, OWNER_FILE, "a b"), 9);
}

static void labels_run_down_and_round_past_those_in_use(void **state UNUSED)
{
	txn_begin();
	assert_non_null(label_create(LABEL_MAX, NULL, 0, ORIGIN(OWNER_SNMP)));
	assert_int_equal(identity_assign(IDENTITY_LABEL, OWNER_FILE, "a"), LABEL_MIN);
	assert_int_equal(identity_assign(IDENTITY_LABEL, OWNER_FILE, "b"), LABEL_MAX - 1);
	assert_non_null(label_create(LABEL_MIN, NULL, 0, ORIGIN(OWNER_SNMP)));
	assert_int_equal(identity_assign(IDENTITY_LABEL, OWNER_FILE, "a"), LABEL_MAX - 2);
	txn_abort();
}

static void forgotten_numbers_leave_nothing_behind(void **state UNUSED)
{
	for (unsigned i = 1; i <= 1000; i++) {
		txn_begin();
		assert_int_equal(identity_assign(IDENTITY_PW, OWNER_SNMP, text_of("gone%u", i).s),
				 i);
		assert_true(txn_end(i % 250 || identities_save()));
		txn_begin();
		identity_forget(IDENTITY_PW, OWNER_SNMP, text_of("gone%u", i).s);
		assert_true(txn_end(i % 250 || identities_save()));
	}

	struct bytes saved = content_of("identities");

	assert_null(strstr(saved.at, "gone"));
	assert_non_null(strstr(saved.at, "\npw 1000 latest\n"));
	assert_non_null(strstr(saved.at, "\nifindex 9 file \"a\\x20b\"\n"));
	free(saved.at);
}

static int load(void **state UNUSED)
{
	static const struct state_file version_1 = {"identities", 1};

	return !(mkdtemp(directory) &&
		 state_file_write(&version_1, directory, print_text,
				  "ifindex 10 latest\n"
				  "label 17 latest\n"
				  "ifindex 9 file \"a\\x20b\"\n"
				  "ifindex 11 snmp \"row\"\n") &&
		 identities_load(directory));
}

static int clean(void **state UNUSED)
{
	return unlink(path_of("sample").s) | unlink(path_of("identities").s) | rmdir(directory);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(no_line_of_a_damaged_file_is_taken),
		cmocka_unit_test(a_failed_write_leaves_the_old_file),
		cmocka_unit_test(any_bytes_are_one_word),
		cmocka_unit_test(numbers_come_back_from_the_disk),
		cmocka_unit_test(a_chosen_number_is_taken_from_its_holder),
		cmocka_unit_test(labels_run_down_and_round_past_those_in_use),
		cmocka_unit_test(forgotten_numbers_leave_nothing_behind),
	};

	return cmocka_run_group_tests(tests, load, clean);
}
