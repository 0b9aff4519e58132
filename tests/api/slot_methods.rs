//! The methods that a variable, an element of a prolog array and a slot of a shelf share.

macro_rules! slot_method_tests {
    ($kind:ident, $description:literal, $make:expr $(, $index:expr)?) => {
        mod $kind {
            use std::panic::{AssertUnwindSafe, catch_unwind};

            use nonlogical::Term;

            use crate::support::{assert_error, integer, term, text};

            #[test]
            fn every_read_has_fresh_variables_with_their_sharing() {
                let (cell, original) = ($make, term("f(X, X, Y)"));
                cell.set($($index,)? &original).unwrap();
                let mut reader = cell.reader($($index)?).unwrap();
                let mut copies = vec![original];
                for _ in 0..2 {
                    copies.push(cell.get($($index)?).unwrap());
                    copies.push(cell.read($($index,)? Term::clone).unwrap());
                    copies.push(reader.get().unwrap().clone());
                    copies.push(cell.swap($($index,)? &copies[0]).unwrap());
                    let keep = |seen: &Term| {
                        copies.push(seen.clone());
                        None
                    };
                    assert_eq!(cell.update($($index,)? keep), Ok(false));
                }
                assert_eq!(Term::list(&copies).to_string().matches("_22").count(), 1);
                assert!(copies.iter().all(|copy| copy.to_string() == "f(_1,_1,_2)"));
            }

            #[test]
            fn a_ground_term_is_not_copied() {
                let (cell, original) = ($make, term("f(g(1), [a])"));
                cell.set($($index,)? &original).unwrap();
                let arguments = |term: &Term| term.functor().unwrap().1.as_ptr();
                assert_eq!(arguments(&cell.get($($index)?).unwrap()), arguments(&original));
            }

            #[test]
            fn test_and_set_requires_an_identical_ground_term() {
                let (cell, open) = ($make, term("f(_)"));
                cell.set($($index,)? 1).unwrap();
                assert_eq!(cell.test_and_set($($index,)? 1.0, "wrong"), Ok(false));
                assert_eq!(cell.test_and_set($($index,)? 1, &open), Ok(true));
                assert_eq!(cell.test_and_set($($index,)? &open, "wrong"), Ok(false));
                assert_eq!(text(cell.get($($index)?)), "f(_1)");
            }

            #[test]
            fn counting_stops_at_the_ends_of_i64() {
                let cell = $make;
                for (end, amount) in [(i64::MAX, 1), (i64::MIN, -1)] {
                    cell.set($($index,)? end - amount).unwrap();
                    cell.add($($index,)? amount).unwrap();
                    let why = format!("holds {end}, and adding {amount} would not fit in 64 bits");
                    let result = cell.add($($index,)? amount);
                    assert_error(result, 6, &format!("{} {why}", $description));
                    assert_eq!(integer(cell.get($($index)?)), end);
                }
            }

            #[test]
            fn a_float_is_not_counted() {
                let cell = $make;
                cell.set($($index,)? 0.5).unwrap();
                let message = concat!($description, " holds 0.5, not a 64-bit integer");
                assert_error(cell.inc($($index)?), 5, message);
                assert_error(cell.inc_and_get($($index)?), 5, message);
                assert_error(cell.fetch_min($($index,)? 0), 5, message);
                assert_error(cell.fetch_max($($index,)? 1), 5, message);
                assert_eq!(cell.get($($index)?), Ok(0.5.into()));
            }

            #[test]
            fn a_panic_in_a_closure_leaves_the_value_usable() {
                let cell = $make;
                for value in [term("1"), term("f(x)"), i64::MAX.into()] {
                    cell.set($($index,)? &value).unwrap();
                    let update = || cell.update($($index,)? |_| panic!("in update"));
                    let read = || cell.read($($index,)? |_| panic!("in read"));
                    assert!(catch_unwind(AssertUnwindSafe(update)).is_err());
                    assert!(catch_unwind(AssertUnwindSafe(read)).is_err());
                    assert_eq!(cell.swap($($index,)? 0), Ok(value));
                    assert_eq!(cell.inc_and_get($($index)?), Ok(1));
                }
            }

            #[test]
            fn update_runs_again_after_a_change() {
                let (cell, mut seen) = ($make, Vec::new());
                cell.set($($index,)? 1).unwrap();
                let wrap = |old: &Term| {
                    seen.push(old.clone());
                    cell.test_and_set($($index,)? 1, "changed").unwrap();
                    Some(Term::list([old]))
                };
                assert_eq!(cell.update($($index,)? wrap), Ok(true));
                assert_eq!(seen, [term("1"), term("changed")]);
                assert_eq!(text(cell.get($($index)?)), "[changed]");
            }

            /// The integers lie around powers of two, where the representation changes.
            #[test]
            fn random_arithmetic_agrees_with_a_plain_integer() {
                let (cell, mut rng, mut model) = ($make, fastrand::Rng::with_seed(1), 0_i64);
                cell.set($($index,)? model).unwrap();
                let mut reader = cell.reader($($index)?).unwrap();
                for _ in 0..20_000 {
                    let power = rng.choice([1_i64, -1]).unwrap() << rng.u32(55..64);
                    let number = rng.choice([0, power]).unwrap().wrapping_add(rng.i64(-2..=2));
                    let old = model;
                    match rng.u8(..5) {
                        0 => {
                            model = old.checked_add(number).unwrap_or(old);
                            let added = cell.add($($index,)? number);
                            assert_eq!(added.is_ok(), old.checked_add(number).is_some());
                        }
                        1 => {
                            model = old.saturating_add(1);
                            assert_eq!(cell.inc_and_get($($index)?).ok(), old.checked_add(1));
                        }
                        2 => {
                            model = old.min(number);
                            assert_eq!(cell.fetch_min($($index,)? number), Ok(old));
                        }
                        3 => {
                            model = old.max(number);
                            assert_eq!(cell.fetch_max($($index,)? number), Ok(old));
                        }
                        _ => {
                            model = number;
                            assert_eq!(cell.swap($($index,)? "between"), Ok(old.into()));
                            cell.set($($index,)? number).unwrap();
                        }
                    }
                    assert_eq!(reader.get(), Ok(&model.into()));
                }
            }
        }
    };
}

slot_method_tests!(variable, "variable v", crate::support::variable(0));
slot_method_tests!(element, "a(1,2)", crate::arrays::declare::<Term>(&[2, 3]), [1, 2]);
slot_method_tests!(
    slot,
    "slot 2 of shelf s/3",
    nonlogical::Shelf::filled("s", 3, "empty").unwrap(),
    2
);
