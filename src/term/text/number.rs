//! Reading numbers.

use num_bigint::BigInt;

use super::cursor::Cursor;
use super::quoted;
use crate::error::Result;
use crate::term::{Rational, Term};

const MAX_DIGITS: usize = 100_000;
/// Conversion is quadratic, so the squared lengths of one text's numbers share a budget.
const WORK_BUDGET: u64 = 100 * (MAX_DIGITS as u64).pow(2);
/// How much slower reducing a fraction is than converting its digits.
const RATIONAL_WEIGHT: u64 = 50;

#[derive(Default)]
pub(super) struct NumberReader {
    work: u64,
}

impl NumberReader {
    /// Reads the number whose first digit is at the cursor.
    pub fn read(&mut self, cursor: &mut Cursor<'_>, negative: bool) -> Result<Term> {
        let start = cursor.offset();
        let sign = if negative { -1_i64 } else { 1 };
        if cursor.skip("0'") {
            return Ok(Term::from(sign * i64::from(u32::from(read_character(cursor)?))));
        }
        let mut digits = take_digits(cursor, 10);
        let mut radix = 10;
        if let Some(named) = skip_radix_mark(cursor, digits) {
            (digits, radix) = (take_digits(cursor, named), named);
        } else if cursor.skip_before_digit("_", 10) {
            let denominator = take_digits(cursor, 10);
            self.charge_work(cursor, start, digits.len() + denominator.len(), RATIONAL_WEIGHT)?;
            let numerator = parse_big_integer(digits, 10) * sign;
            let rational = Rational::new(numerator, parse_big_integer(denominator, 10));
            let error = |_| cursor.expected_error(start, "a denominator other than 0");
            return rational.map(Term::from).map_err(error);
        } else if skip_fraction_and_exponent(cursor) {
            let value = read_float(cursor, start)?;
            return Ok(Term::from(if negative { -value } else { value }));
        }
        self.charge_work(cursor, start, digits.len(), 1)?;
        Ok(match i64::from_str_radix(digits, radix) {
            Ok(value) => Term::from(sign * value),
            Err(_) => Term::from(parse_big_integer(digits, radix) * sign),
        })
    }

    fn charge_work(
        &mut self,
        cursor: &Cursor<'_>,
        start: usize,
        digits: usize,
        weight: u64,
    ) -> Result<()> {
        if digits > MAX_DIGITS {
            let problem = format!("a number of {digits} digits is past the limit of {MAX_DIGITS}");
            return Err(cursor.limit_error(start, &problem));
        }
        self.work += weight * (digits as u64).pow(2);
        if self.work > WORK_BUDGET {
            return Err(cursor.limit_error(start, "too many very long numbers in one text"));
        }
        Ok(())
    }
}

fn take_digits<'a>(cursor: &mut Cursor<'a>, radix: u32) -> &'a str {
    cursor.take_while(|c| c.is_digit(radix))
}

fn parse_big_integer(digits: &str, radix: u32) -> BigInt {
    BigInt::parse_bytes(digits.as_bytes(), radix).expect("one or more digits of the radix")
}

/// Skips the `x` of `0xff` or the quote of `16'ff`, and returns the radix.
fn skip_radix_mark(cursor: &mut Cursor<'_>, digits: &str) -> Option<u32> {
    let (mark, radix) = match (digits, cursor.peek()?) {
        ("0", 'x') => ("x", 16),
        ("0", 'o') => ("o", 8),
        ("0", 'b') => ("b", 2),
        (_, '\'') => ("'", digits.parse().ok().filter(|radix| (2..=36).contains(radix))?),
        _ => return None,
    };
    cursor.skip_before_digit(mark, radix).then_some(radix)
}

fn skip_fraction_and_exponent(cursor: &mut Cursor<'_>) -> bool {
    let has_fraction = cursor.skip_before_digit(".", 10);
    take_digits(cursor, 10);
    let marks = ["e", "e-", "e+", "E", "E-", "E+"];
    let has_exponent = marks.iter().any(|mark| cursor.skip_before_digit(mark, 10));
    take_digits(cursor, 10);
    has_fraction || has_exponent
}

/// Parses the float from `start` to the cursor, with the `Inf` or `NaN` that may follow it.
fn read_float(cursor: &mut Cursor<'_>, start: usize) -> Result<f64> {
    let value: f64 =
        cursor.text_since(start).parse().map_err(|_| cursor.expected_error(start, "a float"))?;
    if cursor.skip("Inf") {
        (value == 1.0)
            .then_some(f64::INFINITY)
            .ok_or_else(|| cursor.expected_error(start, "1.0Inf"))
    } else if cursor.skip("NaN") {
        // The fraction of a float between 1 and 2 carries the payload.
        let nan = f64::from_bits(value.to_bits() | f64::INFINITY.to_bits());
        let expected = "a float between 1.0 and 2.0 before NaN";
        (1.0 < value && value < 2.0)
            .then_some(nan)
            .ok_or_else(|| cursor.expected_error(start, expected))
    } else if value.is_infinite() {
        Err(cursor.limit_error(start, "the float is too large; infinity is written 1.0Inf"))
    } else {
        Ok(value)
    }
}

/// Reads the character after `0'`. ISO doubles a quote there and ECLiPSe does not.
fn read_character(cursor: &mut Cursor<'_>) -> Result<char> {
    let start = cursor.offset();
    let found = match cursor.peek() {
        Some('\\') => quoted::read_escape(cursor)?,
        _ if cursor.skip("''") => Some('\''),
        _ => cursor.take(),
    };
    found.ok_or_else(|| cursor.expected_error(start, "a character after 0'"))
}
