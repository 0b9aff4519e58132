//! The four element types.

use crate::cell::Layout;
use crate::term::Term;

/// The type of an array's elements: [`Term`] (`prolog`), `i64` (`integer`), `f64` (`float`) or
/// `u8` (`byte`).
pub trait Element: SealedElement {}

/// An element type that is stored in a plain atomic cell: `i64`, `f64` or `u8`.
pub trait Number: Element + SealedNumber {}

pub trait SealedElement: Sized + 'static {
    /// `None` for terms.
    const LAYOUT: Option<Layout>;
}

/// Converts a number to and from the `i64` that its cell takes.
pub trait SealedNumber: Copy + PartialOrd + Into<Term> {
    const CELLS: Layout;
    const ZERO: Self;

    fn to_cell(self) -> i64;

    fn from_cell(bits: i64) -> Self;
}

pub(crate) fn type_name(layout: Option<Layout>) -> &'static str {
    match layout {
        None => "prolog",
        Some(Layout::Integers) => "integer",
        Some(Layout::Floats) => "float",
        Some(Layout::Bytes) => "byte",
    }
}

impl Element for Term {}

impl SealedElement for Term {
    const LAYOUT: Option<Layout> = None;
}

macro_rules! number {
    ($number:ty, $layout:ident, $to_cell:expr, $from_cell:expr) => {
        impl Element for $number {}

        impl Number for $number {}

        impl SealedElement for $number {
            const LAYOUT: Option<Layout> = Some(Layout::$layout);
        }

        impl SealedNumber for $number {
            const CELLS: Layout = Layout::$layout;
            const ZERO: Self = 0 as $number;

            #[inline]
            fn to_cell(self) -> i64 {
                $to_cell(self)
            }

            #[inline]
            fn from_cell(bits: i64) -> Self {
                $from_cell(bits)
            }
        }
    };
}

number!(i64, Integers, i64::from, i64::from);
number!(f64, Floats, |float: f64| float.to_bits() as i64, |bits| f64::from_bits(bits as u64));
// Sign-extended, so that adding 255 is a decrement.
number!(u8, Bytes, |byte| i64::from(byte as i8), |bits| bits as u8);
