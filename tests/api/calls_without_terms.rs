//! Each `_at` call has the same result, error and effect as its predicate.

use std::collections::BTreeSet;

use fastrand::Rng;
use nonlogical::{Atom, Builtin, Engine, Outcome, Result, Term};

use crate::support::{engine, error_number, term};

const NAMES: [&str; 4] = ["a", "", "a_name_of_more_than_8_bytes", "another_long_name"];
const MODULES: [&str; 3] = ["m", "a_long_module_name", "another_long_module"];
const PREDICATES: [&str; 7] =
    ["incval", "decval", "addval", "getval", "setval", "shelf_get", "shelf_set"];

/// In these, `#` stands for the name.
const DECLARATIONS: [&str; 16] = [
    "local(variable(#, 0))",
    "global(variable(#))",
    "local(reference(#, 7))",
    "local(array(#(3)))",
    "local(array(#(3), integer))",
    "global(array(#(2), float))",
    "local(array(#(3), byte))",
    "local(array(#(2, 3), integer))",
    "global(array(#(3, 2)))",
    "local(array(#(2, 2, 2), float))",
    "erase_array(#)",
    "erase_array(# / 1)",
    "erase_array(# / 2)",
    "local(shelf(#, s(0, x)))",
    "local(shelf(#, s(1, 2, 3)))",
    "name_to_handle(shelf, #, _Shelf), shelf_abolish(_Shelf)",
];

const VALUES: [&str; 12] = [
    "0",
    "-3",
    "300",
    "9223372036854775807",
    "-9223372036854775808",
    "100000000000000000000",
    "2.5",
    "1_3",
    "word",
    "s(4, 5)",
    "f(X, X, _)",
    "_",
];

struct Call {
    predicate: &'static str,
    name: Atom,
    indices: Vec<usize>,
    slot: usize,
    value: Term,
}

impl Call {
    fn generate(rng: &mut Rng, name: Atom) -> Self {
        let mut index = || match rng.u8(..16) {
            0 => rng.choice([3, 4, 1 << 32, isize::MAX as usize, usize::MAX]).unwrap(),
            _ => rng.usize(..3),
        };
        let (slot, mut indices) = (index(), vec![index(), index(), index()]);
        indices.truncate(rng.choice([0, 0, 1, 1, 2, 3]).unwrap());
        let (predicate, value) = (rng.choice(PREDICATES).unwrap(), rng.choice(VALUES).unwrap());
        Self { predicate, name, indices, slot, value: term(value) }
    }

    fn run_without_term(&self, engine: &mut Engine) -> Result<Option<Term>> {
        let Self { name, indices, slot, value, .. } = self;
        match self.predicate {
            "incval" => engine.incval_at(name, indices).map(|()| None),
            "decval" => engine.decval_at(name, indices).map(|()| None),
            "addval" => engine.addval_at(name, indices, value).map(|()| None),
            "getval" => engine.getval_at(name, indices).map(Some),
            "setval" => engine.setval_at(name, indices, value).map(|()| None),
            "shelf_get" => engine.shelf_get_at(name, *slot).map(Some),
            _ => engine.shelf_set_at(name, *slot, value).map(|()| None),
        }
    }

    fn run_builtin(&self, engine: &mut Engine) -> Result<Option<Term>> {
        let (name, value) = (Term::from(&self.name), self.value.clone());
        let spec = match self.indices[..] {
            [] => name.clone(),
            _ => Term::compound(&self.name, self.indices.iter().copied()),
        };
        let args = match self.predicate {
            "incval" | "decval" => vec![spec],
            "shelf_get" | "shelf_set" => vec![name, self.slot.into(), value],
            _ => vec![spec, value],
        };
        match Builtin::find(self.predicate, args.len()).unwrap().call(engine, &args)? {
            Outcome::Unify(_, value) => Ok(Some(value)),
            Outcome::Succeed => Ok(None),
            outcome => panic!("{} returned {outcome:?}", self.predicate),
        }
    }
}

/// Compares as text, in which variables are numbered.
fn describe(result: &Result<Option<Term>>) -> String {
    match result {
        Ok(value) => format!("{value:?}"),
        Err(error) => {
            format!("{} {error} {} {:?}", error.number(), error.culprit(), error.expected_type())
        }
    }
}

#[test]
fn random_calls_agree_with_their_predicates() {
    let (mut rng, mut outcomes) = (Rng::with_seed(35), BTreeSet::new());
    let (names, modules) = (NAMES.map(Atom::new), MODULES.map(Atom::new));
    let [mut direct, mut builtin] = [engine(), engine()];
    for iteration in 0..60_000 {
        // A long atom is either a clone of the cached one, or equal to it and allocated separately.
        let [name, module] = [&names[..], &modules[..]].map(|atoms| {
            let atom = rng.choice(atoms).unwrap();
            if rng.u8(..4) == 0 { Atom::new(atom.as_str()) } else { atom.clone() }
        });
        [&mut direct, &mut builtin].into_iter().for_each(|engine| engine.set_module(&module));
        if rng.u8(..25) == 0 {
            let goal = rng.choice(DECLARATIONS).unwrap().replace('#', &name.to_string());
            let [first, second] = [&mut direct, &mut builtin].map(|engine| {
                engine.query(&goal).map(|answer| answer.is_some()).map_err(|error| error.number())
            });
            assert_eq!(first, second, "{goal}");
            continue;
        }
        let call = Call::generate(&mut rng, name);
        let (actual, expected) =
            (call.run_without_term(&mut direct), call.run_builtin(&mut builtin));
        assert_eq!(
            describe(&actual),
            describe(&expected),
            "{} at iteration {iteration}",
            call.predicate
        );
        if matches!(call.predicate, "getval" | "setval") {
            assert_eq!(
                direct.used_reference(),
                builtin.used_reference(),
                "at iteration {iteration}"
            );
        }
        outcomes.insert((call.predicate, actual.map_or_else(|error| error.number(), |_| 0)));
    }
    for predicate in PREDICATES {
        let expected = if predicate.starts_with("shelf") { [0, 6, 40, 45] } else { [0, 5, 6, 41] };
        assert!(
            expected.iter().all(|&number| outcomes.contains(&(predicate, number))),
            "{outcomes:?}"
        );
    }
}

#[test]
fn indices_select_an_element_in_row_major_order() {
    let (mut engine, grid) = (engine(), Atom::new("grid"));
    let array = engine.declare_array::<i64>(nonlogical::Scope::Local, &grid, &[2, 3]).unwrap();
    for (row, column) in [(0, 1), (1, 0), (1, 2)] {
        engine.setval_at(&grid, &[row, column], 10 * row + column).unwrap();
        engine.addval_at(&grid, &[row, column], 100).unwrap();
    }
    assert_eq!(array.to_vec(), Ok(vec![0, 101, 0, 110, 0, 112]));
    assert_eq!(error_number(engine.getval_at(&grid, &[0, 3])), 6);
}

/// The cache packs a name's arity into fewer than 64 bits.
#[test]
fn a_huge_arity_is_not_confused_with_a_cached_one() {
    let mut engine = engine();
    engine.query("local(array(a(1))), getval(a(0), _)").unwrap();
    for shift in 1..usize::BITS {
        assert_eq!(error_number(engine.array::<Term>("a", 1 << shift | 1)), 41);
    }
}
