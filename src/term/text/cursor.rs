//! A position in the text, and errors that point at one.

use super::characters::is_unprintable;
use crate::error::{Error, ErrorKind, Result};
use crate::term::Term;

const EXCERPT_CHARS: usize = 30;

pub(super) struct Cursor<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text: text.strip_prefix('\u{feff}').unwrap_or(text), offset: 0 }
    }

    pub fn offset(&self) -> usize {
        self.offset
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    pub fn text_since(&self, start: usize) -> &'a str {
        &self.text[start..self.offset]
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub fn take(&mut self) -> Option<char> {
        self.peek().inspect(|c| self.offset += c.len_utf8())
    }

    pub fn take_while(&mut self, predicate: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !predicate(c)).unwrap_or(rest.len());
        self.offset += length;
        &rest[..length]
    }

    pub fn skip(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        if found {
            self.offset += prefix.len();
        }
        found
    }

    /// Skips `prefix` only if a digit follows it.
    pub fn skip_before_digit(&mut self, prefix: &str, radix: u32) -> bool {
        let after = self.rest().strip_prefix(prefix);
        after.is_some_and(|after| after.starts_with(|c: char| c.is_digit(radix)))
            && self.skip(prefix)
    }

    pub fn skip_layout(&mut self) -> Result<()> {
        loop {
            self.take_while(char::is_whitespace);
            let start = self.offset;
            if self.skip("%") {
                self.take_while(|c| c != '\n' && c != '\r');
            } else if self.skip("/*") {
                let Some(length) = self.rest().find("*/") else {
                    return Err(self.unclosed_error(start, "*/", "comment"));
                };
                self.offset += length + "*/".len();
            } else {
                return Ok(());
            }
        }
    }

    /// Returns the error that the text from `start` to the cursor is not `expected`.
    pub fn expected_error(&self, start: usize, expected: &str) -> Error {
        let found = match self.text_since(start) {
            "" => "the end of the text".to_owned(),
            found => format_excerpt(found),
        };
        self.syntax_error(start, &format!("expected {expected} but found {found}"))
    }

    pub fn unclosed_error(&self, start: usize, closer: &str, construct: &str) -> Error {
        let problem =
            format!("expected {closer} to close this {construct} but found the end of the text");
        self.syntax_error(start, &problem)
    }

    pub fn syntax_error(&self, start: usize, problem: &str) -> Error {
        self.error(ErrorKind::Syntax, "syntax error", start, problem)
    }

    pub fn limit_error(&self, start: usize, problem: &str) -> Error {
        self.error(ErrorKind::Range, "out of range", start, problem)
    }

    #[cold]
    fn error(&self, kind: ErrorKind, title: &str, start: usize, problem: &str) -> Error {
        let (before, after) = self.text.split_at(start);
        let line = 1 + before.bytes().filter(|&byte| byte == b'\n').count();
        let column = 1 + before.chars().rev().take_while(|&c| c != '\n').count();
        let culprit = Term::string(after.chars().take(EXCERPT_CHARS).collect::<String>());
        Error::new(kind, culprit, format!("{title} at line {line}, column {column}: {problem}"))
    }
}

/// Returns the start of `text`, on one line.
fn format_excerpt(text: &str) -> String {
    let escape =
        |c: char| if is_unprintable(c) { c.escape_default().collect() } else { c.to_string() };
    let ellipsis = text.chars().nth(EXCERPT_CHARS).map(|_| "...".to_owned());
    text.chars().take(EXCERPT_CHARS).map(escape).chain(ellipsis).collect()
}
