//! The record predicates, as a host calls them and within a query's limits.

use nonlogical::{Builtin, Outcome, Record, RecordBuiltin, RecordOutcome, Term};

use crate::support::{engine, error_number};
use crate::{answer, check};

#[test]
fn record_predicates_are_not_among_the_default_builtins() {
    let by_index = (0..).map_while(RecordBuiltin::nth).map(RecordBuiltin::name);
    assert!(by_index.eq(RecordBuiltin::all().map(RecordBuiltin::name)));
    for builtin in RecordBuiltin::all() {
        assert!(Builtin::find(builtin.name(), builtin.arity()).is_none(), "{builtin:?}");
        assert_eq!(error_number(builtin.call(&mut engine(), &[], &mut |_| None)), 68);
    }
}

#[test]
fn a_host_without_memory_to_unify_an_entry_loses_nothing() {
    let record = Record::from_iter([1, 2, 3]);
    let args = [Term::from(&record), Term::var(), Term::atom("block")];
    for (name, arity) in [("erase", 2), ("record_wait_remove", 3)] {
        let mut unifies = |entry: &Term| (*entry == Term::from(1)).then_some(false);
        let builtin = RecordBuiltin::find(name, arity).unwrap();
        assert_eq!(error_number(builtin.call(&mut engine(), &args[..arity], &mut unifies)), 6);
        assert_eq!(record.len(), 3);
    }
}

#[test]
fn a_removal_returns_the_same_copy_that_the_host_accepted() {
    let (record, mut tested) = (Record::from_iter([Term::var()]), None);
    let mut unifies = |entry: &Term| Some(tested.replace(entry.clone()).is_none());
    let erase = RecordBuiltin::find("erase", 2).unwrap();
    let outcome = erase.call(&mut engine(), &[record.into(), Term::var()], &mut unifies);
    let Ok(RecordOutcome::Plain(outcome)) = outcome else { panic!("{outcome:?}") };
    assert_eq!(outcome, Outcome::Unify(1, tested.unwrap()));
}

#[test]
fn an_error_in_a_trial_removes_nothing() {
    check(
        "record(k, f(A, g(A))), erase(k, f(B, B)) ==> error 5
         recorded_count(k, N) ==> yes: N = 1",
    );
}

#[test]
fn a_failed_addition_creates_no_record() {
    check(
        "recordz(k, a, 99) ==> error 5
         name_to_handle(record, k, _) ==> no
         recordz(_, a, 99) ==> error 4",
    );
}

#[test]
fn enumerating_is_lazy_and_counts_towards_the_limit() {
    let mut engine = engine();
    engine.declare_record(nonlogical::Scope::Local, "k").extend(0..10_000);
    let firsts = "recorded(k, _), ".repeat(5000);
    assert_eq!(answer(&mut engine, &format!("{firsts}true")), "yes");
    assert_eq!(answer(&mut engine, "recorded(k, _), recorded(k, none)"), "error 6");
    assert_eq!(answer(&mut engine, "recorded(k, _), erase(k, none)"), "error 6");
}

#[test]
fn erase_all_removes_what_unifies_and_binds_nothing() {
    check(
        "record(k, p(1, 1)), record(k, p(1, 2)), record(k, p(_, 3)), record(k, q) ==> yes
         erase_all(k, p(X, X)), recorded_list(k, L) ==> yes: L = [p(1,2),q], X = _1
         erase_all(nothing, _), \\+ name_to_handle(record, nothing, _) ==> yes
         erase_all(7, _) ==> error 5
         record(k, f(A, g(A))), recorda(k, f(1, 1)), erase_all(k, f(B, B)) ==> error 5
         recorded_count(k, N) ==> yes: N = 4",
    );
}

#[test]
fn recordedchk_returns_only_the_first_answer() {
    check(
        "record(k, g), record(k, f(1)), record(k, f(2)), recordedchk(k, f(X)) ==> yes: X = 1
         recordedchk(k, f(X), _), X = 2 ==> no
         recordedchk(k, h, _) ==> no
         recorded(k, f(2), _R), recordedchk(k, X, _R) ==> yes: X = f(2)
         recordedchk(k, f(X), _R), erase(_R), recorded_list(k, L) ==> yes: L = [g,f(2)], X = 1
         recordedchk(k, _, 7) ==> error 5
         recordedchk(_, _) ==> error 4",
    );
}

#[test]
fn local_record_declares() {
    check(
        "local_record(q/2), name_to_handle(record, q(_, _), _) ==> yes
         local_record(_) ==> error 4
         local_record(7) ==> error 5",
    );
}
