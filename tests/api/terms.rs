//! Building terms, taking them apart and comparing them.

use std::collections::HashSet;

use nonlogical::{
    Atom, Bag, BigInt, Engine, Error, ErrorKind, Rational, Runtime, Shape, Shelf, Store, Term, View,
};

use crate::support::{assert_error, error_number, on_drop, term};

#[test]
fn terms_are_two_words_and_cross_threads() {
    fn size_of_shareable<T: Send + Sync>() -> usize {
        size_of::<T>()
    }
    assert_eq!(size_of_shareable::<Term>(), 2 * size_of::<u64>());
    assert!(size_of_shareable::<(Runtime, Engine, Error, Shelf, Bag, Store)>() > 0);
}

#[test]
fn converted_values_equal_parsed_terms() {
    for (built, written) in [
        (Term::from(-7), "-7"),
        (255_u8.into(), "255"),
        (u64::MAX.into(), "18446744073709551615"),
        (BigInt::from(5).into(), "5"),
        (0.5.into(), "0.5"),
        (Rational::new(4, -6).unwrap().into(), "-2_3"),
        ("Two words".into(), "'Two words'"),
        (Term::string("text"), "\"text\""),
        (Term::list([1, 2]), "[1, 2]"),
        (Term::cons("a", "b"), "[a|b]"),
        (Term::nil(), "[]"),
        (Term::compound("f", [0; 0]), "f()"),
    ] {
        assert_eq!(built, term(written));
    }
    assert_error(Rational::new(1, 0), 6, "the denominator of a rational number is 0");
}

#[test]
fn terms_become_rust_values() {
    assert_eq!(i64::try_from(term("-9223372036854775808")), Ok(i64::MIN));
    assert_eq!(f64::try_from(term("2.5")), Ok(2.5));
    assert_eq!(Atom::try_from(term("a")), Ok(Atom::new("a")));
    assert_eq!(String::try_from(term("\"s\"")).unwrap(), "s");
    assert_eq!(Vec::try_from(&term("[a, 1]")), Ok(vec![term("a"), term("1")]));
    std::assert_matches!(term("9223372036854775808").view(), View::BigInteger(_));
}

#[test]
fn a_failed_conversion_names_the_culprit() {
    let error = i64::try_from(term("1.0")).unwrap_err();
    assert_eq!((error.kind(), error.culprit()), (ErrorKind::Type, &term("1.0")));
    assert_error(f64::try_from(Term::var()), 4, "expected a float, found an unbound variable");
    assert_error(String::try_from(term("a")), 5, "expected a string, found a");
    assert_error(Vec::try_from(&term("[a|b]")), 5, "expected a list, found [a|b]");
    assert_error(Vec::try_from(&term("[a|_]")), 4, "expected a whole list, found [a|_1]");
    assert_eq!(error_number(<&Shelf>::try_from(&Term::from(Bag::new()))), 5);
}

#[test]
fn equality_and_hashing_are_identity() {
    let texts =
        r#"1 1.0 1_1 "1" '1' 0 0.0 -0.0 1.5NaN f f() f(a) f(a,a) g(a) 99999999999999999999"#;
    let distinct: HashSet<_> = texts.split(' ').map(term).collect();
    assert_eq!(distinct.len(), texts.split(' ').count());
    assert!(texts.split(' ').all(|text| distinct.contains(&term(text))));
    assert_ne!(term("f(X)"), term("f(X)"));
}

#[test]
fn atoms_keep_their_text_at_every_length() {
    let texts = ["", "\0", "a", "a\0", "\0a", "seven77", "eight888", "nine99999", "éééé", "ééééé"];
    for text in texts {
        assert_eq!(Atom::new(text).as_str(), text);
        assert_eq!(texts.iter().filter(|other| Atom::new(other) == Atom::new(text)).count(), 1);
    }
}

#[test]
fn handles_to_the_same_object_are_equal() {
    let (bag, object) = (Bag::new(), on_drop(|| ()));
    assert_eq!(HashSet::from([Term::from(&bag), Term::from(&bag), Bag::new().into()]).len(), 2);
    assert_eq!(HashSet::from([object.clone(), object, on_drop(|| ())]).len(), 2);
}

#[test]
fn build_rejects_a_cycle() {
    let cycle = Term::build(0, |node, args| {
        args.push((node + 1) % 3);
        Ok(Shape::Shared("next".into(), node))
    });
    assert_error(cycle, 5, "a cyclic term is not supported: next/1 contains itself");
}

#[test]
fn fold_goes_innermost_first_and_stops_at_an_error() {
    let mut seen = Vec::new();
    let outcome = term("f(g(a), stop, b)").fold(|part, _: &[()]| {
        seen.push(part.to_string());
        if *part == term("stop") { Err("stopped") } else { Ok(()) }
    });
    assert_eq!((outcome, seen.join(" ").as_str()), (Err("stopped"), "a g(a) stop"));
}
