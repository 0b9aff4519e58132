//! Lines of UTF-8 or UTF-16 text, ended by LF, CRLF or CR.

use std::io::{self, BufRead, Bytes, ErrorKind};

/// The parser's own limit.
const MAX_LINE_UNITS: usize = 64 << 20;

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Utf8,
    Utf16Little,
    Utf16Big,
}

pub struct Lines<R> {
    /// Kept here until the first line is requested, so that a prompt can precede any read.
    unread: Option<R>,
    bytes: Option<Bytes<R>>,
    encoding: Encoding,
}

impl<R: BufRead> Lines<R> {
    pub fn new(input: R) -> Self {
        Self { unread: Some(input), bytes: None, encoding: Encoding::Utf8 }
    }

    /// Returns the next line, or the message to print if it is invalid. CRLF yields an extra empty line.
    pub fn next(&mut self) -> io::Result<Option<Result<String, String>>> {
        if let Some(mut input) = self.unread.take() {
            self.encoding = detect_encoding(input.fill_buf()?)?;
            self.bytes = Some(input.bytes());
        }
        let (mut units, mut is_too_long) = (Vec::new(), false);
        loop {
            match self.next_unit()? {
                None if units.is_empty() => return Ok(None),
                None | Some(0x0a | 0x0d) => break,
                Some(_) if units.len() == MAX_LINE_UNITS => is_too_long = true,
                Some(unit) => units.push(unit),
            }
        }
        if is_too_long {
            return Ok(Some(Err(format!("error 6: a line is longer than {MAX_LINE_UNITS} bytes"))));
        }
        Ok(Some(self.decode(&units)))
    }

    fn next_unit(&mut self) -> io::Result<Option<u16>> {
        let mut next_byte = || self.bytes.as_mut().and_then(Iterator::next).transpose();
        let Some(first) = next_byte()? else {
            return Ok(None);
        };
        Ok(Some(match self.encoding {
            Encoding::Utf8 => first.into(),
            Encoding::Utf16Little => u16::from_le_bytes([first, next_byte()?.unwrap_or(0)]),
            Encoding::Utf16Big => u16::from_be_bytes([first, next_byte()?.unwrap_or(0)]),
        }))
    }

    fn decode(&self, units: &[u16]) -> Result<String, String> {
        if self.encoding != Encoding::Utf8 {
            let to_message = |_| "error 114: the line is not valid UTF-16".to_owned();
            return String::from_utf16(units).map_err(to_message);
        }
        String::from_utf8(units.iter().map(|&unit| unit as u8).collect()).or_else(|error| {
            let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            if valid.trim_ascii_start().starts_with(b"%") {
                return Ok(String::new());
            }
            Err(format!(
                "error 114: byte {} of the line is not UTF-8; it may be Latin-1 or Windows-1252, \
                 so save the input as UTF-8",
                valid.len() + 1
            ))
        })
    }
}

/// Detects the encoding from a byte-order mark, or from the zero bytes around a first ASCII character.
fn detect_encoding(start: &[u8]) -> io::Result<Encoding> {
    match start {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            Err(io::Error::new(ErrorKind::InvalidData, "the input is UTF-32; save it as UTF-8"))
        }
        [0xff, 0xfe, ..] | [_, 0, ..] => Ok(Encoding::Utf16Little),
        [0xfe, 0xff, ..] | [0, _, ..] => Ok(Encoding::Utf16Big),
        _ => Ok(Encoding::Utf8),
    }
}
