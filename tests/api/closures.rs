//! A caller's code that runs between an operation's read and its write.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use nonlogical::{Element, Engine, Scope, Shelf, Term, Variable};

use crate::support::{Drops, Holder, engine, error_number, on_drop, run_on_new_thread};

#[test]
fn an_update_ends_although_the_value_that_lost_writes_the_same_slot() {
    for holder in Holder::cold_and_hot() {
        let (mut runs, is_running) = (0, Arc::new(AtomicBool::new(true)));
        holder.update(|_| {
            runs += 1;
            if runs == 1 {
                run_on_new_thread(|| holder.set(1));
            }
            let (same, run, is_running) = (holder.clone(), runs, is_running.clone());
            let write = move || is_running.load(SeqCst).then(|| same.set(("closed", run)));
            (runs < 100).then(|| on_drop(move || _ = write()))
        });
        is_running.store(false, SeqCst);
        assert!(holder.get().as_compound().is_none() && runs <= 3, "{holder:?} ran {runs} times");
        holder.set(0);
    }
}

#[test]
fn a_write_fails_if_its_closure_erased_the_object() {
    fn array<T: Element>(engine: &mut Engine) -> nonlogical::Array<T> {
        engine.declare_array(Scope::Local, "a", &[1]).unwrap()
    }
    let mut engine = engine();
    let mut other = engine.runtime().engine();
    let mut erase = |arity| other.erase_array("a", arity).unwrap();

    let variable = engine.declare_variable(Scope::Local, "a", 0);
    assert_eq!(error_number(variable.update(|old| (erase(0), Some(old.clone())).1)), 41);
    let variable = engine.declare_variable(Scope::Local, "a", Term::var());
    assert_eq!(error_number(variable.set_if_lower(1, || (erase(0), "best").1)), 41);
    assert_eq!(
        error_number(array::<Term>(&mut engine).update(0, |_| (erase(1), Some(1.into())).1)),
        41
    );
    assert_eq!(error_number(array::<i64>(&mut engine).update(0, |_| (erase(1), Some(1)).1)), 41);
    assert_eq!(error_number(array::<f64>(&mut engine).update(0, |_| (erase(1), Some(1.0)).1)), 41);
    let shelf = Shelf::filled("s", 1, 0).unwrap();
    assert_eq!(error_number(shelf.update(1, |_| (shelf.abolish(), Some(1.into())).1)), 40);
}

#[test]
fn an_update_sees_another_term_at_the_address_of_the_one_that_it_read() {
    let kinds: [fn(i64) -> Term; 2] = [|n| (n, n).into(), |n| Term::string(n.to_string())];
    for (holder, kind) in Holder::all().iter().flat_map(|it| kinds.map(|kind| (it, kind))) {
        holder.set(kind(0));
        let mut next = 1..=2;
        holder.update(|old| {
            // An allocator first reuses the block that was freed last.
            next.next().inspect(|_| holder.set(0)).inspect(|&n| holder.set(kind(n)));
            Some(Term::list([old]))
        });
        assert_eq!(holder.get(), Term::list([kind(2)]), "{holder:?}");
    }
}

#[test]
fn a_payload_that_overwrites_the_old_solution_frees_it() {
    let drops = Drops::default();
    let best = Variable::new((9, drops.object()));
    let payload = || best.set(Term::var()).map(|()| drops.count()).unwrap();
    assert_eq!((best.set_if_lower(1, payload), best.get()), (Ok(true), Ok((1, 1).into())));
}
