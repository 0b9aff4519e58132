//! Long runs that must not grow.

use std::sync::Barrier;
use std::thread;

use nonlogical::{Runtime, Scope, Shelf, Store, Term};

use crate::allocator::Meter;
use crate::support::{MILLION, engine, integer, term, text, variable};

#[test]
fn integer_operations_allocate_only_to_inflate() {
    let meter = Meter::start();
    let mut engine = engine();
    let counter = engine.declare_variable(Scope::Local, "n", "first a term");
    let terms = engine.declare_array::<Term>(Scope::Local, "p", &[4]).unwrap();
    let integers = engine.declare_array::<i64>(Scope::Local, "i", &[4]).unwrap();
    let (shelf, store) = (Shelf::filled("s", 2, 0).unwrap(), Store::new());
    let specs = ["n", "p(1)", "i(1)"].map(term);
    let mut round = |number: i64| {
        for spec in &specs {
            engine.setval(spec, number)?;
            engine.incval(spec)?;
            engine.decval(spec)?;
            assert_eq!(integer(engine.getval(spec)), number);
        }
        assert!(engine.test_and_setval(&specs[0], number, 0)?);
        counter.add(number)?;
        counter.fetch_min(-1)?;
        counter.fetch_max(1)?;
        counter.update(|old| Some(old.clone()))?;
        counter.reader()?.get()?;
        terms.swap(1, integers.inc_and_get(1)?)?;
        shelf.set(1, number)?;
        shelf.inc(1)?;
        shelf.dec(1)?;
        store.inc(7)?;
        store.get(7)
    };
    round(0).unwrap();
    // Too few increments for any of them to turn hot.
    let requests = meter.requests(|| (1..30).for_each(|number| _ = round(number).unwrap()));
    assert_eq!(requests.count, 0);
    // From then on a counter is inflated and merged now and then.
    let requests = meter.requests(|| (1..10_000).for_each(|number| _ = round(number).unwrap()));
    assert!(requests.count < 1000, "{} allocations in 260,000 calls", requests.count);
}

#[test]
fn reading_a_ground_term_does_not_allocate() {
    let meter = Meter::start();
    let cell = variable(Term::list(0..1000));
    let expected = cell.get();
    assert_eq!(meter.requests(|| assert!(cell.get() == expected)).count, 0);
}

#[test]
fn ten_million_overwrites_with_fresh_atoms() {
    let meter = Meter::start();
    let (mut engine, name) = (engine(), term("latest"));
    let mut atom = String::from("fresh_atom_");
    for number in 0..10 * MILLION {
        atom.truncate("fresh_atom_".len());
        std::fmt::write(&mut atom, format_args!("{number}")).unwrap();
        engine.setval(&name, atom.as_str()).unwrap();
    }
    assert_eq!(text(engine.getval(&name)), "fresh_atom_9999999");
    meter.assert_peak_below(0);
}

#[test]
fn a_stalled_reader_keeps_only_the_term_it_sees() {
    let meter = Meter::start();
    let megabyte = |letter: &str| Term::string(letter.repeat(MILLION));
    let (cell, meeting) = (variable(megabyte("a")), Barrier::new(2));
    let stall = |seen: &Term| {
        meeting.wait();
        meeting.wait();
        String::try_from(seen).unwrap().bytes().all(|letter| letter == b'a')
    };
    thread::scope(|scope| {
        let reader = scope.spawn(|| cell.read(stall));
        meeting.wait();
        (0..1000).for_each(|_| cell.set(megabyte("b")).unwrap());
        meeting.wait();
        assert_eq!(reader.join().unwrap(), Ok(true));
    });
    // The reader's term, the current one, and the next one or the reader's copy.
    meter.assert_peak_below(3 * MILLION as isize);
}

#[test]
fn ten_thousand_short_lived_engines_and_threads() {
    let meter = Meter::start();
    let runtime = Runtime::new();
    runtime.engine().query("local variable(n, 0), reference(r)").unwrap();
    for _ in 0..10_000 {
        let mut engine = runtime.engine();
        let query = "incval(n), setval(t, f(X)), getval(t, T), setref(r, T)";
        thread::spawn(move || engine.query(query).unwrap()).join().unwrap();
    }
    assert_eq!(integer(runtime.engine().getval(&term("n"))), 10_000);
    meter.assert_peak_below(0);
}

#[test]
fn names_that_come_and_go() {
    let meter = Meter::start();
    let mut engine = engine();
    for number in 0..100_000 {
        let name = format!("passing_name_{number}");
        engine.set_module(&*name);
        engine.declare_variable(Scope::Local, &*name, 0);
        engine.incval(&Term::atom(&*name)).and_then(|()| engine.erase_array(name, 0)).unwrap();
    }
    meter.assert_peak_below(0);
}

#[test]
fn the_trail_grows_only_with_choice_points() {
    let meter = Meter::start();
    let mut engine = engine();
    engine.declare_reference("r", 0).unwrap();
    engine.mark();
    (0..100_000).for_each(|number| engine.setref("r", number).unwrap());
    for number in 0..100_000 {
        engine.mark();
        engine.setref("r", number).unwrap();
        engine.commit();
    }
    let outer = engine.mark();
    for number in 0..100_000 {
        engine.mark();
        engine.setref("r", number).unwrap();
        engine.cut(outer);
    }
    meter.assert_peak_below(0);
}

/// Rebuilding the cache for each erasure would allocate in proportion to its names.
#[test]
fn an_erasure_costs_other_engines_nothing_for_the_names_that_they_keep() {
    let meter = Meter::start();
    let [few, many] = [10, 4095].map(|count| {
        let mut worker = engine();
        let mut other = worker.runtime().engine();
        for name in (0..count).map(|n| Term::atom(format!("n{n}"))) {
            worker.setval(&name, 0).and_then(|()| worker.incval(&name)).unwrap();
        }
        let cost = |name: &str| {
            let scratch = term(name);
            let round = |_| {
                other.setval(&scratch, 0).and_then(|()| worker.incval(&scratch)).unwrap();
                other.erase_array(name, 0).unwrap();
            };
            meter.requests(|| (0..20_000).for_each(round)).bytes
        };
        // Under some seeds a name splits and merges a node of its shard's B-tree in each round. A
        // cost that grew with the names would show for all of these.
        ["a", "b", "c", "d", "e", "f", "g", "h"].map(cost).into_iter().min().unwrap()
    });
    assert!(many < 2 * few, "{few} and {many} bytes");
}
