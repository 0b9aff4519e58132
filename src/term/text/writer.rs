//! A term to tokens, with what is left to write on the heap.

use std::{fmt, ptr};

use num_bigint::BigInt;

use super::operators::{self, ARGUMENT_PRIORITY, Infix, MAX_PRIORITY, Prefix};
use super::output::{Output, WriteResult};
use crate::term::{Atom, Compound, HashMap, Term, Var, View};

/// An integer up to this size is quick to convert to digits.
const MAX_UNCACHED_BITS: u64 = 1024;

enum Task<'a> {
    /// A term, in brackets if its priority is above this one.
    Term(&'a Term, u16),
    /// The same beside an operator, where an atom that is an operator takes brackets too.
    Operand(&'a Term, u16),
    InfixOperator(&'a str),
    LaterArguments(&'a [Term]),
    ListTail(&'a Term),
    Close(&'static str),
}

enum Notation<'a> {
    List(&'a Term, &'a Term),
    Braces(&'a Term),
    Prefix(Prefix, &'a Term),
    Infix(Infix, &'a Term, &'a Term),
    Functional,
}

impl<'a> Notation<'a> {
    fn choose(compound: &'a Compound) -> Self {
        let operator = match (compound.name().as_str(), compound.args()) {
            (".", [head, tail]) => return Self::List(head, tail),
            ("{}", [inner]) => return Self::Braces(inner),
            (name, [left, right]) => {
                operators::find_infix(name).map(|op| Self::Infix(op, left, right))
            }
            (name, [operand]) => operators::find_prefix(name)
                .filter(|prefix| !is_clearer_as_argument(name, *prefix, operand))
                .map(|prefix| Self::Prefix(prefix, operand)),
            _ => None,
        };
        operator.unwrap_or(Self::Functional)
    }

    fn priority(&self) -> u16 {
        match self {
            Self::Prefix(prefix, _) => prefix.priority,
            Self::Infix(infix, ..) => infix.priority,
            _ => 0,
        }
    }
}

/// Returns `true` if `name(operand)` is clearer than operator notation: `-(1)` and `-(a+b)` are
/// clearer than `- 1` and `- (a+b)`.
fn is_clearer_as_argument(name: &str, prefix: Prefix, operand: &Term) -> bool {
    match operand.view() {
        View::Integer(_) | View::BigInteger(_) | View::Rational(_) | View::Float(_) => {
            operators::is_sign(name)
        }
        View::Atom(atom) => operators::is_operator(atom.as_str()),
        View::Compound(inner) if inner.args().len() == 2 => {
            operators::find_infix(inner.name().as_str()).is_some_and(|op| {
                prefix.operand_max < op.priority && op.priority <= ARGUMENT_PRIORITY
            })
        }
        _ => false,
    }
}

pub(super) struct Writer<'a, W> {
    pub output: Output<W>,
    tasks: Vec<Task<'a>>,
    variable_numbers: HashMap<Var, usize>,
    /// Decimal digits by address, so that a long integer that is shared is converted once.
    long_digits: HashMap<*const BigInt, String>,
}

impl<'a, W: fmt::Write> Writer<'a, W> {
    /// Creates a writer that stops after `limit` bytes.
    pub fn new(sink: W, limit: usize) -> Self {
        Self {
            output: Output::new(sink, limit),
            tasks: Vec::new(),
            variable_numbers: HashMap::default(),
            long_digits: HashMap::default(),
        }
    }

    pub fn write(&mut self, term: &'a Term, max_priority: u16) -> WriteResult {
        self.write_term(term, max_priority)?;
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Term(term, max_priority) => self.write_term(term, max_priority),
                Task::Operand(term, max_priority) => self.write_operand(term, max_priority),
                Task::InfixOperator(name) => self.output.write_infix_operator(name),
                Task::LaterArguments(args) => self.write_arguments(",", args),
                Task::ListTail(tail) => self.write_list_tail(tail),
                Task::Close(bracket) => self.output.write_plain(bracket),
            }?;
        }
        Ok(())
    }

    fn write_operand(&mut self, term: &'a Term, max_priority: u16) -> WriteResult {
        if term.as_atom().is_some_and(|atom| operators::is_operator(atom.as_str())) {
            self.open_bracket("(", ")")?;
        }
        self.write_term(term, max_priority)
    }

    fn write_term(&mut self, term: &'a Term, max_priority: u16) -> WriteResult {
        match term.view() {
            View::Var(var) => {
                let next = self.variable_numbers.len() + 1;
                let number = self.variable_numbers.entry(var).or_insert(next);
                self.output.write_token(&format!("_{number}"))
            }
            View::Atom(atom) => self.output.write_atom(atom.as_str()),
            View::Integer(value) => self.output.write_token(&value.to_string()),
            View::BigInteger(value) => self.write_big_integer(value),
            View::Rational(value) => {
                self.write_big_integer(value.numerator())?;
                self.output.write_plain("_")?;
                self.write_big_integer(value.denominator())
            }
            View::Float(value) => self.output.write_token(&format_float(value)),
            View::String(text) => self.output.write_quoted(text, "\""),
            View::Handle(handle) => self.output.write_token(&handle.to_string()),
            View::Compound(compound) => self.write_compound(compound, max_priority),
        }
    }

    fn write_big_integer(&mut self, value: &'a BigInt) -> WriteResult {
        let bits = value.bits();
        if bits <= MAX_UNCACHED_BITS {
            return self.output.write_token(&value.to_string());
        }
        // Even the leading digits take a whole conversion, so skip one that cannot fit.
        if bits / 4 > self.output.remaining_bytes() as u64 {
            return self.output.write_token(&format!("<integer of {bits} bits>"));
        }
        let digits = self.long_digits.entry(ptr::from_ref(value));
        self.output.write_token(digits.or_insert_with(|| value.to_string()))
    }

    fn write_compound(&mut self, compound: &'a Compound, max_priority: u16) -> WriteResult {
        let name = compound.name().as_str();
        let notation = match Notation::choose(compound) {
            // Descending left operands writes nothing, so the limit alone would not stop it.
            Notation::Infix(..) if self.tasks.len() > self.output.remaining_bytes() + 2 => {
                Notation::Functional
            }
            notation => notation,
        };
        if notation.priority() > max_priority {
            self.open_bracket("(", ")")?;
        }
        match notation {
            Notation::List(head, tail) => self.write_element("[", head, tail),
            Notation::Braces(inner) => {
                self.open_bracket("{", "}")?;
                self.tasks.push(Task::Term(inner, MAX_PRIORITY));
                Ok(())
            }
            Notation::Prefix(prefix, operand) => {
                self.tasks.push(Task::Operand(operand, prefix.operand_max));
                self.output.write_prefix_operator(name)
            }
            Notation::Infix(infix, left, right) => {
                self.tasks.push(Task::Operand(right, infix.right_max));
                self.tasks.push(Task::InfixOperator(name));
                self.tasks.push(Task::Operand(left, infix.left_max));
                Ok(())
            }
            Notation::Functional => {
                match name {
                    "[]" => self.output.write_quoted(name, "'")?,
                    _ => self.output.write_atom(name)?,
                }
                self.output.write_plain("(")?;
                self.write_arguments("", compound.args())
            }
        }
    }

    fn open_bracket(&mut self, opener: &str, closer: &'static str) -> WriteResult {
        self.tasks.push(Task::Close(closer));
        self.output.write_token(opener)
    }

    fn write_arguments(&mut self, separator: &str, args: &'a [Term]) -> WriteResult {
        let Some((first, later)) = args.split_first() else {
            return self.output.write_plain(")");
        };
        self.tasks.extend([Task::LaterArguments(later), Task::Term(first, ARGUMENT_PRIORITY)]);
        self.output.write_plain(separator)
    }

    fn write_element(&mut self, separator: &str, head: &'a Term, tail: &'a Term) -> WriteResult {
        self.tasks.extend([Task::ListTail(tail), Task::Term(head, ARGUMENT_PRIORITY)]);
        self.output.write_plain(separator)
    }

    fn write_list_tail(&mut self, tail: &'a Term) -> WriteResult {
        if let Some((head, tail)) = tail.as_cons() {
            return self.write_element(",", head, tail);
        }
        if tail.as_atom() == Some(&Atom::NIL) {
            return self.output.write_plain("]");
        }
        self.open_bracket("|", "]")?;
        self.tasks.push(Task::Term(tail, ARGUMENT_PRIORITY));
        Ok(())
    }
}

/// Returns the shortest text that reads back as the same bits.
fn format_float(value: f64) -> String {
    if !value.is_finite() {
        // Clearing the exponent's top bit keeps the sign and the payload, in 1.0..2.0.
        let payload = f64::from_bits(value.to_bits() & !(1 << 62));
        return format!("{payload:?}{}", if value.is_nan() { "NaN" } else { "Inf" });
    }
    let text = format!("{value:?}");
    if text.contains('.') { text } else { text.replace('e', ".0e") }
}
