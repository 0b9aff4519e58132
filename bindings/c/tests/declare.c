// Declarations: element types, initial values, scopes and invalid arguments.
#include "support.h"

static const size_t dimensions[] = {2, 3}, indices[] = {1, 2};

static int declare_grid(const char *name, int element_type, int scope) {
    return nlg_declare_array(engine, make_atom(name), dimensions, 2, element_type, scope);
}

static void test_element_types(void) {
    ASSERT_OK(declare_grid("terms", NLG_ELEMENT_PROLOG, NLG_SCOPE_LOCAL));
    ASSERT_OK(declare_grid("integers", NLG_ELEMENT_INTEGER, NLG_SCOPE_LOCAL));
    ASSERT_OK(declare_grid("floats", NLG_ELEMENT_FLOAT, NLG_SCOPE_LOCAL));
    ASSERT_OK(declare_grid("bytes", NLG_ELEMENT_BYTE, NLG_SCOPE_GLOBAL));
    ASSERT_OK(nlg_query(engine, "current_array(terms(2, 3), [prolog, local]),"
                                "current_array(integers(2, 3), [integer, local]),"
                                "current_array(floats(2, 3), [float, local]),"
                                "current_array(bytes(2, 3), [byte, global]),"
                                "getval(integers(1, 2), 0), getval(floats(1, 2), 0.0)"));
    ASSERT_ERROR(nlg_incval(engine, make_atom("terms"), indices, 2), NLG_ERROR_TYPE, "free variable");
    ASSERT_OK(nlg_decval(engine, make_atom("bytes"), indices, 2));
    ASSERT_OK(nlg_query(engine, "getval(bytes(1, 2), 255)"));
}

static void test_scopes(void) {
    ASSERT_OK(declare_grid("private", NLG_ELEMENT_INTEGER, NLG_SCOPE_LOCAL));
    ASSERT_OK(declare_grid("public", NLG_ELEMENT_INTEGER, NLG_SCOPE_GLOBAL));
    ASSERT_OK(nlg_set_module(engine, make_atom("another_module")));
    ASSERT_ERROR(nlg_incval(engine, make_atom("private"), indices, 2), NLG_ERROR_NO_SUCH_ARRAY, "private");
    ASSERT_OK(nlg_incval(engine, make_atom("public"), indices, 2));
    ASSERT_OK(declare_grid("public", NLG_ELEMENT_INTEGER, NLG_SCOPE_LOCAL));
    ASSERT_OK(nlg_query(engine, "getval(public(1, 2), 0)"));
}

static void test_redeclaration(void) {
    ASSERT_OK(nlg_query(engine, "local(array(grid(2, 3), integer)), incval(grid(1, 2))"));
    ASSERT_OK(declare_grid("grid", NLG_ELEMENT_INTEGER, NLG_SCOPE_LOCAL));
    ASSERT_OK(nlg_take_warning(engine));
    ASSERT_OK(nlg_query(engine, "getval(grid(1, 2), 1)"));
    ASSERT_OK(declare_grid("grid", NLG_ELEMENT_FLOAT, NLG_SCOPE_LOCAL));
    ASSERT_ERROR(nlg_take_warning(engine), NLG_WARNING_REDECLARED, "grid");
    ASSERT_OK(nlg_query(engine, "getval(grid(1, 2), 0.0)"));
}

static void test_invalid_arguments_declare_nothing(void) {
    nlg_atom *grid = make_atom("grid");
    const size_t zero = 0, negative = (size_t)-1;
    const int type = NLG_ELEMENT_INTEGER, scope = NLG_SCOPE_LOCAL;
    ASSERT_ERROR(nlg_declare_array(engine, NULL, dimensions, 2, type, scope), NLG_ERROR_INSTANTIATION, "`name`");
    ASSERT_ERROR(nlg_declare_array(engine, grid, NULL, 2, type, scope), NLG_ERROR_INSTANTIATION, "`dimensions`");
    ASSERT_ERROR(nlg_declare_array(engine, grid, NULL, 0, type, scope), NLG_ERROR_RANGE, "dimensions");
    ASSERT_ERROR(nlg_declare_array(engine, grid, &zero, 1, type, scope), NLG_ERROR_RANGE, "grid(0)");
    ASSERT_ERROR(nlg_declare_array(engine, grid, &negative, 1, type, scope), NLG_ERROR_RANGE, "elements");
    ASSERT_ERROR(declare_grid("grid", 4, scope), NLG_ERROR_RANGE, "`element_type` is 4");
    ASSERT_ERROR(declare_grid("grid", type, -1), NLG_ERROR_RANGE, "`scope` is -1");
    assert(nlg_query(engine, "current_array(_, _)") == NLG_FAIL);
}

int main(void) {
    run_test(test_element_types);
    run_test(test_scopes);
    run_test(test_redeclaration);
    run_test(test_invalid_arguments_declare_nothing);
}
