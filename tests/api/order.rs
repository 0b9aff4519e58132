//! The standard order of terms.

use std::cmp::Ordering;

use fastrand::Rng;
use nonlogical::{Bag, BigInt, Rational, Term};

use crate::support::{MILLION, on_drop, run_on_small_stack, shared_forty_levels, term};

#[test]
fn every_kind_sorts_in_the_standard_order() {
    let terms = |texts: &str| texts.split_whitespace().map(term).collect::<Vec<_>>();
    let huge = BigInt::from(1) << 1024_u32;
    let ascending = [
        terms("_ -1.5NaN 1.25NaN 1.5NaN -1.0Inf"),
        vec![(-&huge).into(), f64::MIN.into()],
        terms("-9223372036854775809 -9223372036854775808.0 -9223372036854775808 -1 -0.0 0.0 0 0_1"),
        vec![Rational::new(1, &huge << 99).unwrap().into(), f64::from_bits(1).into()],
        terms("1_10 0.1 0.3333333333333333 1_3 0.5 1_2 2.0 2 2_1 9007199254740992.0"),
        terms("9007199254740992 9007199254740993 9007199254740994.0 9223372036854775807"),
        terms("9223372036854775808.0 9223372036854775808 9223372036854775809"),
        vec![f64::MAX.into(), (&huge - 1_u8).into(), huge.into()],
        terms(r#"1.0Inf "" "a" "b""#),
        vec![Bag::new().into()],
        terms("[] '' 'A' a abcdefgh abcdefghi b f z 'é' f() g() f(_) f(1) f(a) g(0)"),
        terms("a-b '[|]'(a,b) a=b 'Z'(a,b) [a] [a,a] [b] a^b f(1,2) f(2,1) a(0,0,0)"),
    ]
    .concat();
    for (i, left) in ascending.iter().enumerate() {
        for (j, right) in ascending.iter().enumerate() {
            assert_eq!(left.cmp(right), i.cmp(&j), "{left} and {right}");
            assert_eq!(Term::list([left]).cmp(&Term::list([right])), i.cmp(&j));
        }
    }
}

#[test]
fn handles_are_ordered_by_identity() {
    let bag = Bag::new();
    let handles = [Term::from(&bag), Term::from(&bag), Bag::new().into(), on_drop(|| ())];
    for left in &handles {
        for right in &handles {
            assert_eq!(left.cmp(right).is_eq(), left == right);
            assert_eq!(left.cmp(right), right.cmp(left).reverse());
        }
    }
}

fn compare_recursively(left: &Term, right: &Term) -> Ordering {
    let (Some(left), Some(right)) = (left.as_compound(), right.as_compound()) else {
        return left.cmp(right);
    };
    let mut args = left.args().iter().zip(right.args()).map(|(l, r)| compare_recursively(l, r));
    (left.args().len(), left.name().as_str())
        .cmp(&(right.args().len(), right.name().as_str()))
        .then_with(|| args.find(|order| order.is_ne()).unwrap_or(Ordering::Equal))
}

/// Each level is `width` nodes over random nodes of the level below.
fn build_random_dag(
    rng: &mut Rng,
    levels: usize,
    width: usize,
    leaf: impl Fn(usize) -> Term,
) -> Vec<Term> {
    (0..levels).fold((0..width).map(leaf).collect(), |below: Vec<Term>, _| {
        let mut node = |first| Term::compound("f", [first, &below[rng.usize(..width)]]);
        below.iter().map(&mut node).collect()
    })
}

#[test]
fn shared_terms_are_ordered_as_their_trees() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..20 {
        let terms = build_random_dag(&mut rng, 7, 30, |number| Term::from(number == 0));
        for left in &terms {
            for right in &terms {
                let expected = compare_recursively(left, right);
                assert_eq!((left.cmp(right), left == right), (expected, expected.is_eq()));
            }
        }
    }
}

/// Uses `assert!`, since a failing `assert_eq!` would print megabytes.
#[test]
fn long_deep_and_shared_terms_compare() {
    let shapes: [fn(i64) -> Term; 5] = [
        |last| Term::list((0..MILLION as i64).chain([last])),
        |leaf| (0..MILLION).fold(leaf.into(), |inner: Term, _| (inner, 0).into()),
        |leaf| shared_forty_levels(leaf, "f"),
        |last| (shared_forty_levels(0, "f"), last).into(),
        |last| {
            let ladder = |(same, odd): (Term, Term), _| ((&same, &same).into(), (same, odd).into());
            (0..100_000).fold((0.into(), last.into()), ladder).1
        },
    ];
    run_on_small_stack(move || {
        for make in shapes {
            let (low, equal, high) = (make(0), make(0), make(1));
            assert!(low.cmp(&equal).is_eq() && low.cmp(&high).is_lt() && high.cmp(&low).is_gt());
        }
    });
}

#[test]
fn equal_terms_that_are_shared_differently_compare() {
    let make =
        |seed| Term::list(build_random_dag(&mut Rng::with_seed(seed), 60, 3000, |_| 0.into()));
    let (left, right) = (make(1), make(2));
    assert!(left == right && left.cmp(&right).is_eq());
}
