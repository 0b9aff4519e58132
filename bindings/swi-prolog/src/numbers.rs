//! Converts big integers and rationals, with or without GMP.
//!
//! The documented conversion is through text, which Prolog parses in quadratic time and, for a
//! rational, reduces again: seconds for a million bits. An external record contains the raw bytes.
//! Its format is not documented, so it is used only if a check at loading finds that our records
//! equal Prolog's.

use std::sync::OnceLock;

use nonlogical::{BigInt, Rational, Term};
use num_bigint::Sign;

use crate::ffi::{self, PendingException, TermRef};
use crate::prolog::with_external_record;

/// The first byte of the record of a ground term, in version 3 with 64-bit words.
const HEADER: u8 = 0x72;
/// The opcode of a number is this plus its part count: 1 for an integer, and 2 for a rational.
const OPCODE_BASE: u8 = 17;

/// The big-number library, which determines the cell count that a record must state.
#[derive(Clone, Copy)]
enum Layout {
    Gmp,
    /// LibBF stores an exponent instead of trailing zeros.
    LibBf,
}

static LAYOUT: OnceLock<Layout> = OnceLock::new();

pub fn detect_record_layout() {
    let (sparse, dense) = (BigInt::from(5) << 1100_u32, -BigInt::from(3).pow(99));
    let samples: [&[&BigInt]; 3] = [&[&sparse], &[&dense], &[&dense, &sparse]];
    let matches_prolog = |layout, parts: &[&BigInt]| {
        let number = TermRef::new().and_then(|number| put_text(number, parts).map(|()| number));
        number.is_ok_and(|number| {
            with_external_record(number, |expected| expected == encode_record(layout, parts))
        })
    };
    let is_known_format = ffi::PL_version_info(ffi::PL_VERSION_REC) == 3;
    let is_match = |&layout: &Layout| {
        is_known_format && samples.iter().all(|parts| matches_prolog(layout, parts))
    };
    [Layout::Gmp, Layout::LibBf]
        .into_iter()
        .find(is_match)
        .map(|layout| LAYOUT.get_or_init(|| layout));
}

/// Imports `number`, which is an integer or a rational.
pub fn import(number: TermRef) -> Term {
    // SWI-Prolog 10 records some rationals as small integers, so those too are read as text.
    let parts = LAYOUT
        .get()
        .and_then(|_| with_external_record(number, parse_record))
        .unwrap_or_else(|| {
            let text = number.get_text(ffi::CVT_RATIONAL).expect("a number has a text form");
            text.split(['r', '/'])
                .map(|digits| digits.parse().expect("each part is a decimal integer"))
                .collect()
        });
    let mut parts = parts.into_iter();
    match (parts.next().expect("a number has at least one part"), parts.next()) {
        (integer, None) => integer.into(),
        (numerator, Some(denominator)) => Rational::from_lowest_terms(numerator, denominator)
            .expect("the denominator is not 0")
            .into(),
    }
}

/// Puts a number in `target`. `parts` is an integer, or a numerator and a denominator in lowest terms.
pub fn export(target: TermRef, parts: &[&BigInt]) -> Result<(), PendingException> {
    let Some(&layout) = LAYOUT.get() else { return put_text(target, parts) };
    // SAFETY: `detect_record_layout` found that Prolog creates such records.
    unsafe { ffi::PL_recorded_external(encode_record(layout, parts).as_ptr(), target) }.check()
}

fn put_text(target: TermRef, parts: &[&BigInt]) -> Result<(), PendingException> {
    let text = parts.iter().map(ToString::to_string).collect::<Vec<_>>().join("r") + "\0";
    let flags = ffi::REP_UTF8 | ffi::CVT_EXCEPTION;
    // SAFETY: Prolog reads the digits, and the NUL after them.
    unsafe { ffi::PL_put_term_from_chars(target, flags, text.len() - 1, text.as_ptr()) }.check()
}

/// Encodes the header, the remaining length, the cell count, the opcode, the signed length of each
/// part, and the bytes of each part.
fn encode_record(layout: Layout, parts: &[&BigInt]) -> Vec<u8> {
    let (mut code, mut magnitudes, mut cells) =
        (vec![OPCODE_BASE + parts.len() as u8], Vec::new(), 2);
    for part in parts {
        let (sign, bytes) = part.to_bytes_be();
        let length = i32::try_from(bytes.len()).expect("the number is shorter than 2 GiB");
        code.extend(if sign == Sign::Minus { -length } else { length }.to_be_bytes());
        magnitudes.extend(bytes);
        cells += match layout {
            Layout::Gmp => 1 + part.bits().div_ceil(64),
            Layout::LibBf => 2 + (part.bits() - part.trailing_zeros().unwrap_or(0)).div_ceil(64),
        };
    }
    let mut record = vec![HEADER];
    for size in [(code.len() + magnitudes.len()) as u64, cells] {
        let leading = (1..=size.ilog2() / 7).rev().map(|digit| (size >> (7 * digit)) as u8 | 0x80);
        record.extend(leading.chain([size as u8 & 0x7f]));
    }
    [record, code, magnitudes].concat()
}

fn parse_record(record: &[u8]) -> Option<Vec<BigInt>> {
    let sizes_and_code = record.strip_prefix(&[HEADER])?;
    let (code, rest) = sizes_and_code.splitn(3, |byte| byte & 0x80 == 0).nth(2)?.split_first()?;
    let parts = code.checked_sub(OPCODE_BASE).filter(|parts| matches!(parts, 1 | 2))?;
    let (lengths, mut bytes) = rest.split_at_checked(4 * usize::from(parts))?;
    let read_part = |length: &[u8; 4]| {
        let length = i32::from_be_bytes(*length);
        let sign = if length < 0 { Sign::Minus } else { Sign::Plus };
        Some(BigInt::from_bytes_be(sign, bytes.split_off(..length.unsigned_abs() as usize)?))
    };
    lengths.as_chunks().0.iter().map(read_part).collect()
}
