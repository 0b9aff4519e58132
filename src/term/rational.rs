//! Rational numbers, kept in lowest terms so that equal ones are identical.

use num_bigint::{BigInt, Sign};
use num_integer::Integer;

use crate::error::{Error, ErrorKind, Result};

/// A rational number, written `2_3`. As in ECLiPSe, `2_1` is not the integer `2`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rational {
    numerator: BigInt,
    denominator: BigInt,
}

impl Rational {
    /// Returns the fraction in lowest terms.
    ///
    /// # Errors
    ///
    /// Error 6 if the denominator is 0.
    pub fn new(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> Result<Self> {
        let Self { numerator, denominator } = Self::from_lowest_terms(numerator, denominator)?;
        let divisor = numerator.gcd(&denominator);
        Ok(Self { numerator: numerator / &divisor, denominator: denominator / &divisor })
    }

    /// Like [`new`](Self::new), for parts that are known to have no common factor. Finding one
    /// takes time quadratic in their length.
    ///
    /// If they do have one, it stays: the number has the right value and sorts beside its reduced
    /// form, but is not identical to it, so the two are different keys of a store.
    ///
    /// # Errors
    ///
    /// Error 6 if the denominator is 0.
    pub fn from_lowest_terms(
        numerator: impl Into<BigInt>,
        denominator: impl Into<BigInt>,
    ) -> Result<Self> {
        let (numerator, denominator) = (numerator.into(), denominator.into());
        match denominator.sign() {
            Sign::Plus => Ok(Self { numerator, denominator }),
            Sign::Minus => Ok(Self { numerator: -numerator, denominator: -denominator }),
            Sign::NoSign => {
                let message = "the denominator of a rational number is 0".to_owned();
                Err(Error::new(ErrorKind::Range, 0, message))
            }
        }
    }

    /// Returns the numerator, which carries the sign.
    pub fn numerator(&self) -> &BigInt {
        &self.numerator
    }

    /// Returns the denominator, which is positive.
    pub fn denominator(&self) -> &BigInt {
        &self.denominator
    }
}
