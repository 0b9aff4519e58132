//! The values of numbers, across integers, rationals and floats.

use std::cmp::Ordering;

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;

use super::{Rational, Repr, Term};

const PRECISION: i64 = f64::MANTISSA_DIGITS as i64;
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// The powers of two that the last bit of a finite float can represent.
const MIN_EXPONENT: i64 = f64::MIN_EXP as i64 - PRECISION;
const MAX_EXPONENT: i64 = f64::MAX_EXP as i64 - PRECISION;

impl Term {
    /// Compares two numbers exactly by value, so `1`, `1.0` and `1_1` are equal, as are `0.0` and
    /// `-0.0`. Returns `None` if either is NaN or not a number.
    #[inline]
    pub(crate) fn compare_numbers(&self, other: &Term) -> Option<Ordering> {
        match (self.repr(), other.repr()) {
            (Repr::Integer(left), Repr::Integer(right)) => Some(left.cmp(right)),
            (Repr::Float(left), Repr::Float(right)) => {
                f64::from_bits(*left).partial_cmp(&f64::from_bits(*right))
            }
            _ => compare_mixed(self, other),
        }
    }

    /// Returns the float nearest to a number, ties to even. Past the largest float it is an infinity.
    #[inline]
    pub(crate) fn to_float(&self) -> Option<f64> {
        match self.repr() {
            Repr::Float(bits) => Some(f64::from_bits(*bits)),
            Repr::Integer(value) => Some(*value as f64),
            Repr::BigInteger(value) => Some(big_integer_to_float(value)),
            Repr::Rational(value) => Some(rational_to_float(value)),
            _ => None,
        }
    }
}

fn compare_mixed(left: &Term, right: &Term) -> Option<Ordering> {
    if let (Repr::BigInteger(left), Repr::BigInteger(right)) = (left.repr(), right.repr()) {
        return Some(left.cmp(right));
    }
    // Rounding keeps the order, so only numbers that round to the same float need an exact comparison.
    let rounded = left.to_float()?.partial_cmp(&right.to_float()?)?;
    if rounded.is_ne() || left == right {
        return Some(rounded);
    }
    match (left.as_float(), right.as_float()) {
        (Some(float), _) if float.is_infinite() => float.partial_cmp(&0.0),
        (_, Some(float)) if float.is_infinite() => 0.0.partial_cmp(&float),
        _ => compare_narrow(left, right).or_else(|| compare_wide(left, right)),
    }
}

/// Compares without allocating. Returns `None` if 128 bits are too few.
fn compare_narrow(left: &Term, right: &Term) -> Option<Ordering> {
    let fraction = |number: &Term| -> Option<(i128, i128)> {
        match number.repr() {
            Repr::Integer(value) => Some(((*value).into(), 1)),
            Repr::BigInteger(value) => Some(((&***value).try_into().ok()?, 1)),
            Repr::Rational(value) => {
                Some((value.numerator().try_into().ok()?, value.denominator().try_into().ok()?))
            }
            _ => {
                let (mantissa, up, down) = decompose_float(number.as_float()?);
                let power = |exponent| 2_i128.checked_pow(exponent);
                Some((power(up)?.checked_mul(mantissa.into())?, power(down)?))
            }
        }
    };
    let (left, right) = (fraction(left)?, fraction(right)?);
    Some(left.0.checked_mul(right.1)?.cmp(&right.0.checked_mul(left.1)?))
}

fn compare_wide(left: &Term, right: &Term) -> Option<Ordering> {
    let fraction = |number: &Term| -> Option<(BigInt, BigInt)> {
        Some(match number.repr() {
            Repr::Integer(value) => ((*value).into(), 1.into()),
            Repr::BigInteger(value) => (BigInt::clone(value), 1.into()),
            Repr::Rational(value) => (value.numerator().clone(), value.denominator().clone()),
            _ => {
                let (mantissa, up, down) = decompose_float(number.as_float()?);
                (BigInt::from(mantissa) << up, BigInt::from(1) << down)
            }
        })
    };
    let (left, right) = (fraction(left)?, fraction(right)?);
    Some((left.0 * right.1).cmp(&(right.0 * left.1)))
}

/// Returns a finite float as `mantissa * 2^up / 2^down`, in lowest terms.
fn decompose_float(float: f64) -> (i64, u32, u32) {
    if float == 0.0 {
        return (0, 0, 0);
    }
    let bits = float.abs().to_bits() as i64;
    let above_minimum = ((bits >> FRACTION_BITS) - 1).max(0);
    let mantissa = bits - (above_minimum << FRACTION_BITS);
    let zeros = mantissa.trailing_zeros();
    let exponent = MIN_EXPONENT + above_minimum + i64::from(zeros);
    let odd = (mantissa >> zeros) * float.signum() as i64;
    (odd, exponent.max(0) as u32, (-exponent).max(0) as u32)
}

fn big_integer_to_float(value: &BigInt) -> f64 {
    let mut digits = value.iter_u64_digits().rev();
    let exponent = (digits.len() as i64 - 2) * i64::from(u64::BITS);
    let mut next = || u128::from(digits.next().unwrap_or(0));
    let top = next() << u64::BITS | next();
    round_to_float(value.sign(), top, digits.any(|digit| digit != 0), exponent)
}

fn rational_to_float(value: &Rational) -> f64 {
    let (numerator, denominator) = (value.numerator(), value.denominator());
    let exact = |part: &BigInt| {
        i64::try_from(part).ok().filter(|_| part.bits() as i64 <= PRECISION).map(|part| part as f64)
    };
    if let (Some(numerator), Some(denominator)) = (exact(numerator), exact(denominator)) {
        return numerator / denominator;
    }
    if numerator.sign() == Sign::NoSign {
        return 0.0;
    }
    // Scaled so that the quotient has 64 or 65 bits.
    let exponent = numerator.bits() as i64 - denominator.bits() as i64 - i64::from(u64::BITS);
    let scaled = |part: &BigInt, shift: i64| part.magnitude() << shift.max(0);
    let (quotient, rest) = scaled(numerator, -exponent).div_rem(&scaled(denominator, exponent));
    let top = u128::try_from(quotient).expect("at most 65 bits");
    round_to_float(numerator.sign(), top, rest != BigUint::ZERO, exponent)
}

/// Returns the float nearest to `top * 2^exponent`, or to a little more if `has_more`. `top` must
/// have more bits than a float.
fn round_to_float(sign: Sign, top: u128, has_more: bool, exponent: i64) -> f64 {
    let dropped = (i64::from(top.ilog2()) + 1 - PRECISION).max(MIN_EXPONENT - exponent);
    let magnitude = if exponent + dropped > MAX_EXPONENT {
        f64::INFINITY
    } else if dropped >= u128::BITS.into() {
        0.0
    } else {
        let (kept, rest, half) = (top >> dropped, top % (1 << dropped), 1 << (dropped - 1));
        let goes_up = rest > half || (rest == half && (has_more || kept % 2 == 1));
        // The mantissa's leading bit, and any carry out of it, add to the exponent's field.
        let above_minimum = (exponent + dropped - MIN_EXPONENT) as u64;
        f64::from_bits((above_minimum << FRACTION_BITS) + kept as u64 + u64::from(goes_up))
    };
    if sign == Sign::Minus { -magnitude } else { magnitude }
}
