//! Every value comes back bit for bit, however its slot holds it.

use fastrand::Rng;
use nonlogical::{Array, Bag, BigInt, Shelf, Store, Term, Variable, View};

use crate::support::{ELEMENT_EDGES, Holder, engine, run_on_new_thread, term, while_contended};

fn floats() -> impl Iterator<Item = f64> {
    let fractions = [0, 1, 1 << 51, (1 << 52) - 1];
    let exponents = (0..2048_u64).filter(|exponent| matches!(exponent % 128, 0..=2 | 126..));
    let positive = exponents.flat_map(move |exponent| fractions.map(|it| exponent << 52 | it));
    positive.flat_map(|bits| [bits, bits | 1 << 63]).map(f64::from_bits)
}

fn integers() -> impl Iterator<Item = BigInt> {
    let powers = [0, 31, 32, 59, 60, 61, 62, 63, 64].map(|bits| BigInt::from(1) << bits as u32);
    powers.into_iter().flat_map(|it| [&it - 1, &it + 1, it]).flat_map(|it| [-&it, it])
}

fn texts() -> impl Iterator<Item = String> {
    let of_length = |len: usize| {
        let ends = ["", "\0", "\x7f", "é", "€", "🦀"].into_iter();
        let padded = move |end| ["a", "\0"].map(|pad| pad.repeat(len) + end);
        ends.flat_map(padded).chain([format!("\0{}", "z".repeat(len))])
    };
    (0..=9).chain([15, 16, 5000]).flat_map(of_length)
}

fn values() -> Vec<Term> {
    let others = ["[]", "f()", "1_3", "f(-0.0, 1.25NaN)", "[a, \"b\"]"].map(term);
    let numbers = floats().map(Term::from).chain(integers().map(Term::from));
    let texts = texts().flat_map(|text| [Term::atom(&*text), Term::string(text)]);
    numbers.chain(texts).chain(others).collect()
}

/// Does not rely on `==` alone, which could share a fault with the slot.
#[track_caller]
fn assert_same(found: &Term, stored: &Term) {
    assert_eq!(found, stored);
    match (found.view(), stored.view()) {
        (View::Float(found), View::Float(stored)) => assert_eq!(found.to_bits(), stored.to_bits()),
        (View::Atom(found), View::Atom(stored)) => assert_eq!(found.as_str(), stored.as_str()),
        _ => assert_eq!(found.as_integer(), stored.as_integer()),
    }
}

#[test]
fn every_value_survives_every_holder() {
    let values = values();
    for holder in Holder::cold_and_hot() {
        for (value, next) in values.iter().zip(&values[1..]) {
            holder.set(value);
            (0..3).for_each(|_| assert_same(&holder.get(), value));
            assert!(!holder.test_and_set(next, 0) || next == value, "{value} is not {next}");
            assert_same(&holder.swap(next), value);
            assert!(holder.test_and_set(next, value));
        }
    }
}

#[test]
fn every_value_survives_between_the_terms_of_a_hot_slot() {
    let (values, filler) = (values(), term("f(x)"));
    for holder in Holder::cold_and_hot() {
        for value in &values {
            holder.set(&filler);
            holder.set(value);
            assert_same(&holder.get(), value);
        }
    }
}

#[test]
fn every_value_survives_as_a_first_value_and_by_name() {
    let (values, mut engine, name) = (values(), engine(), term("v"));
    let shelf = Shelf::new(Term::compound("s", &values)).unwrap();
    let (bag, by_number) = (Bag::from_iter(&values), Store::from_iter((0..).zip(&values)));
    let entered = bag.retrieve().unwrap();
    for (number, value) in values.iter().enumerate() {
        let (variable, few) = (Variable::new(value), Bag::from_iter([value]));
        engine.setval(&name, value).unwrap();
        let copies = [
            variable.get(),
            variable.reader().unwrap().get().cloned(),
            shelf.get(number + 1),
            Shelf::filled("s", 2, value).unwrap().get(2),
            by_number.get(number).map(Option::unwrap),
            Ok(Store::from_iter([(value, 0)]).keys().remove(0)),
            Ok(entered[number].clone()),
            few.take().map(|mut terms| terms.remove(0)),
            engine.getval(&name),
        ];
        copies.into_iter().for_each(|copy| assert_same(&copy.unwrap(), value));
    }
}

#[test]
fn every_exponent_of_a_float_survives() {
    let (variable, array) = (Variable::default(), Array::<f64>::new(&[1]).unwrap());
    for bits in (0..4096).flat_map(|top| [top << 52, top << 52 | 0x5_5555_5555_5555]) {
        let float = f64::from_bits(bits);
        variable.set(float).and_then(|()| array.set(0, float)).unwrap();
        assert_eq!([variable.get_float(), array.get(0)].map(|it| it.unwrap().to_bits()), [bits; 2]);
    }
}

/// Runs of one kind are long enough to make the slot hot for that kind.
#[test]
fn a_slot_follows_its_writes_through_every_change_of_kind() {
    let kinds: [fn(i64) -> Term; 8] = [
        Term::from,
        |n| (i64::MAX - n).into(),
        |n| (n as f64 * 1e300).into(),
        |n| Term::atom(format!("a{n}")),
        |n| (n, "pair").into(),
        |n| (n, Term::var()).into(),
        |n| Term::list(n..n + 60),
        |_| Term::var(),
    ];
    let mut rng = Rng::with_seed(10);
    for holder in Holder::all() {
        let mut model = "0".to_owned();
        for _ in 0..40 {
            let kind = rng.choice(kinds).unwrap();
            for number in 0..rng.choice([1, 2, 200]).unwrap() {
                let new = kind(number);
                match rng.u8(..8) {
                    0 => assert_eq!(holder.swap(&new).to_string(), model),
                    1 => assert!(
                        holder.update(|old| (old.to_string() == model).then(|| new.clone()))
                    ),
                    _ => holder.set(&new),
                }
                model = new.to_string();
                (0..rng.u8(..4)).for_each(|_| assert_eq!(holder.get().to_string(), model));
            }
            assert_eq!(run_on_new_thread(|| holder.get()).to_string(), model, "{holder:?}");
        }
    }
}

#[test]
fn a_hot_slot_returns_fresh_variables_at_each_read() {
    for holder in Holder::cold_and_hot() {
        (0..200).for_each(|_| holder.set(term("f(X, X, _)")));
        let copies = Term::list((0..4).map(|_| holder.get()));
        assert_eq!(copies.to_string(), "[f(_1,_1,_2),f(_3,_3,_4),f(_5,_5,_6),f(_7,_7,_8)]");
    }
}

#[test]
fn a_contended_counter_takes_any_value_and_counts_on() {
    for value in ["-0.0", "done", "f(x)", "1152921504606846976", "7"].map(term) {
        for holder in Holder::all() {
            while_contended(
                |amount| holder.add(amount),
                || {
                    holder.inc().unwrap();
                    assert_eq!(holder.swap(&value), 1.into());
                    assert_same(&holder.get(), &value);
                    assert_eq!(holder.inc().is_ok(), value.as_integer().is_some());
                },
            );
        }
    }
}

#[test]
fn an_integer_element_holds_every_word() {
    for (edge, amount) in ELEMENT_EDGES.into_iter().flat_map(|edge| [(edge, 1), (edge, -1)]) {
        let (array, start) = (Array::<i64>::new(&[4]).unwrap(), edge.wrapping_sub(3 * amount));
        array.set(0, start).and_then(|()| array.set(1, start)).unwrap();
        for value in (1..6).map(|addition_count| start.wrapping_add(addition_count * amount)) {
            array.add(0, amount - 1).unwrap();
            assert_eq!(array.inc_and_get(0), Ok(value));
            array.add(1, amount).and_then(|()| array.set(2, value)).unwrap();
            assert_eq!(array.update(3, |_| Some(value)), Ok(true));
            assert_eq!(array.to_vec().unwrap(), [value; 4]);
        }
    }
}

#[test]
fn an_integer_element_counts_by_ones_into_the_forwarding_pointers() {
    let [below, _, _, above, ..] = ELEMENT_EDGES;
    for (start, amount) in [(below - 2, 1), (above + 2, -1)] {
        let array = Array::<i64>::new(&[1]).unwrap();
        array.set(0, start).unwrap();
        for addition_count in 1..(1 << 19) + 10 {
            assert_eq!(
                array.add(0, amount).and_then(|()| array.get(0)),
                Ok(start + addition_count * amount)
            );
        }
    }
}

#[test]
fn a_contended_integer_element_still_reports_overflow() {
    let array = Array::<i64>::new(&[2]).unwrap();
    let check = || {
        let mut model = 0_i64;
        for amount in [1, 1 << 40, -1 << 41, i64::MAX, i64::MAX, 2, i64::MIN, -1, i64::MIN] {
            let sum = model.checked_add(amount);
            assert_eq!(
                array.add(1, amount).map_err(|error| error.number()).err(),
                sum.is_none().then_some(6)
            );
            model = sum.unwrap_or(model);
            assert_eq!(array.to_vec().unwrap(), [0, model]);
        }
        array.set(1, i64::MAX).unwrap();
        assert_eq!(array.inc_and_get(1).map_err(|error| error.number()), Err(6));
    };
    while_contended(|amount| array.add(1, amount).unwrap(), check);
}

#[test]
fn a_byte_is_its_low_eight_bits_to_every_method() {
    for len in [2, 1024, 1025] {
        let array = Array::<u8>::new(&[len]).unwrap();
        let check = || {
            (0..456).for_each(|_| array.inc(1).unwrap());
            assert_eq!(array.get(1), Ok(200));
            assert_eq!((array.fetch_max(1, 100), array.fetch_min(1, 201)), (Ok(200), Ok(200)));
            assert_eq!(array.test_and_set(1, 200, 255), Ok(true));
            assert_eq!((array.inc_and_get(1), array.get(0)), (Ok(0), Ok(0)));
        };
        check();
        while_contended(|amount| array.add(1, amount as u8).unwrap(), check);
    }
}

#[test]
fn a_closure_may_heat_and_overwrite_the_slot_that_it_is_reading() {
    let (variable, borrowed) = (Variable::default(), term("299-299"));
    let holder = Holder::Variable(variable.clone());
    let overwrite = |seen: &Term| {
        holder.warm_up();
        holder.set(term("g(last)"));
        assert_eq!((seen, holder.get()), (&borrowed, term("g(last)")));
    };
    holder.warm_up();
    variable.read(overwrite).unwrap();
    holder.warm_up();
    let wrap = |old: &Term| {
        (*old == borrowed).then(|| overwrite(old));
        Some(Term::list([old]))
    };
    assert_eq!((variable.update(wrap), variable.get()), (Ok(true), Ok(term("[g(last)]"))));
}
