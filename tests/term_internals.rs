//! The crate-private methods of terms.

#[allow(dead_code)]
#[path = "../src/deferred_drop.rs"]
mod deferred_drop;
#[allow(dead_code)]
#[path = "../src/error.rs"]
mod error;
#[allow(dead_code)]
#[path = "../src/limits.rs"]
mod limits;
#[allow(dead_code)]
#[path = "../src/ref_counted.rs"]
mod ref_counted;
#[allow(dead_code, unused_imports)]
#[path = "../src/sync.rs"]
mod sync;
#[allow(dead_code, unused_imports)]
#[path = "../src/term/mod.rs"]
mod term;
#[allow(dead_code, unused_imports)]
#[path = "../src/tuning/mod.rs"]
mod tuning;

use std::cmp::Ordering::{Equal, Greater, Less};
use std::collections::HashSet;

use fastrand::Rng;
use num_bigint::BigInt;
use term::{Handle, Object, Rational, Term};

fn term(text: &str) -> Term {
    text.parse().unwrap()
}

fn ratio(numerator: BigInt, denominator: BigInt) -> Term {
    Rational::from_lowest_terms(numerator, denominator).unwrap().into()
}

#[test]
fn numbers_compare_by_value() {
    for (left, right, expected) in [
        ("1", "1.0", Some(Equal)),
        ("2_1", "2", Some(Equal)),
        ("-0.0", "0.0", Some(Equal)),
        ("-0.0", "0", Some(Equal)),
        ("9007199254740993", "9007199254740992.0", Some(Greater)),
        ("1_10", "0.1", Some(Less)),
        ("1.0Inf", "1", Some(Greater)),
        ("1.5NaN", "1.5NaN", None),
        ("1.5NaN", "1", None),
        ("a", "a", None),
    ] {
        assert_eq!(term(left).compare_numbers(&term(right)), expected, "{left} and {right}");
        assert_eq!(term(right).compare_numbers(&term(left)), expected.map(|order| order.reverse()));
    }
}

/// The standard library's parser rounds correctly.
#[test]
fn numbers_round_as_their_digits_do() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..5000 {
        let (digits, scale) = (rng.i128(..) >> rng.u32(..128), rng.u32(..380));
        let power = BigInt::from(10).pow(scale);
        let parsed = |sign| format!("{digits}e{sign}{scale}").parse().ok();
        assert_eq!(Term::from(&power * digits).to_float(), parsed('+'), "{digits}e{scale}");
        assert_eq!(ratio(digits.into(), power).to_float(), parsed('-'), "{digits}e-{scale}");
    }
    assert_eq!(term("a").to_float(), None);
}

#[test]
fn a_float_compares_exactly_with_adjacent_rationals() {
    let mut rng = Rng::with_seed(2);
    let unit = BigInt::from(1) << 1100_u32;
    for _ in 0..3000 {
        let (mantissa, scale) = (rng.u64(1 << 52..1 << 53), rng.u64(..2046));
        let float = f64::from_bits((scale << 52) + mantissa);
        let last_bit = BigInt::from(1) << (scale + 26);
        let exact = &last_bit * mantissa;
        let halfway = &exact + last_bit / 2;
        let even = if mantissa % 2 == 0 { float } else { float.next_up() };
        for (nudge, order, nearest) in
            [(-1, Less, float), (0, Equal, even), (1, Greater, float.next_up())]
        {
            let near = ratio(&exact + nudge, unit.clone());
            assert_eq!(near.compare_numbers(&float.into()), Some(order));
            assert_eq!(ratio(&halfway + nudge, unit.clone()).to_float(), Some(nearest));
            if scale > 1100 {
                assert_eq!(Term::from(&halfway / &unit + nudge).to_float(), Some(nearest));
            }
        }
    }
}

#[test]
fn seeded_hash_varies_in_its_high_and_low_bits() {
    let families: [fn(i64) -> Term; 5] = [
        Term::from,
        |n| (n << 36).into(),
        |n| (n as f64).into(),
        |n| Term::atom(format!("k{n}")),
        |n| (n, n).into(),
    ];
    for key in families {
        for shift in [0, 57] {
            // Some 100 keys are enough for most seeds. The rest allow for an unlucky one.
            let mut ends = HashSet::new();
            let varies = (0..1 << 26).any(|n| {
                ends.insert(key(n).seeded_hash() >> shift & 127);
                ends.len() > 64
            });
            assert!(varies, "{} values for keys like {}", ends.len(), key(1));
        }
    }
}

#[test]
fn chosen_keys_do_not_collide() {
    for chosen in [-4563226453097033507, 0, -1, i64::MIN] {
        let hashes = (0..20_000).map(|n| Term::compound("f", [n, n, chosen]).seeded_hash());
        assert_eq!(hashes.collect::<HashSet<_>>().len(), 20_000);
    }
}

#[test]
fn variants_rename_one_to_one() {
    for (pair, expected) in [
        ("X-Y", true),
        ("f(X,Y,X)-f(Y,X,Y)", true),
        ("f(X,g(1))-f(Y,g(1))", true),
        ("f(X,X)-f(X,Y)", false),
        ("f(X,1)-f(X,1.0)", false),
        ("f(X)-g(X)", false),
        ("f(X)-f(X,X)", false),
        ("f(X)-f(g(X))", false),
        ("X-a", false),
    ] {
        let (left, right): (Term, Term) = term(pair).try_into().unwrap();
        assert_eq!([left.is_variant(&right), right.is_variant(&left)], [expected; 2], "{pair}");
    }
}

#[test]
fn variants_may_be_long_or_share_parts_with_each_other() {
    let shared = |leaf: &Term| (0..40).fold(leaf.clone(), |part, _| (&part, &part).into());
    let (x, y) = (Term::var(), Term::var());
    let (of_x, of_y) = (shared(&x), shared(&y));
    assert!(Term::from((&of_x, &of_y)).is_variant(&(&of_y, &of_x).into()));
    assert!(!Term::from((&of_x, &of_x)).is_variant(&(&of_x, &of_y).into()));
    assert!(!Term::from((&of_x, &x)).is_variant(&(&of_x, &y).into()));
    assert!(shared(&1.into()).is_variant(&shared(&1.into())));
    let long = Term::list((0..300_000).map(|_| Term::var()));
    assert!(long.is_variant(&long.fresh_copy()));
}

#[test]
fn a_fresh_copy_is_a_variant_with_new_variables_at_every_size() {
    for arity in 1..70 {
        for distinct in [1, 3, arity] {
            let variables: Vec<_> = (0..distinct).map(|_| Term::var()).collect();
            let original = Term::compound("f", variables.iter().cycle().take(arity));
            let copy = original.fresh_copy();
            assert!(copy.is_variant(&original));
            assert!(copy.functor().unwrap().1.iter().all(|arg| !variables.contains(arg)));
        }
    }
}

#[test]
fn is_small_without_handles_checks_size_and_handles() {
    struct Host;
    impl Object for Host {
        fn kind(&self) -> &'static str {
            "host"
        }
    }

    let (text, big) = ("x".repeat(5000), BigInt::from(1) << 40_000_u32);
    for small in [term("1"), term("f(_, \"s\", long_atom, 1_3)"), Term::list(0..30)] {
        assert!(small.is_small_without_handles() && !small.contains_handle(), "{small}");
    }
    for (large, contains_handle) in [
        (Handle::new(Host).into(), true),
        (Term::list(0..52), false),
        (Term::list(0..745), false),
        (Term::compound("f", 0..300), false),
        (Term::compound(&*text, [1]), false),
        (Term::atom(&*text), false),
        (Term::string(text), false),
        (ratio(1.into(), big.clone()), false),
        (big.into(), false),
    ] {
        for whole in [Term::list([Term::nil(), large.clone()]), large] {
            assert_eq!(
                (whole.is_small_without_handles(), whole.contains_handle()),
                (false, contains_handle)
            );
        }
    }
}

/// A store lists a key once only if that key is always small or always large.
#[test]
fn equal_terms_are_equally_small() {
    for (len, byte) in
        (4000..4100).map(|len| (len, b'x')).chain((1300..1400).map(|len| (len, 0xe9)))
    {
        let text = char::from(byte).to_string().repeat(len);
        let (boxed, packed) = (Term::string(text), Term::bytes(&vec![byte; len]));
        assert_eq!(boxed, packed);
        assert_eq!(
            boxed.is_small_without_handles(),
            packed.is_small_without_handles(),
            "{len} bytes"
        );
    }
}

#[test]
fn an_address_is_never_truncated() {
    assert!(ref_counted::fits_in_word((1 << 48) - 8) && !ref_counted::fits_in_word(1 << 48));
    assert_eq!(ref_counted::fits_in_word(0xb4 << 56), cfg!(target_arch = "aarch64"));
}

#[test]
#[should_panic = "an immediate value has a pointer's tag"]
fn a_number_cannot_be_stored_as_a_pointer() {
    ref_counted::AtomicWord::<ref_counted::Tagged<u8>>::new(ref_counted::Tagged::Immediate(
        ref_counted::Word(0x1004),
    ));
}
