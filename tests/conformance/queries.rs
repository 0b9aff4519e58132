//! Control, unification, enumeration and the limits of a query.

use nonlogical::{Builtin, RecordBuiltin, Term};

use crate::support::{MILLION, assert_error, engine, error_number, run_on_small_stack, term};
use crate::{answer, check};

/// Returns goals that bind `_T` to `levels` levels of pairs, joined by `operator`, with `leaf` below.
fn build_doubling_goals(leaf: &str, operator: &str, levels: usize) -> String {
    let level = |n| format!("_T{} = (_T{n} {operator} _T{n}), ", n + 1);
    format!("_T0 = ({leaf}), {}_T = _T{levels}", (0..levels).map(level).collect::<String>())
}

#[test]
fn control() {
    check(
        r"?- true. ==> yes
          :- fail ==> no
          \+ fail, \+ \+ X = 1 ==> yes: X = _1
          \+ (true, true) ==> no
          _G = setval(n, 1), _M = m, _G@_M, (incval(n), getval(n, N))@m ==> yes: N = 2
          (getval(n, N)@m)@other ==> yes: N = 2
          _Goal ==> error 4
          3 ==> error 5
          true@_ ==> error 4
          true@f(m) ==> error 5
          true ; true ==> error 68
          setval(n, ==> error 114",
    );
}

#[test]
fn unification() {
    check(
        r#"f(X, g(Y), Y) = f(Z, g(1), Z) ==> yes: X = 1, Y = 1, Z = 1
           X = Y, Y = X ==> yes: X = _1, Y = _1
           1 = 1.0 ==> no
           a = "a" ==> no
           f(a) = f(a, b) ==> no"#,
    );
}

#[test]
fn a_cyclic_term_is_rejected() {
    check(
        "X = f(Y), Y = g(X) ==> error 5
         setval(v, p(A, A)), getval(v, p(B, [B])) ==> error 5",
    );
    assert_error(engine().query("X = [a|X]"), 5, "unifying would make a cyclic term of [a|_1]");
}

#[test]
fn enumeration_backtracks_in_order_of_names() {
    check(
        r"local((array(c(2), float), array(b(3)), variable(a, 0), store(t/2), store(s))) ==> yes
          current_array(A, P) ==> yes: A = a, P = [prolog,local]
          current_array(A, [float|_]) ==> yes: A = c(2)
          \+ (current_array(_, _), current_store(_), incval(a), fail), getval(a, N) ==> yes: N = 6
          current_store(S), \+ S = s ==> yes: S = t(_1,_2)
          current_store(_)@other ==> no
          local(reference(r)), current_store(S), swapref(r, Old, S), S = t(x, y) ==> yes: Old = 0, S = t(x,y)",
    );
}

#[test]
fn a_comma_list_with_an_error_declares_nothing() {
    check(
        "local variable(a), store(s), array(b(0)) ==> error 6
         current_array(_, _) ==> no
         current_store(_) ==> no",
    );
}

#[test]
fn field_names_become_numbers() {
    check(
        "local(struct(p(x, y))), shelf_create(p(1, 2), _S), shelf_get(_S, y of p, Y) ==> yes: Y = 2
         N = f(y of p, z of p) ==> yes: N = f(2,z of p)
         shelf_create(p(1, 2), S), shelf_inc(S, z of p) ==> error 5
         local(struct(q(x, x))) ==> error 6",
    );
}

#[test]
fn bindings_are_sorted_and_hide_underscores() {
    let bindings = engine().query("B = 2, A = 1, _Hidden = 3").unwrap().unwrap();
    assert_eq!(Vec::from_iter(bindings.iter()), [("A", &term("1")), ("B", &term("2"))]);
    assert_eq!((bindings.get("B"), bindings.get("_Hidden")), (Some(&term("2")), None));
}

#[test]
fn an_error_restores_the_module_and_the_references() {
    let mut engine = engine();
    engine.declare_reference("r", "before").unwrap();
    assert_eq!(error_number(engine.query("setref(r, during), incval(absent)@other")), 41);
    assert_eq!(engine.module().as_str(), "eclipse");
    assert_eq!(engine.getref("r"), Ok(term("before")));
}

#[test]
fn a_wrong_arity_names_the_right_one() {
    assert_error(engine().query("incval(a, 1)"), 68, "incval/2 is not a built-in; incval/1 is");
    let called = Builtin::find("incval", 1).unwrap().call(&mut engine(), &[]);
    assert_error(called, 68, "incval/1 was called with 0 arguments");
}

#[test]
fn the_reference_page_lists_every_built_in() {
    let page = include_str!("../../docs/predicates.md");
    let calls = page.split('`').filter_map(|code| code.parse::<Term>().ok());
    let listed: Vec<_> = calls
        .filter_map(|call| call.functor().map(|(name, args)| format!("{name}/{}", args.len())))
        .collect();
    let all = Builtin::all().map(|builtin| format!("{builtin:?}"));
    for builtin in all.chain(RecordBuiltin::all().map(|builtin| format!("{builtin:?}"))) {
        assert!(listed.contains(&builtin), "{builtin}");
    }
}

#[test]
fn long_and_deep_queries_need_no_stack() {
    run_on_small_stack(|| {
        let (mut engine, depth) = (engine(), MILLION / 10);
        let long = format!("setval(n, 0), {}getval(n, N)", "incval(n), ".repeat(depth));
        assert_eq!(answer(&mut engine, &long), format!("yes: N = {depth}"));
        assert_eq!(answer(&mut engine, &format!("{}fail", r"\+ ".repeat(depth + 1))), "yes");
        let nest = |leaf| format!("{}{leaf}{}", "f(".repeat(depth), ")".repeat(depth));
        let deep = format!("setval(t, {}), getval(t, {})", nest("g(_A, _A)"), nest("g(1, X)"));
        assert_eq!(answer(&mut engine, &deep), "yes: X = 1");
    });
}

#[test]
fn a_term_of_forty_shared_levels_is_stored_and_unified() {
    let tree = build_doubling_goals("X", "-", 40);
    check(&format!("{tree}, setval(t, _T), X = 1, getval(t, _T) ==> yes: X = 1"));
}

#[test]
fn exponential_work_is_stopped() {
    let message = "the query was stopped at its limit of 50000000 steps";
    assert_error(
        engine().query(&format!("{}, _T", build_doubling_goals("true", ",", 40))),
        6,
        message,
    );
    let choices = "current_store(_), ".repeat(40);
    assert_error(
        engine().query(&format!("local((store(a), store(b))), {choices}fail")),
        6,
        message,
    );
}

#[test]
fn declarations_that_would_fill_the_memory_are_rejected_at_once() {
    for (spec, levels) in [("store(s)", 20), ("array(a(4294967296))", 10), ("variable(v)", 40)] {
        check(&format!(
            "{}, local(_T) ==> error 6
             current_store(_) ==> no
             current_array(_, _) ==> no",
            build_doubling_goals(spec, ",", levels)
        ));
    }
}

#[test]
fn work_on_whole_objects_counts_towards_the_limit() {
    for goal in [r"\+ \+ shelf_create(s/100000, 0, _)", r"\+ \+ bag_retrieve(_B, _)"] {
        let fill = format!("bag_create(_B), {}", "bag_enter(_B, 1), ".repeat(1000));
        check(&format!("{fill}{}, _T ==> error 6", build_doubling_goals(goal, ",", 19)));
    }
}

#[test]
fn a_shelf_too_large_to_read_whole_is_rejected() {
    let filler = format!("f({}_)", "_, ".repeat(1000));
    check(&format!("shelf_create(s/1000000, {filler}, _) ==> error 6"));
}
