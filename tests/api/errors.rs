//! What an error tells a host beside its message.

use nonlogical::Expected;

use crate::support::engine;

#[test]
fn a_type_error_names_the_expected_type() {
    for (query, expected) in [
        ("bag_create(a)", Some(Expected::Var)),
        ("test_and_setval(f(1), 1, 2)", Some(Expected::Atom)),
        ("shelf_create(s(a), S), shelf_inc(S, 1)", Some(Expected::Number)),
        ("shelf_create(s(1.5), S), shelf_inc(S, 1)", Some(Expected::Integer)),
        ("shelf_create(s(1), S), shelf_get(S, a, _)", Some(Expected::Integer)),
        ("setval(v, a), incval(v)", Some(Expected::Integer)),
        ("local(array(a(1.5)))", Some(Expected::Integer)),
        ("local(array(a(1), float)), setval(a(0), x)", Some(Expected::Float)),
        ("shelf_create(1, _)", Some(Expected::Compound)),
        ("getval(1, _)", Some(Expected::Callable)),
        ("bag_create(B), bag_retrieve(B, a)", Some(Expected::List)),
        ("erase_array(1)", Some(Expected::Indicator)),
        ("bag_enter(1, a)", Some(Expected::Handle("bag"))),
        ("local(nonsense(1))", None),
        ("getval(_, _)", None),
        ("getval(missing, _)", None),
    ] {
        let error = engine().query(query).expect_err(query);
        assert_eq!(error.expected_type(), expected, "{query}: {error}");
    }
}
