// Building and inspecting terms, and the lifetime of host objects.
#include "support.h"

static nlg_value inspect_term(const nlg_term *term) {
    nlg_value value;
    ASSERT_OK(nlg_term_inspect(term, &value));
    assert(value.term == term);
    return value;
}

static void test_each_type_round_trips(void) {
    int object;
    nlg_term *arguments[] = {
        own_term(nlg_term_new_variable()),
        own_term(nlg_term_new_integer(INT64_MAX)),
        own_term(nlg_term_new_float(-2.5)),
        own_term(nlg_term_new_string("\xc3\xa9", 2)),
        own_term(nlg_term_new_string("\xe2\x82\xac", 3)),
        own_term(nlg_term_new_atom(make_atom("[]"))),
        own_term(nlg_term_new_object(&object, NULL)),
        parse_term("9223372036854775808"),
        parse_term("1_3"),
    };
    nlg_term *compound = own_term(nlg_term_new_compound(make_atom("all"), arguments, 9));
    nlg_value top, values[9];
    size_t length;
    ASSERT_OK(nlg_setval_term(engine, make_atom("name"), NULL, 0, compound));
    ASSERT_OK(nlg_getval(engine, make_atom("name"), NULL, 0, &top));
    const char *name = nlg_atom_get_text(top.name, &length);
    assert(top.type == NLG_TYPE_COMPOUND && top.arity == 9 && length == 3 && !memcmp(name, "all", 3));
    for (size_t index = 0; index < 9; index++)
        values[index] = inspect_term(nlg_term_get_argument(top.term, index));

    assert(values[0].type == NLG_TYPE_VARIABLE && !values[0].name && !values[0].bytes);
    assert(values[1].type == NLG_TYPE_INTEGER && values[1].integer == INT64_MAX);
    assert(values[2].type == NLG_TYPE_FLOAT && values[2].floating == -2.5);
    assert(values[3].type == NLG_TYPE_STRING && has_text(values[3].term, "\xc3\xa9"));
    assert(values[3].length == 1 && memcmp(values[3].bytes, "\xe9", 1) == 0);
    assert(values[4].type == NLG_TYPE_STRING && has_text(values[4].term, "\xe2\x82\xac"));
    assert(!values[4].bytes);
    assert(values[5].type == NLG_TYPE_ATOM && values[5].name && has_text(values[5].term, "[]"));
    assert(values[6].type == NLG_TYPE_OBJECT && values[6].object == &object);
    assert(values[7].type == NLG_TYPE_BIG_NUMBER && formats_as(values[7].term, "9223372036854775808"));
    assert(values[8].type == NLG_TYPE_BIG_NUMBER && formats_as(values[8].term, "1_3"));

    ASSERT_OK(nlg_query(engine, "bag_create(Bag), setval(name, Bag)"));
    ASSERT_OK(nlg_getval(engine, make_atom("name"), NULL, 0, &top));
    assert(top.type == NLG_TYPE_HANDLE && has_text(top.term, "bag"));
}

static void test_compare_and_hash_identify_variables(void) {
    nlg_term *term = parse_term("f(X, Y, X)");
    uint64_t hashes[3];
    int order;
    for (size_t index = 0; index < 3; index++)
        ASSERT_OK(nlg_term_hash(nlg_term_get_argument(term, index), &hashes[index]));
    assert(hashes[0] == hashes[2] && hashes[0] != hashes[1]);
    ASSERT_OK(nlg_term_compare(nlg_term_get_argument(term, 0), nlg_term_get_argument(term, 1), &order));
    assert(order != 0);
    ASSERT_OK(nlg_term_compare(term, own_term(nlg_term_clone(term)), &order));
    assert(order == 0);
    ASSERT_OK(nlg_term_compare(parse_term("1"), parse_term("2"), &order));
    assert(order == -1);
}

static void test_long_list_is_freed_without_recursion(void) {
    nlg_atom *cons = make_atom(".");
    nlg_term *head = parse_term("0"), *list = nlg_term_clone(parse_term("[]"));
    for (int length = 1; length <= 200000; length++) {
        nlg_term *tail = list;
        list = nlg_term_new_compound(cons, (nlg_term *[]){head, tail}, 2);
        nlg_term_free(tail);
        assert(length != 2 || formats_as(list, "[0,0]"));
    }
    nlg_term_free(list);
}

static void test_invalid_arguments(void) {
    nlg_term *term = parse_term("f(1)");
    const int null_error = NLG_ERROR_INSTANTIATION;
    nlg_value value;
    size_t length;
    int order;
    ASSERT_NULL_RESULT(nlg_atom_new("\xff", 1), NLG_ERROR_RANGE, "`utf8` is not UTF-8");
    ASSERT_NULL_RESULT(nlg_atom_new(NULL, 1), null_error, "`utf8`");
    ASSERT_NULL_RESULT(nlg_term_new_string("\xc3", 1), NLG_ERROR_RANGE, "UTF-8");
    ASSERT_NULL_RESULT(nlg_atom_get_text(NULL, &length), null_error, "`atom`");
    ASSERT_NULL_RESULT(nlg_term_new_bytes("", SIZE_MAX), NLG_ERROR_RANGE, "`bytes`");
    ASSERT_NULL_RESULT(nlg_term_new_atom(NULL), null_error, "`atom`");
    ASSERT_NULL_RESULT(nlg_term_new_compound(NULL, &term, 1), null_error, "`name`");
    ASSERT_NULL_RESULT(nlg_term_new_compound(make_atom("f"), ((nlg_term *[]){term, NULL}), 2),
                       null_error, "`arguments[1]`");
    ASSERT_NULL_RESULT(nlg_term_parse("f(", 2), NLG_ERROR_SYNTAX, "");
    ASSERT_NULL_RESULT(nlg_term_clone(NULL), null_error, "`term`");
    ASSERT_NULL_RESULT(nlg_term_get_argument(term, 1), NLG_ERROR_RANGE, "arity 1");
    ASSERT_NULL_RESULT(nlg_term_format(NULL), null_error, "`term`");
    ASSERT_NULL_RESULT(nlg_term_get_text(term, &length), NLG_ERROR_TYPE, "`term`");
    ASSERT_NULL_RESULT(nlg_term_get_text(parse_term("a"), NULL), null_error, "`length`");
    ASSERT_THREAD_ERROR(nlg_term_inspect(NULL, &value), null_error, "`term`");
    ASSERT_THREAD_ERROR(nlg_term_inspect(term, NULL), null_error, "`value`");
    ASSERT_THREAD_ERROR(nlg_term_compare(term, NULL, &order), null_error, "`right`");
    ASSERT_THREAD_ERROR(nlg_term_hash(term, NULL), null_error, "`hash`");
    assert(nlg_get_error_number(engine) == NLG_OK);

    nlg_runtime_free(NULL);
    nlg_engine_free(NULL);
    nlg_atom_free(NULL);
    nlg_term_free(NULL);
    nlg_solutions_free(NULL);
}

static void count_release(void *release_count) { ++*(int *)release_count; }

static void store_object(const nlg_atom *name, void *object, void (*release)(void *)) {
    nlg_term *term = nlg_term_new_object(object, release);
    ASSERT_OK(nlg_setval_term(engine, name, NULL, 0, term));
    nlg_term_free(term);
}

static void test_object_is_released_once_by_its_last_owner(void) {
    nlg_atom *name = make_atom("name");
    int release_count = 0;
    nlg_value value;
    store_object(name, &release_count, count_release);
    assert(release_count == 0);
    store_object(name, &release_count, count_release);
    assert(release_count == 1);

    // The engine's last value and last error each keep the object alive.
    ASSERT_OK(nlg_getval(engine, name, NULL, 0, &value));
    ASSERT_ERROR(nlg_getval_integer(engine, name, NULL, 0, &value.integer), NLG_ERROR_TYPE, "object");
    ASSERT_OK(nlg_setval_integer(engine, name, NULL, 0, 0));
    assert(release_count == 1);
    ASSERT_OK(nlg_clear_results(engine));
    assert(release_count == 2 && nlg_get_error_number(engine) == NLG_OK);
}

static void call_both_engines(void *other_engine) {
    ASSERT_ERROR(nlg_query(engine, "incval(releases)"), NLG_ERROR_GENERAL, "already in a call");
    assert(nlg_query(other_engine, "incval(releases)") == NLG_OK);
}

static void test_release_callback_may_use_only_another_engine(void) {
    nlg_engine *other_engine = nlg_engine_new(runtime);
    nlg_atom *name = make_atom("name");
    nlg_value value;
    ASSERT_OK(nlg_query(engine, "setval(releases, 0)"));
    store_object(name, other_engine, call_both_engines);
    store_object(name, other_engine, call_both_engines);
    ASSERT_OK(nlg_query(engine, "getval(releases, 1)"));

    // The object's last owner is the last value, and then the last error.
    ASSERT_OK(nlg_getval(engine, name, NULL, 0, &value));
    store_object(name, other_engine, call_both_engines);
    ASSERT_OK(nlg_getval(engine, make_atom("releases"), NULL, 0, &value));
    ASSERT_OK(nlg_query(engine, "getval(releases, 2)"));
    ASSERT_ERROR(nlg_getval_integer(engine, name, NULL, 0, &value.integer), NLG_ERROR_TYPE, "");
    ASSERT_OK(nlg_setval_integer(engine, name, NULL, 0, 0));
    ASSERT_ERROR(nlg_query(engine, "("), NLG_ERROR_SYNTAX, "");
    ASSERT_OK(nlg_query(engine, "getval(releases, 3)"));
    nlg_engine_free(other_engine);
}

int main(void) {
    run_test(test_each_type_round_trips);
    run_test(test_compare_and_hash_identify_variables);
    run_test(test_long_list_is_freed_without_recursion);
    run_test(test_invalid_arguments);
    run_test(test_object_is_released_once_by_its_last_owner);
    run_test(test_release_callback_may_use_only_another_engine);
}
