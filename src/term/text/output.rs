//! Writing tokens: quotes, spaces where two would run together, and the limit on length.

use std::fmt;

use super::characters::{continues_word, is_symbol, is_unprintable, starts_word};

/// Why writing ended early.
pub(super) enum WriteError {
    LimitReached,
    SinkFailed,
}

pub(super) type WriteResult = Result<(), WriteError>;

pub(super) struct Output<W> {
    sink: W,
    remaining_bytes: usize,
    last: char,
    follows_prefix_operator: bool,
}

impl<W: fmt::Write> Output<W> {
    pub fn new(sink: W, limit: usize) -> Self {
        Self { sink, remaining_bytes: limit, last: ' ', follows_prefix_operator: false }
    }

    /// Returns the number of bytes that still fit.
    pub fn remaining_bytes(&self) -> usize {
        self.remaining_bytes
    }

    /// Appends `...` if the text was truncated.
    pub fn finish(mut self, outcome: WriteResult) -> fmt::Result {
        match outcome {
            Ok(()) => Ok(()),
            Err(WriteError::LimitReached) => self.sink.write_str("..."),
            Err(WriteError::SinkFailed) => Err(fmt::Error),
        }
    }

    pub fn write_plain(&mut self, text: &str) -> WriteResult {
        let written_text = &text[..text.floor_char_boundary(self.remaining_bytes)];
        self.sink.write_str(written_text).map_err(|_| WriteError::SinkFailed)?;
        self.remaining_bytes -= written_text.len();
        self.last = written_text.chars().next_back().unwrap_or(self.last);
        self.follows_prefix_operator = false;
        if written_text.len() == text.len() { Ok(()) } else { Err(WriteError::LimitReached) }
    }

    pub fn write_token(&mut self, text: &str) -> WriteResult {
        // `-(` would start arguments and `-1` a number.
        let joins_operator = |c: char| c == '(' || (c.is_ascii_digit() && "+-".contains(self.last));
        let runs_together = text.starts_with(|c| {
            (is_symbol(c) && is_symbol(self.last))
                || (self.follows_prefix_operator && joins_operator(c))
        });
        if runs_together {
            self.write_plain(" ")?;
        }
        self.write_plain(text)
    }

    pub fn write_prefix_operator(&mut self, name: &str) -> WriteResult {
        self.write_token(name)?;
        if name.starts_with(starts_word) {
            return self.write_plain(" ");
        }
        self.follows_prefix_operator = true;
        Ok(())
    }

    pub fn write_infix_operator(&mut self, name: &str) -> WriteResult {
        if name.starts_with(starts_word) {
            return [" ", name, " "].into_iter().try_for_each(|piece| self.write_plain(piece));
        }
        self.write_token(name)
    }

    pub fn write_atom(&mut self, name: &str) -> WriteResult {
        if needs_quotes(self.truncate_past_limit(name)) {
            self.write_quoted(name, "'")
        } else {
            self.write_token(name)
        }
    }

    pub fn write_quoted(&mut self, text: &str, quote: &str) -> WriteResult {
        let needs_escape = |c| c == '\\' || quote.starts_with(c) || is_unprintable(c);
        self.write_plain(quote)?;
        let text = self.truncate_past_limit(text);
        let mut written = 0;
        for (offset, c) in text.char_indices().filter(|&(_, c)| needs_escape(c)) {
            self.write_plain(&text[written..offset])?;
            self.write_escape(c)?;
            written = offset + c.len_utf8();
        }
        self.write_plain(&text[written..])?;
        self.write_plain(quote)
    }

    fn write_escape(&mut self, c: char) -> WriteResult {
        self.write_plain(match c {
            '\\' => r"\\",
            '\'' => r"\'",
            '"' => "\\\"",
            '\n' => r"\n",
            '\r' => r"\r",
            '\t' => r"\t",
            _ => return self.write_plain(&format!("\\x{:x}\\", u32::from(c))),
        })
    }

    /// Returns all of `text`, or a prefix that is long enough to exceed the limit.
    fn truncate_past_limit<'a>(&self, text: &'a str) -> &'a str {
        &text[..text.ceil_char_boundary(self.remaining_bytes + 1)]
    }
}

fn needs_quotes(name: &str) -> bool {
    match name {
        "[]" | "{}" | "!" | ";" => false,
        "" | "." => true,
        _ if name.starts_with(starts_word) => !name.chars().all(continues_word),
        _ => !name.chars().all(is_symbol) || name.contains("/*"),
    }
}
