//! Reading quoted text and its escapes.

use super::cursor::Cursor;
use crate::error::Result;

/// Reads the atom or string that `quote` opens at the cursor.
pub(super) fn read(cursor: &mut Cursor<'_>, quote: char) -> Result<String> {
    let start = cursor.offset();
    cursor.take();
    let mut text = String::new();
    loop {
        text.push_str(cursor.take_while(|c| c != quote && c != '\\'));
        match cursor.peek() {
            None if quote == '"' => return Err(cursor.unclosed_error(start, "\"", "string")),
            None => return Err(cursor.unclosed_error(start, "'", "atom")),
            Some('\\') => text.extend(read_escape(cursor)?),
            Some(_) => {
                cursor.take();
                if cursor.peek() != Some(quote) {
                    return Ok(text);
                }
                text.extend(cursor.take());
            }
        }
    }
}

/// Reads the escape at the cursor. One that continues a line stands for no character.
pub(super) fn read_escape(cursor: &mut Cursor<'_>) -> Result<Option<char>> {
    let start = cursor.offset();
    cursor.take();
    if cursor.skip("\n") || cursor.skip("\r\n") {
        return Ok(None);
    }
    if cursor.skip("c") {
        cursor.take_while(char::is_whitespace);
        return Ok(None);
    }
    let escaped = match cursor.peek() {
        Some('0'..='7') => read_octal(cursor),
        _ => read_named_or_hexadecimal(cursor),
    };
    let expected = r"an escape such as \n, \\ or \x41\";
    escaped.map(Some).ok_or_else(|| cursor.expected_error(start, expected))
}

fn read_named_or_hexadecimal(cursor: &mut Cursor<'_>) -> Option<char> {
    Some(match cursor.take()? {
        'a' => '\x07',
        'b' => '\x08',
        'd' => '\x7f',
        'e' => '\x1b',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        's' => ' ',
        't' => '\t',
        'v' => '\x0b',
        'u' => read_fixed_width(cursor, 4, 16)?,
        'U' => read_fixed_width(cursor, 8, 16)?,
        'x' => read_until_backslash(cursor, 16)?,
        itself @ ('\\' | '\'' | '"' | '`') => itself,
        _ => return None,
    })
}

/// Reads an octal escape. ISO closes any number of digits with a backslash. ECLiPSe takes three and
/// no backslash.
fn read_octal(cursor: &mut Cursor<'_>) -> Option<char> {
    let count_digits = |text: &str| text.chars().take(8).take_while(|c| c.is_digit(8)).count();
    let digits = count_digits(cursor.rest());
    match cursor.rest()[digits..].strip_prefix('\\') {
        Some(after) if digits != 3 || count_digits(after) < 3 => read_until_backslash(cursor, 8),
        _ => read_fixed_width(cursor, 3, 8),
    }
}

fn read_until_backslash(cursor: &mut Cursor<'_>, radix: u32) -> Option<char> {
    let code = u32::from_str_radix(cursor.take_while(|c| c.is_digit(radix)), radix).ok()?;
    char::from_u32(code).filter(|_| cursor.skip("\\"))
}

fn read_fixed_width(cursor: &mut Cursor<'_>, digits: usize, radix: u32) -> Option<char> {
    (0..digits)
        .try_fold(0, |code, _| Some(code * radix + cursor.take()?.to_digit(radix)?))
        .and_then(char::from_u32)
}
