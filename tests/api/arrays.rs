//! Arrays: layout, element types and limits.

use std::panic::{AssertUnwindSafe, catch_unwind};

use nonlogical::{Array, Element, MAX_ARRAY_ELEMENTS, Scope, Term};

use crate::support::{
    ELEMENT_EDGES, MILLION, assert_error, engine, error_number, integer, term, text,
};

/// The array `a` of a runtime of its own.
pub fn declare<T: Element>(dimensions: &[usize]) -> Array<T> {
    engine().declare_array(Scope::Local, "a", dimensions).unwrap()
}

#[test]
fn elements_lie_in_row_major_order_dense_or_padded() {
    let padded = engine().declare_padded_array(Scope::Local, "a", &[2, 3]).unwrap();
    for array in [declare::<i64>(&[2, 3]), padded] {
        array.set([0, 2], 7).unwrap();
        array.dec(&[1, 0][..]).unwrap();
        array.add_all(&[1, 0, 1, 0, 0, 5]).unwrap();
        assert_error(array.add_all(&[1]), 6, "array a(2,3) has 6 elements, not 1");
        assert_eq!(array.to_vec().unwrap(), [1, 0, 8, -1, 0, 5]);
        assert_eq!(array.dimensions(), [2, 3]);
    }
}

#[test]
fn integer_elements() {
    let array = declare::<i64>(&[1]);
    assert_eq!(array.swap(0, i64::MAX), Ok(0));
    assert_eq!(array.swap(0, i64::MIN), Ok(i64::MAX));
    assert_eq!(array.fetch_max(0, 4), Ok(i64::MIN));
    assert_eq!(array.fetch_min(0, 9), Ok(4));
    assert_eq!((array.test_and_set(0, 9, 1), array.test_and_set(0, 4, 6)), (Ok(false), Ok(true)));
    assert_eq!(array.update(0, |old| Some(old * 7)), Ok(true));
    assert_eq!(array.update(0, |_| None), Ok(false));
    assert!(catch_unwind(AssertUnwindSafe(|| array.update(0, |_| panic!("in update")))).is_err());
    assert_eq!(array.get(0), Ok(42));
}

#[test]
fn an_integer_sum_past_64_bits_is_an_error_and_changes_nothing() {
    let padded = engine().declare_padded_array(Scope::Local, "a", &[2]).unwrap();
    for array in [declare::<i64>(&[2]), padded] {
        array.set(1, i64::MAX).unwrap();
        let message = "a(1) holds 9223372036854775807, and adding 1 would not fit in 64 bits";
        assert_error(array.inc(1), 6, message);
        assert_error(array.inc_and_get(1), 6, message);
        assert_error(array.add_all(&[5, 1]), 6, message);
        assert_eq!(array.to_vec().unwrap(), [0, i64::MAX]);
        array.add(0, i64::MIN).unwrap();
        assert_eq!([array.dec(0), array.add(0, i64::MIN)].map(error_number), [6; 2]);
        assert_eq!(array.update(0, |old| Some(old.wrapping_add(-1))), Ok(true));
        assert_eq!(array.get(0), Ok(i64::MAX));
    }
}

#[test]
fn a_nan_bound_is_an_error() {
    let array = declare::<f64>(&[1]);
    assert_error(array.fetch_min(0, f64::NAN), 6, "a bound or a cost must not be NaN");
    assert_eq!(array.swap(0, f64::NAN), Ok(0.0));
    let message = "a(0) holds 1.5NaN, but a bound or a cost must not be NaN";
    assert_error(array.fetch_max(0, 1.0), 6, message);
}

#[test]
fn bytes_and_floats_may_look_like_a_forwarding_pointer() {
    for bits in [0, 1, 2].map(|offset| (ELEMENT_EDGES[0] + offset) as u64) {
        let (bytes, floats) = (declare::<u8>(&[9]), declare::<f64>(&[1]));
        bytes.add_all(&[&bits.to_le_bytes()[..], &[7]].concat()).unwrap();
        bytes.dec(3).and_then(|()| bytes.inc(3)).unwrap();
        assert_eq!(bytes.to_vec().unwrap(), [&bits.to_le_bytes()[..], &[7]].concat());
        floats.set(0, f64::from_bits(bits)).unwrap();
        assert_eq!(floats.swap(0, -2.5).map(f64::to_bits), Ok(bits));
        assert_eq!(floats.add(0, 1.0).and_then(|()| floats.get(0)), Ok(-1.5));
    }
}

#[test]
fn bytes_wrap_without_touching_their_neighbours() {
    let array = declare::<u8>(&[3]);
    array.dec(1).unwrap();
    assert_eq!(array.to_vec().unwrap(), [0, 255, 0]);
    array.inc(1).unwrap();
    assert_eq!(array.to_vec().unwrap(), [0, 0, 0]);
}

#[test]
fn floats_are_compared_by_their_bits() {
    let array = declare::<f64>(&[1]);
    assert_eq!(array.test_and_set(0, -0.0, 1.0), Ok(false));
    assert_eq!(array.test_and_set(0, 0.0, f64::NAN), Ok(true));
    assert_eq!(array.test_and_set(0, f64::NAN, 1.5), Ok(true));
    array.add(0, 0.25).unwrap();
    assert_eq!((array.fetch_min(0, -1.0), array.get(0)), (Ok(1.75), Ok(-1.0)));
}

#[test]
fn prolog_elements_start_free_and_stay_apart() {
    let array = declare::<Term>(&[1500]);
    assert_ne!(array.get(0), array.get(0));
    assert_error(array.dec(0), 5, "a(0) holds a free variable, not a 64-bit integer");
    (0..1500).for_each(|index| array.set(index, index).and_then(|()| array.dec(index)).unwrap());
    assert!((0..1500).map(|index| integer(array.get(index))).eq(-1..1499));
}

#[test]
fn a_bad_index_is_named() {
    let array = declare::<i64>(&[9]);
    assert_error(array.get(9), 6, "index 9 of a/1 is out of range 0..=8");
    assert_eq!(array.inc(usize::MAX).unwrap_err().culprit(), &Term::from(usize::MAX));
    assert_error(declare::<u8>(&[2, 2]).get(0), 6, "a/2 takes 2 coordinates, not 1");
}

#[test]
fn impossible_bounds_keep_the_old_array() {
    let mut engine = engine();
    let old = engine.declare_array::<u8>(Scope::Local, "a", &[1, 1]).unwrap();
    let mut declare = |sizes: &[usize]| engine.declare_array::<u8>(Scope::Local, "a", sizes);
    let message = format!("array a(65536,65537) has more than {MAX_ARRAY_ELEMENTS} elements");
    assert_error(declare(&[65_536, 65_537]), 6, &message);
    for sizes in [&[][..], &[3, 0], &[usize::MAX, 2], &[usize::MAX / 2 + 1, 2]] {
        assert_eq!(error_number(declare(sizes)), 6);
    }
    assert_eq!(old.get([0, 0]), Ok(0));
}

#[test]
fn ten_million_prolog_elements_are_addressable() {
    let (mut engine, last) = (engine(), term("a(9999999)"));
    engine.declare_array::<Term>(Scope::Local, "a", &[10 * MILLION]).unwrap();
    engine.setval(&last, "end").unwrap();
    assert_eq!(text(engine.getval(&last)), "end");
}

#[test]
fn an_array_needs_no_name() {
    let (terms, floats) = (Array::<Term>::new(&[2, 2]).unwrap(), Array::<f64>::new(&[2]).unwrap());
    terms.clone().set([1, 0], "x").and_then(|()| floats.clone().add(1, 0.5)).unwrap();
    assert_eq!((text(terms.get([1, 0])), floats.to_vec()), ("x".into(), Ok(vec![0.0, 0.5])));
    assert_eq!(Array::<f64>::new(&[2]).unwrap().get(1), Ok(0.0));
    assert_error(floats.get(2), 6, "index 2 of unnamed/1 is out of range 0..=1");
    for sizes in [&[][..], &[0], &[usize::MAX], &[65_536, 65_537]] {
        assert_eq!(error_number(Array::<u8>::new(sizes)), 6);
    }
}
