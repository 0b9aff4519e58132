// The direct calls, their errors, and the lifetime of what they return.
#include <pthread.h>

#include "support.h"

static void test_numbers(void) {
    nlg_atom *count = make_atom("count"), *grid = make_atom("grid");
    const size_t indices[] = {1, 2};
    int64_t integer;
    double floating;
    ASSERT_OK(nlg_setval_integer(engine, count, NULL, 0, 5));
    ASSERT_OK(nlg_incval(engine, count, NULL, 0));
    ASSERT_OK(nlg_addval_integer(engine, count, NULL, 0, 100));
    ASSERT_OK(nlg_addval_term(engine, count, NULL, 0, parse_term("20")));
    ASSERT_OK(nlg_decval(engine, count, NULL, 0));
    ASSERT_OK(nlg_decval(engine, count, NULL, 0));
    ASSERT_OK(nlg_getval_integer(engine, count, NULL, 0, &integer));
    assert(integer == 124);
    ASSERT_OK(nlg_setval_integer(engine, count, NULL, 0, INT64_MIN));
    ASSERT_ERROR(nlg_decval(engine, count, NULL, 0), NLG_ERROR_RANGE, "");
    ASSERT_OK(nlg_getval_integer(engine, count, NULL, 0, &integer));
    assert(integer == INT64_MIN);

    ASSERT_OK(nlg_query(engine, "local array(grid(2, 3), float)"));
    ASSERT_OK(nlg_setval_float(engine, grid, indices, 2, 1.5));
    ASSERT_OK(nlg_addval_float(engine, grid, indices, 2, 0.25));
    ASSERT_OK(nlg_getval_float(engine, grid, indices, 2, &floating));
    assert(floating == 1.75);
    ASSERT_OK(nlg_query(engine, "getval(grid(1, 2), 1.75), getval(grid(1, 1), 0.0)"));
}

static void test_shelf(void) {
    nlg_atom *stats = make_atom("stats");
    int64_t integer;
    double floating;
    const void *bytes;
    size_t length;
    nlg_value value;
    ASSERT_OK(nlg_query(engine, "local shelf(stats, s(0, 0, 0, 0))"));
    ASSERT_OK(nlg_shelf_set_integer(engine, stats, 1, 7));
    ASSERT_OK(nlg_shelf_set_float(engine, stats, 2, 0.5));
    ASSERT_OK(nlg_shelf_set_bytes(engine, stats, 3, "abc", 3));
    ASSERT_OK(nlg_shelf_set_term(engine, stats, 4, parse_term("f(x)")));
    ASSERT_OK(nlg_shelf_get_integer(engine, stats, 1, &integer));
    ASSERT_OK(nlg_shelf_get_float(engine, stats, 2, &floating));
    ASSERT_OK(nlg_shelf_get_bytes(engine, stats, 3, &bytes, &length));
    assert(integer == 7 && floating == 0.5 && length == 3 && memcmp(bytes, "abc", 3) == 0);
    ASSERT_OK(nlg_shelf_get(engine, stats, 0, &value));
    assert(formats_as(value.term, "s(7,0.5,\"abc\",f(x))"));
    ASSERT_ERROR(nlg_shelf_get(engine, stats, 5, &value), NLG_ERROR_RANGE, "5");
    ASSERT_ERROR(nlg_shelf_get(engine, make_atom("other"), 1, &value), NLG_ERROR_NO_SUCH_NAME, "other");
    ASSERT_OK(nlg_query(engine, "name_to_handle(shelf, stats, Shelf), shelf_abolish(Shelf)"));
    ASSERT_ERROR(nlg_shelf_set_integer(engine, stats, 1, 0), NLG_ERROR_STALE_HANDLE, "");
}

static void test_bytes_are_borrowed_and_outlive_a_write(void) {
    nlg_atom *name = make_atom("state");
    unsigned char expected[256];
    for (size_t index = 0; index < sizeof expected; index++) expected[index] = (unsigned char)index;
    const size_t lengths[] = {0, 1, 128, 256};
    for (size_t index = 0; index < 4; index++) {
        nlg_term *stored = own_term(nlg_term_new_bytes(expected, lengths[index]));
        nlg_value value;
        const void *bytes;
        size_t length;
        ASSERT_OK(nlg_setval_term(engine, name, NULL, 0, stored));
        ASSERT_OK(nlg_getval_bytes(engine, name, NULL, 0, &bytes, &length));
        ASSERT_OK(nlg_term_inspect(stored, &value));
        assert(bytes == value.bytes && length == lengths[index]);

        int64_t integer;
        ASSERT_OK(nlg_setval_bytes(engine, name, NULL, 0, length ? expected : NULL, length));
        ASSERT_OK(nlg_getval_bytes(engine, name, NULL, 0, &bytes, &length));
        ASSERT_OK(nlg_setval_integer(engine, name, NULL, 0, 0));
        ASSERT_OK(nlg_getval_integer(engine, name, NULL, 0, &integer));
        assert(length == lengths[index] && memcmp(bytes, expected, length) == 0);
    }
}

static void test_result_is_the_next_argument(void) {
    nlg_value value;
    ASSERT_OK(nlg_query(engine, "setval(pointer, a_long_target_name), setval(a_long_target_name, 3)"));
    ASSERT_OK(nlg_getval(engine, make_atom("pointer"), NULL, 0, &value));
    ASSERT_OK(nlg_setval_term(engine, make_atom("copy"), NULL, 0, value.term));
    ASSERT_OK(nlg_getval(engine, value.name, NULL, 0, &value));
    assert(value.type == NLG_TYPE_INTEGER && value.integer == 3);
    ASSERT_OK(nlg_query(engine, "getval(copy, a_long_target_name)"));
}

static void test_invalid_arguments_change_nothing(void) {
    nlg_atom *row = make_atom("row");
    const size_t first = 0, too_large = 2, beyond_int64 = SIZE_MAX;
    const int null_error = NLG_ERROR_INSTANTIATION;
    int64_t integer = -1;
    double floating = -1;
    const void *bytes = NULL;
    size_t length = 9;
    assert(nlg_get_error_number(engine) == NLG_OK && *nlg_get_error_message(engine) == '\0');
    ASSERT_OK(nlg_query(engine, "local(array(row(2), integer)), setval(row(0), 7)"));

    ASSERT_THREAD_ERROR(nlg_incval(NULL, row, &first, 1), null_error, "`engine`");
    ASSERT_NULL_RESULT(nlg_engine_new(NULL), null_error, "`runtime`");
    ASSERT_ERROR(nlg_incval(engine, NULL, &first, 1), null_error, "`name`");
    ASSERT_ERROR(nlg_shelf_set_integer(engine, NULL, 1, 1), null_error, "`name`");
    ASSERT_ERROR(nlg_shelf_get_integer(engine, NULL, 1, &integer), null_error, "`name`");
    ASSERT_ERROR(nlg_incval(engine, row, NULL, 1), null_error, "`indices`");
    ASSERT_ERROR(nlg_addval_term(engine, row, &first, 1, NULL), null_error, "`amount`");
    ASSERT_ERROR(nlg_setval_term(engine, row, &first, 1, NULL), null_error, "`value`");
    ASSERT_ERROR(nlg_setval_bytes(engine, row, &first, 1, NULL, 1), null_error, "`bytes`");
    ASSERT_ERROR(nlg_getval(engine, row, &first, 1, NULL), null_error, "`value`");
    ASSERT_ERROR(nlg_getval_integer(engine, row, &first, 1, NULL), null_error, "`value`");
    ASSERT_ERROR(nlg_getval_bytes(engine, row, &first, 1, NULL, &length), null_error, "`bytes`");
    ASSERT_ERROR(nlg_getval_bytes(engine, row, &first, 1, &bytes, NULL), null_error, "`length`");
    ASSERT_ERROR(nlg_query(engine, NULL), null_error, "`goal`");
    ASSERT_ERROR(nlg_set_module(engine, NULL), null_error, "`module_name`");

    ASSERT_ERROR(nlg_incval(engine, row, &first, SIZE_MAX), NLG_ERROR_RANGE, "`indices`");
    ASSERT_ERROR(nlg_incval(engine, row, &too_large, 1), NLG_ERROR_RANGE, "index 2");
    ASSERT_ERROR(nlg_incval(engine, row, &beyond_int64, 1), NLG_ERROR_RANGE, "row(");
    ASSERT_ERROR(nlg_incval(engine, row, NULL, 0), NLG_ERROR_NO_SUCH_ARRAY, "row");
    ASSERT_ERROR(nlg_setval_float(engine, row, &first, 1, 0.5), NLG_ERROR_TYPE, "0.5");
    ASSERT_ERROR(nlg_getval_bytes(engine, row, &first, 1, &bytes, &length), NLG_ERROR_TYPE, "7");
    ASSERT_ERROR(nlg_getval_float(engine, row, &first, 1, &floating), NLG_ERROR_TYPE, "7");
    assert(strcmp(nlg_get_error_expected_type(engine), "float") == 0);
    assert(formats_as(own_term(nlg_copy_error_culprit(engine)), "7"));
    ASSERT_ERROR(nlg_query(engine, "bag_count(1, _)"), NLG_ERROR_TYPE, "");
    assert(strcmp(nlg_get_error_expected_type(engine), "bag") == 0);
    ASSERT_ERROR(nlg_query(engine, "local array(other(x))"), NLG_ERROR_NUMBER_EXPECTED, "");
    ASSERT_ERROR(nlg_query(engine, "no_such_goal"), NLG_ERROR_UNKNOWN_GOAL, "no_such_goal");
    ASSERT_ERROR(nlg_query(engine, "incval(row(0)), ("), NLG_ERROR_SYNTAX, "");
    ASSERT_ERROR(nlg_query(engine, "incval(row(0)), X = '\xff'"), NLG_ERROR_RANGE, "UTF-8");
    assert(!nlg_copy_error_culprit(engine) && !nlg_get_error_expected_type(engine));

    assert(integer == -1 && floating == -1 && !bytes && length == 9);
    ASSERT_OK(nlg_query(engine, "getval(row(0), 7)"));
    assert(nlg_query(engine, "getval(row(0), 8)") == NLG_FAIL);
}

static bool has_expected_type(const char *expected) {
    const char *actual = nlg_get_error_expected_type(engine);
    return actual && strcmp(actual, expected) == 0;
}

static void test_negative_index_is_a_range_error(void) {
    nlg_atom *grid = make_atom("grid"), *stats = make_atom("stats");
    const size_t indices[] = {0, (size_t)-1};
    const char *message = "index 18446744073709551615 of grid(0,18446744073709551615) is out of range";
    nlg_value value;
    ASSERT_OK(nlg_query(engine, "local array(grid(2, 2), integer), shelf(stats, s(0))"));
    ASSERT_ERROR(nlg_incval(engine, grid, indices, 2), NLG_ERROR_RANGE, message);
    assert(!nlg_get_error_expected_type(engine));
    assert(formats_as(own_term(nlg_copy_error_culprit(engine)), "18446744073709551615"));
    ASSERT_ERROR(nlg_addval_integer(engine, grid, indices, 2, 1), NLG_ERROR_RANGE, message);
    ASSERT_ERROR(nlg_setval_integer(engine, grid, indices, 2, 1), NLG_ERROR_RANGE, message);
    ASSERT_ERROR(nlg_getval(engine, grid, indices, 2, &value), NLG_ERROR_RANGE, message);
    ASSERT_ERROR(nlg_shelf_get(engine, stats, indices[1], &value), NLG_ERROR_RANGE, "slot");
    ASSERT_ERROR(nlg_shelf_set_integer(engine, stats, indices[1], 1), NLG_ERROR_RANGE, "slot");

    // A stored big integer has the same culprit, and stays a type error.
    ASSERT_OK(nlg_query(engine, "setval(big, 18446744073709551615)"));
    ASSERT_ERROR(nlg_incval(engine, make_atom("big"), NULL, 0), NLG_ERROR_TYPE, "big");
}

static void test_type_errors_name_the_location_and_type(void) {
    nlg_atom *grid = make_atom("grid"), *count = make_atom("count"), *stats = make_atom("stats");
    const size_t indices[] = {1, 0};
    nlg_value value;
    ASSERT_OK(nlg_query(engine, "local array(grid(2, 2), float), variable(count, 0), shelf(stats, s(a))"));
    ASSERT_ERROR(nlg_getval_float(engine, count, NULL, 0, &value.floating), NLG_ERROR_TYPE,
                 "variable count: expected a float, found 0");
    ASSERT_ERROR(nlg_getval_integer(engine, grid, indices, 2, &value.integer), NLG_ERROR_TYPE,
                 "grid(1,0): expected a 64-bit integer, found 0.0");
    ASSERT_ERROR(nlg_shelf_get_bytes(engine, stats, 1, &value.bytes, &value.length), NLG_ERROR_TYPE,
                 "slot 1 of shelf stats: expected a string, found a");
    assert(has_expected_type("string"));
    ASSERT_ERROR(nlg_incval(engine, grid, indices, 2), NLG_ERROR_TYPE, "grid(1,0)");
    assert(has_expected_type("integer"));
    ASSERT_ERROR(nlg_decval(engine, grid, indices, 2), NLG_ERROR_TYPE, "grid(1,0)");
    assert(has_expected_type("integer"));

    // The name is borrowed from the engine's last value.
    ASSERT_OK(nlg_query(engine, "setval(pointer, a_long_target_name), setval(a_long_target_name, 3)"));
    ASSERT_OK(nlg_getval(engine, make_atom("pointer"), NULL, 0, &value));
    ASSERT_ERROR(nlg_getval_bytes(engine, value.name, NULL, 0, &value.bytes, &value.length),
                 NLG_ERROR_TYPE, "variable a_long_target_name: expected a string, found 3");
    assert(has_expected_type("string"));
}

static void test_modules_and_warnings(void) {
    nlg_atom *count = make_atom("count");
    ASSERT_OK(nlg_setval_integer(engine, count, NULL, 0, 1));
    ASSERT_OK(nlg_set_module(engine, make_atom("another_module")));
    ASSERT_ERROR(nlg_incval(engine, count, NULL, 0), NLG_ERROR_NO_SUCH_ARRAY, "count");
    ASSERT_OK(nlg_set_module(engine, make_atom("eclipse")));
    ASSERT_OK(nlg_incval(engine, count, NULL, 0));
    ASSERT_OK(nlg_erase_module(engine));
    ASSERT_ERROR(nlg_incval(engine, count, NULL, 0), NLG_ERROR_NO_SUCH_ARRAY, "count");

    ASSERT_OK(nlg_query(engine, "local(array(first(1))), local(array(second(1)))"));
    ASSERT_OK(nlg_take_warning(engine));
    ASSERT_OK(nlg_query(engine, "local(array(first(2))), local(array(second(2)))"));
    ASSERT_ERROR(nlg_take_warning(engine), NLG_WARNING_REDECLARED, "first");
    ASSERT_ERROR(nlg_take_warning(engine), NLG_WARNING_REDECLARED, "second");
    ASSERT_OK(nlg_take_warning(engine));
}

enum { THREAD_COUNT = 4, ITERATION_COUNT = 20000 };

// Each value has as many bytes as its first byte says, all equal, so a torn or freed one shows.
static void *write_and_read_bytes(void *name) {
    nlg_engine *own_engine = nlg_engine_new(runtime);
    unsigned char buffer[255];
    for (size_t iteration = 0; iteration < ITERATION_COUNT; iteration++) {
        size_t length = 1 + iteration % sizeof buffer;
        const void *bytes;
        memset(buffer, (int)length, length);
        assert(nlg_setval_bytes(own_engine, name, NULL, 0, buffer, length) == NLG_OK);
        assert(nlg_getval_bytes(own_engine, name, NULL, 0, &bytes, &length) == NLG_OK);
        memset(buffer, (int)length, length);
        assert(length > 0 && memcmp(bytes, buffer, length) == 0);
    }
    return own_engine;
}

static void test_threads_share_bytes(void) {
    pthread_t threads[THREAD_COUNT];
    nlg_atom *name = make_atom("a_shared_long_name");
    for (int index = 0; index < THREAD_COUNT; index++)
        assert(pthread_create(&threads[index], NULL, write_and_read_bytes, name) == 0);
    for (int index = 0; index < THREAD_COUNT; index++) {
        void *moved_engine;
        assert(pthread_join(threads[index], &moved_engine) == 0);
        assert(nlg_query(moved_engine, "getval(a_shared_long_name, _)") == NLG_OK);
        nlg_engine_free(moved_engine);
    }
}

// AddressSanitizer's interface. GCC has no header for it.
int __sanitizer_install_malloc_and_free_hooks(void (*)(const volatile void *, size_t),
                                              void (*)(const volatile void *));

static size_t allocation_count;

static void count_allocation(const volatile void *pointer, size_t size) {
    (void)pointer, (void)size;
    allocation_count++;
}

static void ignore_free(const volatile void *pointer) { (void)pointer; }

static void test_number_calls_do_not_allocate(void) {
    nlg_atom *count = make_atom("count"), *sum = make_atom("a_sum_of_floats");
    nlg_atom *grid = make_atom("grid"), *stats = make_atom("stats");
    ASSERT_OK(nlg_query(engine, "local array(grid(4, 4), integer), shelf(stats, s(0, 0))"));
    assert(__sanitizer_install_malloc_and_free_hooks(count_allocation, ignore_free));
    // The first rounds create and cache the names. There are too few to make a counter striped.
    for (size_t round = 0; round < 16; round++) {
        const size_t indices[] = {round % 4, round / 4};
        nlg_value value;
        assert(round != 1 || allocation_count > 0);
        allocation_count = 0;
        ASSERT_OK(nlg_setval_integer(engine, count, NULL, 0, 1));
        ASSERT_OK(nlg_incval(engine, count, NULL, 0));
        ASSERT_OK(nlg_getval(engine, count, NULL, 0, &value));
        ASSERT_OK(nlg_setval_float(engine, sum, NULL, 0, 0.1));
        ASSERT_OK(nlg_addval_float(engine, sum, NULL, 0, 0.2));
        ASSERT_OK(nlg_getval_float(engine, sum, NULL, 0, &value.floating));
        ASSERT_OK(nlg_setval_integer(engine, grid, indices, 2, INT64_MAX));
        assert(round > 0 || nlg_incval(engine, grid, indices, 2) == NLG_ERROR_RANGE);
        ASSERT_OK(nlg_decval(engine, grid, indices, 2));
        ASSERT_OK(nlg_addval_integer(engine, grid, indices, 2, -5));
        ASSERT_OK(nlg_getval_integer(engine, grid, indices, 2, &value.integer));
        ASSERT_OK(nlg_shelf_set_integer(engine, stats, 1, 3));
        ASSERT_OK(nlg_shelf_set_float(engine, stats, 2, 0.3));
        ASSERT_OK(nlg_shelf_get(engine, stats, 2, &value));
        assert(round < 2 || allocation_count == 0);
    }
}

int main(void) {
    run_test(test_numbers);
    run_test(test_shelf);
    run_test(test_bytes_are_borrowed_and_outlive_a_write);
    run_test(test_result_is_the_next_argument);
    run_test(test_invalid_arguments_change_nothing);
    run_test(test_negative_index_is_a_range_error);
    run_test(test_type_errors_name_the_location_and_type);
    run_test(test_modules_and_warnings);
    run_test(test_threads_share_bytes);
    run_test(test_number_calls_do_not_allocate);
}
