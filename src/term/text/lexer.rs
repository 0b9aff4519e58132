//! Text to tokens.

use super::characters::{continues_word, is_symbol, starts_variable, starts_word};
use super::cursor::Cursor;
use super::number::NumberReader;
use super::{operators, quoted};
use crate::error::{Error, Result};
use crate::term::{Atom, Term};

#[derive(Clone)]
pub(super) enum Token<'a> {
    Name(Atom),
    Variable(&'a str),
    /// A number or a string.
    Literal(Term),
    /// A bracket, a comma or a bar.
    Punctuation(char),
    FullStop,
    End,
}

/// Holds one token at a time, with the cursor just after it.
pub(super) struct Lexer<'a> {
    cursor: Cursor<'a>,
    numbers: NumberReader,
    token: Token<'a>,
    token_start: usize,
    follows_layout: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Result<Self> {
        let (cursor, numbers) = (Cursor::new(text), NumberReader::default());
        let mut lexer =
            Self { cursor, numbers, token: Token::End, token_start: 0, follows_layout: false };
        lexer.advance()?;
        Ok(lexer)
    }

    pub fn token(&self) -> &Token<'a> {
        &self.token
    }

    pub fn follows_layout(&self) -> bool {
        self.follows_layout
    }

    /// Returns `true` if `(` comes directly after the token, which makes it the name of a compound
    /// term.
    pub fn precedes_open_parenthesis(&self) -> bool {
        self.cursor.rest().starts_with('(')
    }

    pub fn is_at(&self, punctuation: char) -> bool {
        matches!(self.token, Token::Punctuation(c) if c == punctuation)
    }

    pub fn skip(&mut self, punctuation: char) -> Result<bool> {
        let found = self.is_at(punctuation);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn advance(&mut self) -> Result<()> {
        let previous_end = self.cursor.offset();
        self.cursor.skip_layout()?;
        self.token_start = self.cursor.offset();
        self.follows_layout = self.token_start != previous_end;
        self.token = self.scan()?;
        Ok(())
    }

    /// Joins a sign to the digits that directly follow it. Only the parser knows that it is not infix.
    pub fn join_sign(&mut self) -> Result<()> {
        let text = self.cursor.text_since(self.token_start);
        if operators::is_sign(text) && self.cursor.peek().is_some_and(|c| c.is_ascii_digit()) {
            self.token = Token::Literal(self.numbers.read(&mut self.cursor, text == "-")?);
        }
        Ok(())
    }

    pub fn expected_error(&self, expected: &str) -> Error {
        self.cursor.expected_error(self.token_start, expected)
    }

    pub fn limit_error(&self, problem: &str) -> Error {
        self.cursor.limit_error(self.token_start, problem)
    }

    fn scan(&mut self) -> Result<Token<'a>> {
        let cursor = &mut self.cursor;
        let Some(first) = cursor.peek() else {
            return Ok(Token::End);
        };
        Ok(match first {
            '0'..='9' => Token::Literal(self.numbers.read(cursor, false)?),
            '"' => Token::Literal(Term::string(quoted::read(cursor, first)?)),
            '\'' => Token::Name(quoted::read(cursor, first)?.into()),
            '(' | ')' | '[' | ']' | '{' | '}' | ',' | '|' => {
                cursor.take();
                Token::Punctuation(first)
            }
            '!' | ';' => {
                cursor.take();
                Token::Name(cursor.text_since(self.token_start).into())
            }
            _ if starts_variable(first) => Token::Variable(cursor.take_while(continues_word)),
            _ if starts_word(first) => Token::Name(cursor.take_while(continues_word).into()),
            _ if is_symbol(first) => match cursor.take_while(is_symbol) {
                "." if cursor.peek().is_none_or(|c| c.is_whitespace() || c == '%') => {
                    Token::FullStop
                }
                name => Token::Name(name.into()),
            },
            _ => {
                return Err(cursor.syntax_error(self.token_start, &describe_stray_character(first)));
            }
        })
    }
}

fn describe_stray_character(c: char) -> String {
    match c {
        '‘' | '’' | '‚' => {
            format!("expected the plain quote ' but found the typographic quote {c}")
        }
        '“' | '”' | '„' | '«' | '»' => {
            format!("expected the plain quote \" but found the typographic quote {c}")
        }
        _ => {
            let (shown, code) = (c.escape_debug(), u32::from(c));
            format!("expected Prolog text but found {shown} (U+{code:04X}) outside quotes")
        }
    }
}
