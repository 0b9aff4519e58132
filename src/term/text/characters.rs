//! The classes of characters, on which the reader and the writer must agree.

pub(super) fn starts_variable(c: char) -> bool {
    c == '_' || c.is_uppercase()
}

pub(super) fn starts_word(c: char) -> bool {
    c.is_alphabetic() && !c.is_uppercase()
}

pub(super) fn continues_word(c: char) -> bool {
    const COMBINING_ACCENTS: std::ops::RangeInclusive<char> = '\u{300}'..='\u{36f}';
    c == '_' || c.is_alphanumeric() || COMBINING_ACCENTS.contains(&c)
}

#[rustfmt::skip]
pub(super) fn is_symbol(c: char) -> bool {
    matches!(c, '+' | '-' | '*' | '/' | '\\' | '^' | '<' | '>' | '=' | '~' | ':' | '.' | '?' | '@' | '#' | '&' | '$')
}

/// Returns `true` if `c` could break the line, hide or reorder the text around it.
pub(super) fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}
