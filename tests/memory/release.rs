//! What erasing, abolishing and dropping free.

use nonlogical::{Bag, Scope, Shelf, Store, Term};

use crate::allocator::Meter;
use crate::support::{MILLION, engine, term};

fn megabyte() -> Term {
    Term::string("m".repeat(MILLION))
}

#[test]
fn dropping_the_runtime_frees_all_that_it_held() {
    let meter = Meter::start();
    let (mut engine, bag) = (engine(), Bag::new());
    bag.enter(megabyte()).unwrap();
    engine.setval(&term("v"), bag).unwrap();
    engine.declare_array::<Term>(Scope::Global, "p", &[9]).unwrap().set(8, megabyte()).unwrap();
    engine.declare_array::<u8>(Scope::Local, "b", &[MILLION]).unwrap();
    engine.declare_shelf("s", Term::list([megabyte()])).unwrap().get_all().unwrap();
    engine.declare_store("h").set(megabyte(), megabyte()).unwrap();
    engine
        .declare_reference("r", megabyte())
        .and_then(|()| engine.setref("r", megabyte()))
        .unwrap();
    engine.query("getval(v, _), getval(p(8), _), shelf_get(s, 1, _), store_count(h, _)").unwrap();
    meter.assert_freed_by(|| drop(engine));
}

#[test]
fn erasing_a_store_frees_its_table() {
    let meter = Meter::start();
    let store = Store::new();
    (0..100_000).for_each(|key| store.set(key, Term::list([key])).unwrap());
    meter.assert_freed_by(|| store.erase());
}

#[test]
fn an_erased_array_is_freed_once_other_engines_move_on() {
    let meter = Meter::start();
    let mut engine = engine();
    let mut other = engine.runtime().engine();
    engine.declare_array::<i64>(Scope::Local, "a", &[MILLION]).unwrap();
    other.incval(&term("a(0)")).unwrap();
    engine.erase_array("a", 1).unwrap();
    meter.assert_freed_by(|| other.setval(&term("unrelated"), 0).unwrap());
}

#[test]
fn an_object_that_holds_its_own_handle_lives_until_it_is_emptied() {
    let meter = Meter::start();
    let with_ballast = |handle: Term| Term::list([handle, megabyte()]);

    let shelf = Shelf::filled("s", 2, megabyte()).unwrap();
    shelf.set(1, with_ballast((&shelf).into())).unwrap();
    meter.assert_freed_by(|| shelf.abolish());

    for empty in [Bag::abolish, |bag: &Bag| bag.erase().unwrap()] {
        let bag = Bag::new();
        bag.enter(with_ballast((&bag).into())).unwrap();
        meter.assert_freed_by(|| empty(&bag));
    }

    let store = Store::new();
    store.set(with_ballast((&store).into()), 0).unwrap();
    meter.assert_freed_by(|| store.erase());
}

#[test]
fn an_erased_module_frees_its_names_in_the_runtime_and_in_engines() {
    let meter = Meter::start();
    let mut engine = engine();
    let mut other = engine.runtime().engine();
    for name in (0..20_000).map(|n| Term::atom(format!("name number {n}"))) {
        engine.setval(&name, 0).and_then(|()| other.incval(&name)).unwrap();
    }
    meter.assert_freed_by(|| {
        engine.erase_module();
        other.setval(&term("unrelated"), 0).unwrap();
    });
}

#[test]
fn an_engine_remembers_only_so_many_names() {
    let (meter, mut engine) = (Meter::start(), engine());
    let names = Vec::from_iter((0..100_000).map(|n| Term::atom(format!("n{n}"))));
    names.iter().for_each(|name| engine.setval(name, 0).unwrap());
    let count_twice = || names.iter().chain(&names).for_each(|name| engine.incval(name).unwrap());
    let kept = meter.change_by(count_twice);
    assert!(kept < 4 * MILLION as isize, "{kept} bytes");
    assert!(names.iter().all(|name| engine.getval(name) == Ok(2.into())));
}
