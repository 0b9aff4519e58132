//! `From` and `TryFrom` between terms and single Rust values.

use std::fmt::Display;

use num_bigint::{BigInt, BigUint};

use super::{Atom, Compound, Handle, Hashed, Rational, Repr, Term, Var, View};
use crate::error::{Error, ErrorKind, Expected, Result};

const TRUE: Atom = Atom::new_short("true");
const FALSE: Atom = Atom::new_short("false");

macro_rules! term_from {
    ($($(#[$doc:meta])* $source:ty => $convert:expr),* $(,)?) => {$(
        $(#[$doc])*
        impl From<$source> for Term {
            #[inline]
            fn from(value: $source) -> Self {
                Self::from_repr($convert(value))
            }
        }
    )*};
}

// No `f32`. While `f64` is the only float here, passing `x` as a term tells the compiler its type,
// and with a second one a later `x.sqrt()` would no longer compile. `f64::from` loses nothing.
term_from! {
    i64 => Repr::Integer,
    i32 => from_narrow_integer,
    i16 => from_narrow_integer,
    i8 => from_narrow_integer,
    u32 => from_narrow_integer,
    u16 => from_narrow_integer,
    u8 => from_narrow_integer,
    i128 => from_wide_integer,
    isize => from_wide_integer,
    u128 => from_wide_integer,
    u64 => from_wide_integer,
    usize => from_wide_integer,
    BigInt => from_big_integer,
    &BigInt => |value| from_big_integer(BigInt::clone(value)),
    BigUint => |value| from_big_integer(BigInt::from(value)),
    &BigUint => |value| from_big_integer(BigUint::clone(value).into()),
    f64 => |value: f64| Repr::Float(value.to_bits()),
    bool => |value| if value { TRUE } else { FALSE }.0,
    Rational => |value| Repr::Rational(Hashed::shared(value)),
    Var => Repr::Var,
    Atom => |atom: Atom| atom.0,
    &Atom => |atom| Atom::clone(atom).0,
    Compound => Repr::Compound,
    Handle => Repr::Handle,
    &Term => |term: &Term| term.repr().clone(),
    /// Text becomes an atom. For a Prolog string use [`Term::string`].
    &str => |name| Atom::new(name).0,
    /// A Prolog string, which converts back to a `String`. It differs from the atom that a `&str` makes,
    /// also as a store's key.
    String => |text| Term::string(text).0.0,
    /// An atom of one character.
    char => |character: char| Atom::new(character.encode_utf8(&mut [0; 4])).0,
}

fn from_narrow_integer(value: impl Into<i64>) -> Repr {
    Repr::Integer(value.into())
}

fn from_wide_integer(value: impl TryInto<i64> + Into<BigInt> + Copy) -> Repr {
    value.try_into().map_or_else(|_| from_big_integer(value.into()), Repr::Integer)
}

fn from_big_integer(value: BigInt) -> Repr {
    i64::try_from(&value).map_or_else(|_| Repr::BigInteger(Hashed::shared(value)), Repr::Integer)
}

macro_rules! try_from_term {
    ($($target:ty => $convert:expr),* $(,)?) => {$(
        impl TryFrom<&Term> for $target {
            type Error = Error;

            #[inline]
            fn try_from(term: &Term) -> Result<Self> {
                $convert(term)
            }
        }

        impl TryFrom<Term> for $target {
            type Error = Error;

            #[inline]
            fn try_from(term: Term) -> Result<Self> {
                Self::try_from(&term)
            }
        }
    )*};
}

try_from_term! {
    i64 => |term: &Term|
        term.as_integer().ok_or_else(|| Error::expected(Expected::Integer, "a 64-bit integer", term)),
    f64 => |term: &Term|
        term.as_float().ok_or_else(|| Error::expected(Expected::Float, "a float", term)),
    Atom => |term: &Term|
        term.as_atom().cloned().ok_or_else(|| Error::expected(Expected::Atom, "an atom", term)),
    String => to_owned_string,
    f32 => to_f32,
    char => to_char,
    BigInt => to_big_integer,
    BigUint => to_unsigned_integer,
    bool => to_bool,
}

macro_rules! try_integer_from_term {
    ($($target:ty),*) => {
        try_from_term!($($target => |term| to_integer_in_range(term, <$target>::MIN, <$target>::MAX)),*);
    };
}

try_integer_from_term!(i8, i16, i32, i128, isize, u8, u16, u32, u64, u128, usize);

#[inline]
fn to_integer_in_range<T>(term: &Term, min: T, max: T) -> Result<T>
where
    T: TryFrom<i64> + for<'a> TryFrom<&'a BigInt> + Display,
{
    let value = match term.view() {
        View::Integer(value) => T::try_from(value).ok(),
        View::BigInteger(value) => T::try_from(value).ok(),
        _ => return Err(Error::expected(Expected::Integer, "an integer", term)),
    };
    value.ok_or_else(|| {
        Error::mismatch(ErrorKind::Range, &format!("an integer in {min}..={max}"), term)
    })
}

fn to_big_integer(term: &Term) -> Result<BigInt> {
    match term.view() {
        View::Integer(value) => Ok(value.into()),
        View::BigInteger(value) => Ok(value.clone()),
        _ => Err(Error::expected(Expected::Integer, "an integer", term)),
    }
}

fn to_unsigned_integer(term: &Term) -> Result<BigUint> {
    let value = to_big_integer(term)?.try_into();
    value.map_err(|_| Error::mismatch(ErrorKind::Range, "a non-negative integer", term))
}

fn to_owned_string(term: &Term) -> Result<String> {
    match term.repr() {
        Repr::Latin1String(string) => Some(string.chars().collect()),
        _ => term.as_utf8_string().map(str::to_owned),
    }
    .ok_or_else(|| Error::expected(None, "a string", term))
}

fn to_f32(term: &Term) -> Result<f32> {
    let value = f64::try_from(term)?;
    if value.is_nan() || f64::from(value as f32) == value {
        return Ok(value as f32);
    }
    Err(Error::mismatch(ErrorKind::Range, "a float that fits 32 bits", term))
}

fn to_char(term: &Term) -> Result<char> {
    let character = Atom::try_from(term)?.as_str().parse();
    character.map_err(|_| Error::mismatch(ErrorKind::Range, "an atom of one character", term))
}

fn to_bool(term: &Term) -> Result<bool> {
    match term.as_atom() {
        Some(atom) if *atom == TRUE => Ok(true),
        Some(atom) if *atom == FALSE => Ok(false),
        _ => Err(Error::expected(None, "true or false", term)),
    }
}
