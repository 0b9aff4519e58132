//! Records.

use std::collections::{HashSet, VecDeque};
use std::panic::{AssertUnwindSafe, RefUnwindSafe, UnwindSafe, catch_unwind};
use std::time::Duration;

use nonlogical::{
    Handle, Object, Record, RecordBuiltin, RecordEntries, RecordEntry, Scope, Term, Variable,
};

use crate::support::{
    Drops, MILLION, assert_error, engine, error_number, run_on_new_thread, run_on_small_stack, term,
};

fn format_entries(record: &Record) -> String {
    Term::list(record.iter()).to_string()
}

fn get_integer(term: &Term) -> i64 {
    term.as_integer().unwrap()
}

#[test]
fn a_record_agrees_with_a_deque() {
    for seed in 0..200 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (record, mut deque) = (Record::new(), VecDeque::new());
        let mut entries: Vec<RecordEntry> = Vec::new();
        for new in (0..400).map(Term::from) {
            match rng.u32(..100) {
                0..30 => {
                    entries.push(record.push_back_entry(&new));
                    deque.push_back(new);
                }
                30..60 => {
                    entries.push(record.push_front_entry(&new));
                    deque.push_front(new);
                }
                60..68 => assert_eq!(record.pop_front(), deque.pop_front()),
                68..76 => assert_eq!(record.pop_back(), deque.pop_back()),
                76..86 => {
                    let remainder = rng.i64(..).rem_euclid(7);
                    let test = |term: &Term| get_integer(term) % 7 == remainder;
                    let expected =
                        deque.iter().position(test).and_then(|index| deque.remove(index));
                    assert_eq!(record.remove_first(test), expected);
                }
                86..99 if !entries.is_empty() => {
                    let entry = &entries[rng.usize(..entries.len())];
                    let index = deque.iter().position(|term| *term == entry.term());
                    assert_eq!(
                        entry.remove(),
                        index.and_then(|index| deque.remove(index)).is_some()
                    );
                }
                _ if rng.bool() => {
                    record.clear();
                    deque.clear();
                }
                _ => {
                    record.replace_all(&new);
                    deque = VecDeque::from([new]);
                }
            }
            assert!(record.iter().eq(deque.iter().cloned()), "seed {seed}");
            assert_eq!((record.len(), record.is_empty()), (deque.len(), deque.is_empty()));
            assert_eq!(record.front().as_ref(), deque.front());
            assert_eq!(record.back().as_ref(), deque.back());
        }
    }
}

/// Long enough for many segments, with runs of one call that fill and empty them.
#[test]
fn a_long_record_agrees_with_a_deque() {
    for seed in 0..12 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (record, mut deque, mut serials) = (Record::new(), VecDeque::new(), 0..);
        for _ in 0..150 {
            let call = rng.u32(..10);
            for new in serials.by_ref().take(rng.usize(..50)) {
                match call {
                    0..3 => deque.push_back((new, record.push_back_entry(new))),
                    3..6 => deque.push_front((new, record.push_front_entry(new))),
                    6 => assert_eq!(record.pop_front(), deque.pop_front().map(|it| it.0.into())),
                    7 => assert_eq!(record.pop_back(), deque.pop_back().map(|it| it.0.into())),
                    _ => {
                        let Some((_, entry)) = deque.remove(rng.usize(..=deque.len())) else {
                            continue;
                        };
                        assert!(entry.remove() && !entry.remove());
                    }
                }
            }
            if rng.u32(..12) == 0 {
                let divisor = rng.i64(1..40);
                erase_all(&record, |entry| get_integer(entry) % divisor == 0);
                deque.retain(|(number, _)| number % divisor != 0);
            }
            let references = deque.iter().map(|(_, entry)| Term::from(entry));
            assert!(record.entries().map(Term::from).eq(references), "seed {seed}");
            assert_eq!(record.len(), deque.len());
            assert_eq!(record.front(), deque.front().map(|it| it.0.into()));
            assert_eq!(record.back(), deque.back().map(|it| it.0.into()));
        }
    }
}

fn erase_all(record: &Record, mut test: impl FnMut(&Term) -> bool) {
    let (erase_all, args) = (RecordBuiltin::find("erase_all", 2), [record.into(), Term::var()]);
    erase_all.unwrap().call(&mut engine(), &args, &mut |entry| Some(test(entry))).unwrap();
}

#[test]
fn erase_all_tests_concurrent_additions_once() {
    let (record, mut tested) = (Record::from_iter([1, 2, 4]), Vec::new());
    erase_all(&record, |entry| {
        tested.push(get_integer(entry));
        if get_integer(entry) == 2 {
            assert_eq!(record.pop_back(), Some(4.into()));
            record.push_front(6);
            (&record).extend([7, 8]);
        }
        get_integer(entry) % 2 == 0
    });
    assert_eq!((tested, format_entries(&record).as_str()), (vec![1, 2, 4, 6, 7, 8], "[1,7]"));
}

#[test]
fn an_object_whose_last_owner_is_a_search_is_dropped_after_the_removal() {
    struct LenOnDrop(Record, Variable);
    impl Object for LenOnDrop {
        fn kind(&self) -> &'static str {
            "counts"
        }
    }
    impl Drop for LenOnDrop {
        fn drop(&mut self) {
            self.1.set(self.0.len()).unwrap();
        }
    }
    let (record, len_at_drop) = (Record::from_iter([1]), Variable::default());
    record.push_back(Handle::new(LenOnDrop(record.clone(), len_at_drop.clone())));
    assert_eq!(record.remove_first(|_| record.pop_back().is_some()), Some(1.into()));
    assert_eq!(len_at_drop.get(), Ok(0.into()));
}

#[test]
fn records_are_send_sync_and_unwind_safe() {
    fn check<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    check::<(Record, RecordEntry, RecordEntries)>();
}

#[test]
fn every_read_has_fresh_variables() {
    let (record, nonground) = (Record::new(), term("f(X, X)"));
    let entry = record.push_back_entry(&nonground);
    (&record).extend([&nonground, &nonground]);
    let mut reads = vec![nonground, entry.term(), entry.term()];
    reads.extend(record.iter());
    reads.extend([record.front(), record.back()].map(Option::unwrap));
    reads.extend([record.pop_front(), record.remove_first(|_| true)].map(Option::unwrap));
    reads.push(record.recv());
    for (index, read) in reads.iter().enumerate() {
        let args = read.functor().unwrap().1;
        assert!(args[0] == args[1] && !reads[..index].contains(read), "read {index}");
    }
}

#[test]
fn an_iterator_reads_its_snapshot() {
    let record = Record::from_iter(1..=3);
    let mut entries = record.entries();
    assert!(entries.next().unwrap().remove());
    record.replace_all(9);
    assert_eq!(entries.len(), 2);
    let remaining: Vec<_> =
        entries.map(|entry| (get_integer(&entry.term()), entry.remove())).collect();
    assert_eq!(remaining, [(2, false), (3, false)]);
    assert_eq!(format_entries(&record), "[9]");
}

#[test]
fn a_reference_outlives_the_last_handle_of_its_record() {
    let entry = Record::new().push_back_entry("a");
    assert_eq!((entry.remove(), entry.remove(), entry.term()), (true, false, term("a")));
}

#[test]
fn a_search_tests_each_entry_once_behind_a_producer() {
    let (record, mut tested) = (Record::from_iter(0..100), Vec::new());
    let found = record.remove_first(|entry| {
        tested.push(get_integer(entry));
        run_on_new_thread(|| record.push_back(-1));
        get_integer(entry) == 90
    });
    assert_eq!((found, record.len()), (Some(90.into()), 99 + 91));
    assert!(tested.into_iter().eq(0..=90));
}

#[test]
fn a_search_that_loses_its_entry_resumes_after_it() {
    let (record, mut tested) = (Record::from_iter(0..10), Vec::new());
    let found = record.remove_first(|entry| {
        tested.push(get_integer(entry));
        if get_integer(entry) == 5 {
            record.remove_first(|other| other == entry).unwrap();
        }
        get_integer(entry) >= 5
    });
    assert_eq!((found, tested), (Some(6.into()), Vec::from_iter(0..=6)));
}

#[test]
fn a_search_tests_concurrent_additions_at_the_front() {
    for (added, removed, expected) in [(8, 8, "[1,2]"), (7, 2, "[7,1]")] {
        let (record, mut tested) = (Record::from_iter([1, 2]), Vec::new());
        let found = record.remove_first(|entry| {
            tested.push(get_integer(entry));
            if get_integer(entry) == 1 {
                record.push_front(added);
            }
            get_integer(entry) % 2 == 0
        });
        assert_eq!((found, tested), (Some(removed.into()), vec![1, 2, added]));
        assert_eq!(format_entries(&record), expected);
    }
}

/// The predicate plays the other threads, which add and remove entries at rng.
#[test]
fn remove_first_tests_each_entry_once_and_removes_the_first_match() {
    for seed in 0..2000 {
        let (mut rng, record) = (fastrand::Rng::with_seed(seed), Record::from_iter(1..12));
        let (mut tested, mut serials) = (HashSet::new(), 12..60);
        let mut model = VecDeque::from_iter(1..12);
        let is_match = |number: i64| number % 3 == 0;
        let removed = record.remove_first(|entry| {
            assert!(tested.insert(get_integer(entry)), "seed {seed}: {entry} was tested twice");
            for serial in serials.by_ref().take(rng.usize(..4)) {
                match rng.u8(..8) {
                    0..4 => record.push_front(serial),
                    4 => record.push_back(serial),
                    5 => drop(record.pop_front()),
                    _ => drop(record.remove_first(|other| is_match(get_integer(other)))),
                }
            }
            // Without a match the search could end at an earlier snapshot than `model`.
            if !record.iter().any(|term| is_match(get_integer(&term))) {
                record.push_back(300 * tested.len());
            }
            model = record.iter().map(|term| get_integer(&term)).collect();
            is_match(get_integer(entry))
        });
        let expected =
            model.iter().position(|&it| is_match(it)).and_then(|index| model.remove(index));
        assert_eq!(removed, expected.map(Term::from), "seed {seed}");
        assert!(record.iter().eq(model.into_iter().map(Term::from)), "seed {seed}");
    }
}

#[test]
fn a_search_that_loses_races_at_the_front_tests_the_backlog_once() {
    const BACKLOG: i64 = 1000;
    const LOST_RACES: usize = 10;
    let (record, mut call_count, mut lost_count) = (Record::from_iter(0..BACKLOG), 0, 0);
    record.push_back("job");
    let removed = record.remove_first(|entry| {
        call_count += 1;
        if entry.as_atom().is_some() && lost_count < LOST_RACES {
            lost_count += 1;
            record.remove_first(|other| other == entry).unwrap();
            // The next job is at the front, and the one after it behind the backlog.
            if lost_count % 2 == 1 { record.push_front("job") } else { record.push_back("job") }
        }
        entry.as_atom().is_some()
    });
    assert_eq!((removed, call_count), (Some("job".into()), BACKLOG as usize + LOST_RACES + 1));
}

#[test]
fn a_predicate_that_panics_removes_nothing() {
    let record = Record::from_iter([1, 2]);
    let search = || record.remove_first(|_| std::panic::resume_unwind(Box::new(())));
    assert!(catch_unwind(AssertUnwindSafe(search)).is_err());
    assert_eq!(format_entries(&record), "[1,2]");
}

#[test]
fn a_wait_that_times_out_has_no_effect() {
    let record = Record::new();
    for timeout in [Duration::ZERO, Duration::from_millis(2)] {
        assert_eq!(record.recv_timeout(timeout), None);
        assert_eq!(record.send_timeout("a", 1, timeout), Ok(true));
        assert_eq!(record.send_timeout("b", 1, timeout), Ok(false));
        assert_eq!(record.remove_first_timeout(timeout, |_| false), None);
        assert_eq!(record.recv_timeout(Duration::MAX), Some(term("a")));
    }
    assert_error(record.send("a", 0), 6, "`max` must be at least 1, found 0");
    assert!(record.is_empty());
}

#[test]
fn a_removed_entry_is_dropped_immediately() {
    let (record, drops) = (Record::new(), Drops::default());
    (0..100).for_each(|_| record.push_back(drops.object()));
    let removals: [fn(&Record); 6] = [
        |record| drop(record.pop_front()),
        |record| drop(record.pop_back()),
        |record| drop(record.recv()),
        |record| drop(record.remove_first(|_| true)),
        |record| assert!(record.entries().nth(50).unwrap().remove()),
        |record| {
            let mut indices = 0..;
            erase_all(record, |_| indices.next() == Some(30));
        },
    ];
    for (before, remove) in removals.into_iter().enumerate() {
        remove(&record);
        assert_eq!(drops.count(), before + 1);
    }
    record.clear();
    assert_eq!(drops.count(), 100);
}

#[test]
fn an_entry_whose_drop_panics_leaks_no_other() {
    let (record, drops) = (Record::new(), Drops::default());
    (0..10).for_each(|_| record.push_back(drops.panicking_object()));
    assert!(catch_unwind(AssertUnwindSafe(|| record.replace_all("new"))).is_err());
    assert_eq!((drops.count(), format_entries(&record).as_str()), (10, "[new]"));
}

#[test]
fn long_and_deeply_nested_records_use_bounded_stack() {
    run_on_small_stack(|| {
        let drops = Drops::default();
        let long = Record::from_iter(0..MILLION);
        long.push_front(drops.object());
        assert_eq!((long.len(), long.iter().nth(1)), (MILLION + 1, Some(0.into())));
        let nest = |inner: Record, _| Record::from_iter([inner]);
        drop((0..100_000).fold(long, nest));
        assert_eq!(drops.count(), 1);
    });
}

#[test]
fn a_declared_record_is_found_by_name_and_outlives_its_module() {
    let mut engine = engine();
    assert_eq!(error_number(engine.record("jobs")), 45);
    let global = engine.declare_record(Scope::Global, "jobs");
    let local = engine.declare_record(Scope::Local, "jobs");
    local.push_back(1);
    assert_eq!(engine.declare_record(Scope::Local, "jobs").len(), 1);
    assert_eq!(Term::from(engine.record("jobs").unwrap()), Term::from(&local));
    engine.erase_module();
    assert_eq!(Term::from(engine.record("jobs").unwrap()), Term::from(global));
    assert_eq!(local.pop_back(), Some(1.into()));
    assert_error(engine.record(7), 5, "expected a record's name or handle, found 7");
}
