//! Tokens to a term, by operator precedence with the open constructs on the heap.

use super::lexer::{Lexer, Token};
use super::operators::{self, Infix, MAX_PRIORITY};
use crate::error::{Error, Result};
use crate::term::{Atom, HashMap, Term, Var};

/// One byte of text can open a construct, which takes many bytes to store.
const MAX_DEPTH: usize = 10_000_000;

/// The constraints on the term being read.
#[derive(Clone, Copy)]
struct Context {
    max_priority: u16,
    comma_separates: bool,
    bar_separates: bool,
}

impl Context {
    const WHOLE: Self =
        Self { max_priority: MAX_PRIORITY, comma_separates: false, bar_separates: false };
    const ARGUMENT: Self = Self { comma_separates: true, ..Self::WHOLE };
    const ELEMENT: Self = Self { bar_separates: true, ..Self::ARGUMENT };
}

enum Construct {
    Operator { name: Atom, priority: u16 },
    Arguments(Atom),
    List,
    ListTail,
    Brackets,
    Braces,
}

/// A construct that waits for the term being read.
struct Unclosed {
    construct: Construct,
    outer: Context,
    first_part: usize,
}

struct Operand {
    term: Term,
    priority: u16,
}

impl From<Term> for Operand {
    fn from(term: Term) -> Self {
        Self { term, priority: 0 }
    }
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    context: Context,
    open: Vec<Unclosed>,
    /// The finished parts of all open constructs.
    parts: Vec<Term>,
    variables: HashMap<&'a str, Var>,
}

/// Returns the term in `text`, and its named variables.
pub(super) fn parse(text: &str) -> Result<(Term, HashMap<&str, Var>)> {
    let mut parser = Parser {
        lexer: Lexer::new(text)?,
        context: Context::WHOLE,
        open: Vec::new(),
        parts: Vec::new(),
        variables: HashMap::default(),
    };
    let term = parser.parse_term()?;
    parser.parse_end()?;
    Ok((term, parser.variables))
}

/// The methods that return an `Option<Operand>` return `None` when a new term must start next.
impl<'a> Parser<'a> {
    fn parse_term(&mut self) -> Result<Term> {
        let mut operand = None;
        loop {
            operand = match operand {
                None => self.start_term()?,
                Some(Operand { term, priority }) => match self.peek_infix_after(priority) {
                    Some((name, infix)) => self.open_infix(term, name, infix)?,
                    None => match self.open.pop() {
                        Some(open) => self.resume(open, term)?,
                        None => return Ok(term),
                    },
                },
            };
        }
    }

    fn parse_end(&mut self) -> Result<()> {
        match self.lexer.token() {
            Token::End => return Ok(()),
            Token::FullStop => self.lexer.advance()?,
            _ => return Err(self.expected_after_term_error("an operator or the end of the text")),
        }
        match self.lexer.token() {
            Token::End => Ok(()),
            _ => Err(self.lexer.expected_error("the end of the text after the full stop")),
        }
    }

    fn start_term(&mut self) -> Result<Option<Operand>> {
        self.lexer.join_sign()?;
        let term = match self.lexer.token().clone() {
            Token::Literal(term) => term,
            Token::Variable(name) => self.intern_variable(name).into(),
            Token::Name(name) => return self.start_with_name(name),
            Token::Punctuation(bracket @ ('(' | '[' | '{')) => {
                self.lexer.advance()?;
                return match bracket {
                    '[' if self.lexer.is_at(']') => self.start_with_name(Atom::NIL),
                    '{' if self.lexer.is_at('}') => self.start_with_name("{}".into()),
                    '[' => self.open(Construct::List, Context::ELEMENT),
                    '{' => self.open(Construct::Braces, Context::WHOLE),
                    _ => self.open(Construct::Brackets, Context::WHOLE),
                };
            }
            _ => return Err(self.lexer.expected_error("a term")),
        };
        self.lexer.advance()?;
        Ok(Some(term.into()))
    }

    fn start_with_name(&mut self, name: Atom) -> Result<Option<Operand>> {
        let has_arguments = self.lexer.precedes_open_parenthesis();
        self.lexer.advance()?;
        if has_arguments {
            self.lexer.advance()?;
            if self.lexer.skip(')')? {
                return Ok(Some(Term::compound(name, None::<Term>).into()));
            }
            return self.open(Construct::Arguments(name), Context::ARGUMENT);
        }
        match operators::find_prefix(name.as_str()) {
            Some(prefix) if self.is_at_operand() => {
                // Lowering the priority to fit lets `X = \+ a` go without brackets.
                let priority = prefix.priority.min(self.context.max_priority);
                let max_priority = prefix.operand_max.min(priority);
                let inner = Context { max_priority, ..self.context };
                self.open(Construct::Operator { name, priority }, inner)
            }
            _ => Ok(Some(Term::atom(name).into())),
        }
    }

    /// Returns `true` if the prefix operator just read has an operand. Otherwise it is an atom.
    fn is_at_operand(&self) -> bool {
        match self.lexer.token() {
            Token::Literal(_) | Token::Variable(_) | Token::Punctuation('(' | '[' | '{') => true,
            Token::Name(name) => match name.as_str() {
                // `mode-1` is a pair.
                name if operators::is_sign(name) => self.lexer.follows_layout(),
                name => {
                    self.lexer.precedes_open_parenthesis()
                        || operators::find_infix(name).is_none()
                        || operators::find_prefix(name).is_some()
                }
            },
            _ => false,
        }
    }

    fn intern_variable(&mut self, name: &'a str) -> Var {
        if name == "_" {
            return Var::new();
        }
        *self.variables.entry(name).or_insert_with(Var::new)
    }

    fn peek_infix_token(&self) -> Option<(&str, Infix)> {
        let name = match self.lexer.token() {
            Token::Name(name) if name.as_str() != "," => name.as_str(),
            Token::Punctuation(',') if !self.context.comma_separates => ",",
            Token::Punctuation('|') if !self.context.bar_separates => "|",
            _ => return None,
        };
        Some((name, operators::find_infix(name)?))
    }

    fn peek_infix_after(&self, left_priority: u16) -> Option<(Atom, Infix)> {
        let (name, infix) = self.peek_infix_token()?;
        let fits = infix.priority <= self.context.max_priority && left_priority <= infix.left_max;
        fits.then(|| (name.into(), infix))
    }

    fn open_infix(&mut self, left: Term, name: Atom, infix: Infix) -> Result<Option<Operand>> {
        self.lexer.advance()?;
        let inner = Context { max_priority: infix.right_max, ..self.context };
        self.open(Construct::Operator { name, priority: infix.priority }, inner)?;
        self.parts.push(left);
        Ok(None)
    }

    fn open(&mut self, construct: Construct, inner: Context) -> Result<Option<Operand>> {
        if self.open.len() == MAX_DEPTH {
            let problem = format!("the nesting is past the limit of {MAX_DEPTH} levels");
            return Err(self.lexer.limit_error(&problem));
        }
        self.open.push(Unclosed { construct, outer: self.context, first_part: self.parts.len() });
        self.context = inner;
        Ok(None)
    }

    /// Adds `term` to `open`, then continues with its next part or closes it.
    fn resume(&mut self, mut open: Unclosed, term: Term) -> Result<Option<Operand>> {
        let has_next_part = match open.construct {
            Construct::List if self.lexer.skip('|')? => {
                open.construct = Construct::ListTail;
                true
            }
            Construct::List | Construct::Arguments(_) => self.lexer.skip(',')?,
            _ => false,
        };
        if has_next_part {
            self.parts.push(term);
            self.open.push(open);
            return Ok(None);
        }
        self.skip_closer(&open.construct)?;
        self.context = open.outer;
        let earlier = self.parts.drain(open.first_part..);
        let prepend = |tail, head| Term::cons(head, tail);
        Ok(Some(match open.construct {
            Construct::Operator { name, priority } => {
                Operand { term: Term::compound(name, earlier.chain([term])), priority }
            }
            Construct::Arguments(name) => Term::compound(name, earlier.chain([term])).into(),
            Construct::List => earlier.chain([term]).rfold(Term::nil(), prepend).into(),
            Construct::ListTail => earlier.rfold(term, prepend).into(),
            Construct::Brackets => term.into(),
            Construct::Braces => Term::compound("{}", [term]).into(),
        }))
    }

    fn skip_closer(&mut self, construct: &Construct) -> Result<()> {
        let (closer, expected) = match construct {
            Construct::Operator { .. } => return Ok(()),
            Construct::Arguments(_) => (')', ", or )"),
            Construct::List => (']', ", or | or ]"),
            Construct::ListTail => (']', "]"),
            Construct::Brackets => (')', "an operator or )"),
            Construct::Braces => ('}', "an operator or }"),
        };
        if self.lexer.skip(closer)? {
            Ok(())
        } else {
            Err(self.expected_after_term_error(expected))
        }
    }

    fn expected_after_term_error(&self, expected: &str) -> Error {
        self.lexer.expected_error(match self.peek_infix_token() {
            Some(_) => "brackets between operators of the same priority",
            None => expected,
        })
    }
}
