// Assertions and a fixture for the C tests.
#ifndef SUPPORT_H
#define SUPPORT_H

#undef NDEBUG
#include <assert.h>
#include <nonlogical.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static nlg_runtime *runtime;
static nlg_engine *engine;

// What the running test has passed to `own_term` and `make_atom`. `run_test` frees them.
enum { MAX_OWNED = 256 };
static nlg_term *owned_terms[MAX_OWNED];
static nlg_atom *owned_atoms[MAX_OWNED];
static size_t owned_term_count, owned_atom_count;

static inline nlg_term *own_term(nlg_term *term) {
    assert(term && owned_term_count < MAX_OWNED);
    return owned_terms[owned_term_count++] = term;
}

static inline nlg_atom *make_atom(const char *text) {
    assert(owned_atom_count < MAX_OWNED);
    return owned_atoms[owned_atom_count++] = nlg_atom_new(text, strlen(text));
}

static inline nlg_term *parse_term(const char *text) {
    return own_term(nlg_term_parse(text, strlen(text)));
}

static inline bool has_text(const nlg_term *term, const char *expected) {
    size_t length = 0;
    const char *text = nlg_term_get_text(term, &length);
    return text && length == strlen(expected) && memcmp(text, expected, length) == 0;
}

static inline bool formats_as(const nlg_term *term, const char *expected) {
    return has_text(own_term(nlg_term_format(term)), expected);
}

static inline void check_status(const char *file, int line, const nlg_engine *error_source,
                                int actual, int expected, const char *message_part) {
    const char *message = nlg_get_error_message(error_source);
    if (actual == expected && strstr(message, message_part) &&
        (expected <= 0 || nlg_get_error_number(error_source) == expected))
        return;
    fprintf(stderr, "%s:%d: expected %d \"%s\", found %d \"%s\"\n", file, line, expected,
            message_part, actual, message);
    abort();
}

#define ASSERT_OK(call) check_status(__FILE__, __LINE__, engine, call, NLG_OK, "")
#define ASSERT_ERROR(call, number, message_part) \
    check_status(__FILE__, __LINE__, engine, call, number, message_part)
// For a call without an engine that returns a status.
#define ASSERT_THREAD_ERROR(call, number, message_part) \
    check_status(__FILE__, __LINE__, NULL, call, number, message_part)
// For a call that returns a pointer.
#define ASSERT_NULL_RESULT(call, number, message_part) \
    ASSERT_THREAD_ERROR((call) ? NLG_OK : nlg_get_error_number(NULL), number, message_part)

// Runs `test` with a new `runtime` and `engine`.
static inline void run_test(void (*test)(void)) {
    runtime = nlg_runtime_new();
    engine = nlg_engine_new(runtime);
    test();
    nlg_runtime_free(runtime);
    nlg_engine_free(engine);
    // The entries are cleared so that LeakSanitizer does not find objects reachable through them.
    for (; owned_term_count; owned_terms[owned_term_count] = NULL)
        nlg_term_free(owned_terms[--owned_term_count]);
    for (; owned_atom_count; owned_atoms[owned_atom_count] = NULL)
        nlg_atom_free(owned_atoms[--owned_atom_count]);
    runtime = NULL;
    engine = NULL;
}

#endif
