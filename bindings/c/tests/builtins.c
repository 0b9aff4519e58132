// The table of built-ins: solutions, callbacks, waits and references.
#include <pthread.h>

#include "support.h"

enum { MAX_ARITY = 8 };

// The solutions of the last `call_goal`.
static nlg_solutions *solutions;

// Calls the compound term in `text` through the table.
static int call_goal(const char *text, const nlg_callbacks *callbacks) {
    nlg_term *goal = parse_term(text), *arguments[MAX_ARITY];
    nlg_value value;
    char name[64];
    ASSERT_OK(nlg_term_inspect(goal, &value));
    for (size_t index = 0; index < value.arity; index++)
        arguments[index] = own_term(nlg_term_clone(nlg_term_get_argument(goal, index)));
    snprintf(name, sizeof name, "%.*s", (int)strcspn(text, "("), text);
    nlg_solutions_free(solutions);
    return nlg_call(engine, nlg_find_builtin(name, value.arity), arguments, value.arity, callbacks,
                    &solutions);
}

static bool has_output(size_t index, const char *expected) {
    return formats_as(nlg_solutions_get_term(solutions, index), expected);
}

// Unifies with the term `pattern`, or reports an allocation failure if it is NULL.
static int compare_with_pattern(void *pattern, const nlg_term *term) {
    int order;
    if (!pattern) return NLG_ERROR_RANGE;
    assert(nlg_term_compare(pattern, term, &order) == NLG_OK);
    return order == 0 ? NLG_OK : NLG_FAIL;
}

static bool read_flag(void *flag, const nlg_term *term) { return term && *(bool *)flag; }

static void test_every_builtin_is_found_and_dispatched(void) {
    const nlg_callbacks callbacks = {.unifies = compare_with_pattern};
    const nlg_builtin *builtin;
    size_t index = 0;
    for (; (builtin = nlg_get_builtin(index)); index++) {
        char indicator[64];
        assert(nlg_find_builtin(builtin->name, builtin->arity) == builtin);
        // The error for the wrong arity names the predicate that was reached.
        snprintf(indicator, sizeof indicator, "%s/%zu", builtin->name, builtin->arity);
        nlg_term *argument = nlg_term_new_variable();
        ASSERT_ERROR(nlg_call(engine, builtin, &argument, !builtin->arity, &callbacks, NULL),
                     NLG_ERROR_UNKNOWN_GOAL, indicator);
        nlg_term_free(argument);
    }
    assert(index > 70);
    builtin = nlg_find_builtin("store_get", 3);
    assert(builtin->output_mask == 1 << 2 && !builtin->enumerates && !builtin->is_record);
    builtin = nlg_find_builtin("recorded", 3);
    assert(builtin->output_mask == (1 << 1 | 1 << 2) && builtin->enumerates && builtin->is_record);
    ASSERT_NULL_RESULT(nlg_find_builtin("getval", 9), NLG_ERROR_UNKNOWN_GOAL, "getval/9");
    ASSERT_NULL_RESULT(nlg_find_builtin(NULL, 1), NLG_ERROR_INSTANTIATION, "`name`");
    ASSERT_ERROR(nlg_call(engine, NULL, NULL, 0, NULL, NULL), NLG_ERROR_INSTANTIATION, "`builtin`");
    ASSERT_ERROR(nlg_call(engine, builtin, NULL, 3, NULL, NULL), NLG_ERROR_INSTANTIATION, "`arguments`");
}

static void test_deterministic_outcomes(void) {
    ASSERT_OK(call_goal("local(store(cache))", NULL));
    assert(!solutions && !nlg_solutions_get_term(NULL, 0) && !nlg_solutions_count_remaining(NULL));
    assert(nlg_solutions_advance(NULL) == NLG_FAIL);
    ASSERT_OK(call_goal("store_set(cache, key, f(1))", NULL));
    ASSERT_OK(call_goal("store_get(cache, key, _)", NULL));
    assert(has_output(2, "f(1)") && nlg_solutions_count_remaining(solutions) == 0);
    assert(!nlg_solutions_get_term(solutions, 1) && !nlg_solutions_get_term(solutions, 3));
    assert(call_goal("store_get(cache, absent, _)", NULL) == NLG_FAIL && !solutions);
    ASSERT_ERROR(call_goal("store_get(unknown, key, _)", NULL), NLG_ERROR_NO_SUCH_NAME, "unknown");
    assert(!solutions);
}

static void test_enumeration(void) {
    assert(call_goal("current_array(_, _)", NULL) == NLG_FAIL);
    ASSERT_OK(nlg_query(engine, "local array(a(2), byte), array(b(3), float)"));
    ASSERT_OK(call_goal("current_array(_, _)", NULL));
    assert(has_output(0, "a(2)") && nlg_solutions_count_remaining(solutions) == 1);
    ASSERT_OK(nlg_solutions_advance(solutions));
    assert(has_output(0, "b(3)") && has_output(1, "[float,local]"));
    assert(nlg_solutions_advance(solutions) == NLG_FAIL);
}

static void test_has_space_prevents_a_removal(void) {
    bool has_space = false;
    const nlg_callbacks callbacks = {.context = &has_space, .has_space = read_flag};
    ASSERT_OK(nlg_query(engine, "setval(name, f(old))"));
    ASSERT_ERROR(call_goal("swapval(name, _, new)", &callbacks), NLG_ERROR_RANGE, "");
    has_space = true;
    ASSERT_OK(call_goal("swapval(name, _, new)", &callbacks));
    assert(has_output(1, "f(old)"));
}

static void test_records(void) {
    nlg_callbacks callbacks = {0};
    ASSERT_OK(nlg_query(engine, "recordz(jobs, a), recordz(jobs, b), recordz(jobs, c)"));
    ASSERT_ERROR(call_goal("erase(jobs, _)", NULL), NLG_ERROR_INSTANTIATION, "`callbacks`");
    ASSERT_ERROR(call_goal("erase(jobs, _)", &callbacks), NLG_ERROR_INSTANTIATION, "unifies");
    callbacks.unifies = compare_with_pattern;
    ASSERT_ERROR(call_goal("erase(jobs, _)", &callbacks), NLG_ERROR_RANGE, "");
    callbacks.context = parse_term("b");
    ASSERT_OK(call_goal("erase(jobs, _)", &callbacks));
    assert(has_output(1, "b"));
    assert(call_goal("erase(jobs, _)", &callbacks) == NLG_FAIL);

    ASSERT_OK(call_goal("recorded(jobs, _)", &callbacks));
    assert(has_output(1, "a") && !nlg_solutions_get_term(solutions, 2));
    ASSERT_OK(call_goal("recorded(jobs, _, _)", &callbacks));
    assert(!nlg_solutions_get_term(solutions, 0) && nlg_solutions_count_remaining(solutions) == 1);
    nlg_term *entry = own_term(nlg_term_clone(nlg_solutions_get_term(solutions, 2)));
    ASSERT_OK(nlg_call(engine, nlg_find_builtin("erase", 1), &entry, 1, &callbacks, NULL));
    ASSERT_OK(nlg_query(engine, "recorded_list(jobs, [c]), erase_all(jobs)"));
    ASSERT_OK(nlg_solutions_advance(solutions));
    assert(has_output(1, "c"));
    assert(call_goal("recorded(jobs, _)", &callbacks) == NLG_FAIL);
}

static bool count_down(void *remaining) { return --*(int *)remaining <= 0; }

static void *set_flag(void *other_engine) {
    assert(nlg_query(other_engine, "setval(flag, 1)") == NLG_OK);
    return NULL;
}

static void test_wait_ends_by_interrupt_or_write(void) {
    int remaining = 3;
    ASSERT_OK(nlg_query(engine, "setval(flag, 0)"));
    ASSERT_OK(nlg_poll_while_waiting(engine, 1, count_down, &remaining));
    assert(call_goal("getval_wait(flag, 0, _, block)", NULL) == NLG_FAIL && remaining == 0);

    ASSERT_OK(nlg_poll_while_waiting(engine, 1, NULL, NULL));
    assert(call_goal("getval_wait(flag, 0, _, 0.01)", NULL) == NLG_FAIL);
    nlg_engine *other_engine = nlg_engine_new(runtime);
    pthread_t writer;
    assert(pthread_create(&writer, NULL, set_flag, other_engine) == 0);
    ASSERT_OK(call_goal("getval_wait(flag, 0, _, block)", NULL));
    assert(has_output(2, "1") && remaining == 0 && pthread_join(writer, NULL) == 0);
    nlg_engine_free(other_engine);
}

static void test_references_backtrack(void) {
    nlg_mark outer, inner;
    ASSERT_OK(nlg_query(engine, "local reference(depth, 0), variable(count, 0)"));
    ASSERT_OK(nlg_mark_references(engine, &outer));
    ASSERT_OK(call_goal("setval(depth, 1)", NULL));
    assert(nlg_has_used_reference(engine) && !nlg_has_used_reference(NULL));
    ASSERT_OK(call_goal("incval(count)", NULL));
    assert(!nlg_has_used_reference(engine));

    ASSERT_OK(nlg_mark_references(engine, &inner));
    ASSERT_OK(call_goal("setval(depth, 2)", NULL));
    ASSERT_OK(nlg_undo_references(engine, &inner));
    ASSERT_OK(nlg_cut_references(engine, &outer));
    ASSERT_OK(nlg_query(engine, "getval(depth, 1)"));
    ASSERT_OK(nlg_undo_references(engine, &outer));
    ASSERT_OK(nlg_query(engine, "getval(depth, 0), getval(count, 1)"));

    ASSERT_OK(call_goal("setval(depth, 3)", NULL));
    ASSERT_OK(nlg_cut_references(engine, NULL));
    ASSERT_OK(nlg_undo_references(engine, &outer));
    ASSERT_OK(nlg_query(engine, "getval(depth, 3)"));
    ASSERT_ERROR(nlg_mark_references(engine, NULL), NLG_ERROR_INSTANTIATION, "`mark`");
    ASSERT_ERROR(nlg_undo_references(engine, NULL), NLG_ERROR_INSTANTIATION, "`mark`");
}

int main(void) {
    run_test(test_every_builtin_is_found_and_dispatched);
    run_test(test_deterministic_outcomes);
    run_test(test_enumeration);
    run_test(test_has_space_prevents_a_removal);
    run_test(test_records);
    run_test(test_wait_ends_by_interrupt_or_write);
    run_test(test_references_backtrack);
    nlg_solutions_free(solutions);
}
