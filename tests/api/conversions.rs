//! Rust values and collections as terms and objects.

use nonlogical::{Bag, BigInt, BigUint, Expected, Rational, Store, Term, View};

use crate::support::{assert_error, term};

#[test]
fn booleans_are_atoms() {
    assert_eq!(Term::from(vec![true, false]), term("[true, false]"));
    assert_eq!(term("[true, false]").to_vec(), Ok(vec![true, false]));
    assert_error(bool::try_from(term("yes")), 5, "expected true or false, found yes");
}

#[test]
fn integers_must_fit_their_type() {
    assert_eq!(u8::try_from(term("255")), Ok(255));
    assert_eq!(i32::try_from(&term("-2147483648")), Ok(i32::MIN));
    assert_eq!(u64::try_from(Term::from(u64::MAX)), Ok(u64::MAX));
    assert_eq!(usize::try_from(Term::from(usize::MAX)), Ok(usize::MAX));
    assert_eq!(BigInt::try_from(term("-3")), Ok(BigInt::from(-3)));
    assert_error(u8::try_from(term("256")), 6, "expected an integer in 0..=255, found 256");
    assert_error(u32::try_from(term("1.0")), 5, "expected an integer, found 1.0");
    for culprit in ["-1", "18446744073709551616"].map(term) {
        let error = u64::try_from(&culprit).unwrap_err();
        assert_eq!((error.number(), error.culprit()), (6, &culprit));
    }
}

#[test]
fn only_a_float_is_read_as_one() {
    assert_eq!(["1.5", "1", "1_2"].map(|text| term(text).as_float()), [Some(1.5), None, None]);
}

#[test]
fn tuples_are_joined_by_minus() {
    assert_eq!(Term::from((1, "a")), term("1-a"));
    assert_eq!(Term::from((1, (2, 3), &term("x"), 0.5)), term("1-(2-3)-x-0.5"));
    assert_eq!(term("1-2-f(x)").try_into(), Ok((1_u8, 2_i64, term("f(x)"))));
    assert_eq!((&term("1-2-3-4")).try_into(), Ok((1_u8, 2_u8, 3_u8, 4_u8)));
    assert_error(<(u8, u8)>::try_from(term("1-a")), 5, "expected an integer, found a");
    let error = <(u8, u8)>::try_from(term("1+2")).unwrap_err();
    assert_eq!((error.expected_type(), error.culprit()), (Some(Expected::Pair), &term("1+2")));
}

#[test]
fn vectors_nest() {
    let rows = vec![(1_i64, vec![vec![0.5], vec![]]), (2, vec![])];
    let list = term("[1-[[0.5], []], 2-[]]");
    assert_eq!(Term::from(rows.clone()), list);
    assert_eq!(list.to_vec().as_ref(), Ok(&rows));
    assert_eq!(list.try_into(), Ok(rows));
    assert_eq!(term("[[a]]").try_into(), Ok(vec![vec![term("a")]]));
    assert_error(term("[1, b]").to_vec::<i64>(), 5, "expected a 64-bit integer, found b");
    assert_error(term("[1|_]").to_vec::<i64>(), 4, "expected a whole list, found [1|_1]");
}

#[test]
fn from_lowest_terms_does_not_reduce() {
    assert_eq!(Rational::from_lowest_terms(2, -3), Rational::new(-4, 6));
    let zero = Rational::from_lowest_terms(1, 0);
    assert_error(zero, 6, "the denominator of a rational number is 0");
    let unreduced = Term::from(Rational::from_lowest_terms(2, 4).unwrap());
    assert!(term("1_2") < unreduced && unreduced < term("0.5000001"));
}

#[test]
fn every_integer_type_round_trips() {
    macro_rules! check {
        ($($integer:ty),*) => {$(
            for value in [<$integer>::MIN, <$integer>::MAX] {
                assert_eq!(Term::from(value), term(&value.to_string()));
                assert_eq!(<$integer>::try_from(Term::from(value)), Ok(value));
            }
            for beyond in [BigInt::from(<$integer>::MIN) - 1, BigInt::from(<$integer>::MAX) + 1] {
                let beyond = Term::from(beyond);
                let error = <$integer>::try_from(&beyond).unwrap_err();
                assert_eq!((error.number(), error.culprit()), (6, &beyond));
            }
        )*};
    }
    check!(i8, i16, i32, i128, isize, u8, u16, u32, u64, u128, usize);
}

#[test]
fn a_string_is_a_string_and_a_character_an_atom() {
    assert_eq!(Term::from(String::from("é x")), Term::string("é x"));
    assert_eq!(String::try_from(Term::from(String::from("é x"))).unwrap(), "é x");
    assert_eq!(Term::from('🚆'), Term::atom("🚆"));
    assert_eq!(char::try_from(Term::atom("🚆")), Ok('🚆'));
    assert_error(char::try_from(term("ab")), 6, "expected an atom of one character, found ab");
    assert_error(char::try_from(term("''")), 6, "expected an atom of one character, found ''");
    assert_error(char::try_from(term("7")), 5, "expected an atom, found 7");
}

#[test]
fn a_float_must_fit_single_precision_exactly() {
    for value in [0.1, -0.0, f32::MAX, f32::INFINITY] {
        let back = f32::try_from(Term::from(f64::from(value))).unwrap();
        assert_eq!(back.to_bits(), value.to_bits());
    }
    assert!(f32::try_from(Term::from(f64::NAN)).unwrap().is_nan());
    assert_error(f32::try_from(term("0.1")), 6, "expected a float that fits 32 bits, found 0.1");
    assert_eq!(f32::try_from(Term::from(1e300)).unwrap_err().number(), 6);
}

#[test]
fn arrays_and_slices_are_lists() {
    let (array, vector) = ([1, 2], vec![1, 2]);
    let all = [Term::from(array), (&array).into(), array[..].into(), (&vector).into()];
    assert!(all.iter().all(|list| *list == term("[1, 2]")));
    assert_eq!(term("[[1], [2]]").try_into(), Ok([[1_u8], [2]]));
    let short = <[u8; 3]>::try_from(&term("[1, 2]"));
    assert_error(short, 6, "expected a list of 3 elements, found [1,2]");
}

#[test]
fn conversions_keep_type_inference_working() {
    for side in [4.0, 9.0] {
        assert_eq!(Term::from(side).as_float(), Some(side.sqrt().powi(2)));
    }
    assert_eq!(Term::from(vec![1, 2]), Term::list(Vec::try_from(&term("[1, 2]")).unwrap()));
}

#[test]
fn try_extend_returns_the_error() {
    let pairs = || [(term("a"), 1), (term("f(_)"), 2), (term("b"), 3)];
    let message = "expected a key without variables, found f(_1)";
    assert_error(Store::try_from_iter(pairs()), 4, message);
    let store = Store::try_from_iter([("a", 0)]).unwrap();
    assert_error(store.try_extend(pairs()), 4, message);
    store.try_extend([("c", 4)]).unwrap();
    assert_eq!(Term::from(store.entries()), term("[a-0, c-4]"));

    let bag = Bag::new();
    bag.try_extend([1, 2]).unwrap();
    assert_eq!(Term::from(bag.dissolve().unwrap()), term("[1, 2]"));
    assert_error(bag.try_extend([3]), 40, "the bag was dissolved or abolished");
}

#[test]
fn bytes_are_a_string_with_a_character_for_each() {
    let every = Vec::from_iter(0..=255);
    let (many, plain) = (every.repeat(40), b"plain".repeat(20));
    let pieces = [1, 63, 64, 65, 256].into_iter().flat_map(|len| every.windows(len));
    for bytes in pieces.chain([&b""[..], b"plain", &plain, &many]) {
        let text = String::from_iter(bytes.iter().copied().map(char::from));
        let (packed, store) = (Term::bytes(bytes), nonlogical::Store::new());
        assert_eq!((packed.to_bytes().unwrap(), &packed), (bytes.to_vec(), &Term::string(&*text)));
        assert_eq!(
            (packed.as_bytes(), Term::string(&*text).as_bytes()),
            (Some(bytes), Some(bytes))
        );
        assert_eq!(String::try_from(&packed).as_ref(), Ok(&text));
        std::assert_matches!(packed.view(), View::String(viewed) if viewed == text);
        store.set(Term::list([&packed]), 1).unwrap();
        assert_eq!(store.get(Term::list([text])), Ok(Some(1.into())));
    }
    let invalid = [Term::string("\u{100}"), Term::atom("ok"), Term::var()];
    assert!(invalid.iter().all(|it| it.as_bytes().is_none()));
    assert_eq!(invalid.map(|it| it.to_bytes().unwrap_err().number()), [6, 5, 5]);
}

#[test]
fn strings_compare_by_code_point_in_every_representation() {
    // The UTF-8 of "Ā" is the bytes of "Ä\u{80}".
    let suffixes = ["", "a", "z", "é", "éa", "ÿ", "Ä\u{80}", "Ā", "é€"];
    let prefixes = [String::new(), "x".repeat(300)];
    let texts = Vec::from_iter(prefixes.iter().flat_map(|it| suffixes.map(|end| it.clone() + end)));
    for left in &texts {
        for right in &texts {
            let (left_term, right_term) = (Term::string(&**left), Term::string(&**right));
            assert_eq!(left_term.cmp(&right_term), left.cmp(right), "{left} and {right}");
            assert_eq!(left_term == right_term, left == right, "{left} and {right}");
        }
    }
}

#[test]
fn big_integers_convert_by_value_and_by_reference() {
    for digits in ["0", "9223372036854775807", "9223372036854775808", "36893488147419103232"] {
        let (signed, unsigned): (BigInt, BigUint) =
            (digits.parse().unwrap(), digits.parse().unwrap());
        let expected = term(digits);
        assert_eq!(
            (BigUint::try_from(&expected), Term::from(&signed)),
            (Ok(unsigned.clone()), expected.clone())
        );
        assert_eq!([Term::from(&unsigned), Term::from(unsigned)], [expected.clone(), expected]);
    }
    let invalid = ["-1", "-36893488147419103232", "1.0", "_"].map(term);
    assert_eq!(invalid.map(|it| BigUint::try_from(it).unwrap_err().number()), [6, 6, 5, 4]);
}
