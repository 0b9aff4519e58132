//! Bounds, sums of any number and the best solution, in a variable, an element and a slot.

macro_rules! search_tests {
    ($kind:ident, $not_a_number:literal, $make:expr $(, $index:expr)?) => {
        mod $kind {
            use std::panic::{AssertUnwindSafe, catch_unwind};

            use nonlogical::Term;

            use crate::support::{assert_error, error_number, term, text};

            #[test]
            fn a_number_is_read_in_one_call() {
                let cell = $make;
                for (value, integer, float) in [
                    ("-3", Some(-3), Some(-3.0)),
                    ("9223372036854775807", Some(i64::MAX), Some(2_f64.powi(63))),
                    ("18446744073709551616", None, Some(2_f64.powi(64))),
                    ("2.0", None, Some(2.0)),
                    ("1_4", None, Some(0.25)),
                    ("\"1\"", None, None),
                    ("_", None, None),
                ] {
                    cell.set($($index,)? term(value)).unwrap();
                    assert_eq!(cell.get_integer($($index)?).ok(), integer, "{value}");
                    assert_eq!(cell.get_float($($index)?).ok(), float, "{value}");
                }
            }

            #[test]
            fn bounds_compare_exactly_and_a_tie_keeps_the_old_number() {
                let ascending = [
                    "-1.0Inf",
                    "-98765432109876543210987",
                    "-9223372036854775808 -9223372036854775808.0",
                    "0 0.0 -0.0 0_1",
                    "5.0e-324",
                    "0.3333333333333333",
                    "1_3",
                    "9007199254740992 9007199254740992.0",
                    "9007199254740993",
                    "9223372036854775807",
                    "9223372036854775808 9223372036854775808.0",
                    "1.0Inf",
                ];
                let rows = ascending.iter().enumerate();
                let ranked: Vec<_> = rows
                    .flat_map(|(rank, row)| row.split(' ').map(move |text| (rank, term(text))))
                    .collect();
                let cell = $make;
                for (old_rank, old) in &ranked {
                    for (rank, new) in &ranked {
                        let kept = |wins| Ok(if wins { new.clone() } else { old.clone() });
                        cell.set($($index,)? old).unwrap();
                        assert_eq!(cell.set_min($($index,)? new), Ok(rank < old_rank));
                        assert_eq!(cell.swap($($index,)? old), kept(rank < old_rank));
                        assert_eq!(cell.set_max($($index,)? new), Ok(rank > old_rank));
                        assert_eq!(cell.swap($($index,)? (old, 0)), kept(rank > old_rank));
                        assert_eq!(cell.set_if_lower($($index,)? new, || 0), Ok(rank < old_rank));
                        cell.set($($index,)? (old, 0)).unwrap();
                        assert_eq!(cell.set_if_higher($($index,)? new, || 0), Ok(rank > old_rank));
                    }
                }
            }

            #[test]
            fn a_bound_or_cost_that_is_no_number_changes_nothing() {
                let cell = $make;
                cell.set($($index,)? 5).unwrap();
                for (bad, number, message) in [
                    ("1.5NaN", 6, "a bound or a cost must not be NaN"),
                    ("low", 5, "expected a number, found low"),
                    ("_", 4, "expected a number, found an unbound variable"),
                ] {
                    let payload = || -> Term { unreachable!("the cost is invalid") };
                    assert_error(cell.set_min($($index,)? term(bad)), number, message);
                    assert_error(cell.set_max($($index,)? term(bad)), number, message);
                    let lower = cell.set_if_lower($($index,)? term(bad), payload);
                    assert_error(lower, number, message);
                }
                assert_eq!(cell.swap($($index,)? "none"), Ok(5.into()));
                assert_eq!(error_number(cell.set_min($($index,)? 1)), $not_a_number);
                assert_eq!(error_number(cell.add_number($($index,)? 0.5)), $not_a_number);
                assert_eq!(cell.swap($($index,)? f64::NAN), Ok("none".into()));
                assert_eq!(error_number(cell.set_max($($index,)? 1)), 6);
            }

            #[test]
            fn a_sum_is_a_float_if_either_part_is() {
                let cell = $make;
                for (old, amount, sum) in [
                    ("1", "2", Some("3")),
                    ("1", "0.5", Some("1.5")),
                    ("0.5", "2", Some("2.5")),
                    ("-0.0", "-0.0", Some("-0.0")),
                    ("1.0e308", "1.0e308", Some("1.0Inf")),
                    ("1152921504606846975", "1", Some("1152921504606846976")),
                    ("18446744073709551616", "0.5", Some("18446744073709551616.0")),
                    ("9223372036854775807", "1", Some("9223372036854775808")),
                    ("1", "18446744073709551616", Some("18446744073709551617")),
                    ("18446744073709551616", "-18446744073709551615", Some("1")),
                    ("0.5", "18446744073709551616", Some("18446744073709551616.0")),
                    ("1", "1_2", None),
                    ("1_2", "0.5", None),
                    ("1", "_", None),
                ] {
                    cell.set($($index,)? term(old)).unwrap();
                    assert_eq!(cell.add_number($($index,)? term(amount)).is_ok(), sum.is_some());
                    assert_eq!(cell.get($($index)?), Ok(term(sum.unwrap_or(old))));
                }
            }

            #[test]
            fn the_payload_is_built_only_for_a_cost_that_wins() {
                let (cell, mut built) = ($make, Vec::new());
                cell.set($($index,)? Term::var()).unwrap();
                let mut bound = cell.reader($($index)?).unwrap();
                assert_eq!(bound.cost::<i64>(), Ok(None));
                for (cost, best) in [(40, 40), (41, 40), (40, 40), (-2, -2), (0, -2)] {
                    let payload = || {
                        built.push(cost);
                        term("tour(_)")
                    };
                    cell.set_if_lower($($index,)? cost, payload).unwrap();
                    (0..2).for_each(|_| assert_eq!(bound.cost(), Ok(Some(best))));
                }
                assert_eq!(built, [40, -2]);
                assert_eq!(text(cell.get($($index)?)), "-2-tour(_1)");
                assert_error(bound.cost::<f64>(), 5, "expected a float, found -2");
            }

            #[test]
            fn a_bare_number_is_a_cost_without_a_solution() {
                let cell = $make;
                cell.set($($index,)? i64::MAX).unwrap();
                let mut bound = cell.reader($($index)?).unwrap();
                assert_eq!(bound.cost(), Ok(Some(i64::MAX)));
                assert_eq!(cell.set_min($($index,)? 7), Ok(true));
                assert_eq!(bound.cost(), Ok(Some(7)));
                assert_eq!(cell.set_if_lower($($index,)? 7, || "tie"), Ok(false));
                assert_eq!(cell.set_if_higher($($index,)? 5, || "worse"), Ok(false));
                assert_eq!(cell.set_if_lower($($index,)? 5, || "tour"), Ok(true));
                assert_eq!(bound.get(), Ok(&(5, "tour").into()));
            }

            #[test]
            fn a_value_without_a_cost_is_an_error() {
                let cell = $make;
                let mut bound = cell.reader($($index)?).unwrap();
                for (value, number) in [
                    ("none", $not_a_number),
                    ("f(99, x)", $not_a_number),
                    ("inf-none", $not_a_number),
                    ("9223372036854775807-0-0", $not_a_number),
                    ("_-x", $not_a_number),
                    ("1.5NaN-x", 6),
                    ("1.5NaN", 6),
                ] {
                    cell.set($($index,)? term(value)).unwrap();
                    assert_eq!(error_number(cell.set_if_lower($($index,)? 1, || "x")), number);
                    assert_eq!(error_number(cell.set_if_higher($($index,)? 1, || "x")), number);
                    (0..2).for_each(|_| assert_eq!(error_number(bound.cost::<i64>()), number));
                    assert_eq!(text(cell.get($($index)?)), term(value).to_string());
                }
            }

            #[test]
            fn a_payload_may_be_overtaken_or_panic() {
                let cell = $make;
                cell.set($($index,)? (9, "first")).unwrap();
                let compete = |cost: i64| cell.set_if_lower($($index,)? cost, || "compete").unwrap();
                assert_eq!(cell.set_if_lower($($index,)? 7, || compete(8)), Ok(true));
                assert_eq!(cell.set_if_lower($($index,)? 5, || compete(4)), Ok(false));
                let panicking = || cell.set_if_lower($($index,)? 1, || -> i64 { panic!("no") });
                assert!(catch_unwind(AssertUnwindSafe(panicking)).is_err());
                assert_eq!(text(cell.get($($index)?)), "4-compete");
            }

            #[test]
            fn a_reader_follows_a_slot_that_is_hot() {
                let cell = $make;
                let mut reader = cell.reader($($index)?).unwrap();
                for cost in (0..1000).rev() {
                    cell.set($($index,)? (cost, "x")).unwrap();
                    assert_eq!(reader.cost(), Ok(Some(cost)));
                    assert_eq!(reader.get(), Ok(&(cost, "x").into()));
                }
                cell.set($($index,)? 0).unwrap();
                let add = |amount| cell.add($($index,)? amount).unwrap();
                crate::support::while_contended(add, || {
                    for count in 1..100 {
                        add(1);
                        assert_eq!(reader.get(), Ok(&count.into()));
                    }
                });
            }
        }
    };
}

search_tests!(variable, 5, nonlogical::Variable::default());
search_tests!(element, 5, nonlogical::Array::<Term>::new(&[2, 3]).unwrap(), [1, 2]);
search_tests!(slot, 24, nonlogical::Shelf::filled("s", 3, "empty").unwrap(), 2);
