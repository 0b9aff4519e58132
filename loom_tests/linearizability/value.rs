//! Plain representations of terms and results, which the models can compare and hash.

use std::cell::RefCell;
use std::collections::HashSet;
use std::fmt;
use std::sync::{Arc, LazyLock, Mutex};

use crate::error::{Error, ErrorKind, Result};
use crate::term::{Handle, Object, Term, View};

/// One of each kind that a slot, a bag or a store represents differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Free,
    Integer(i64),
    /// An integer that needs more than 64 bits.
    BigInteger(i128),
    FloatBits(u64),
    /// A digit, which fits in a slot's word.
    ShortAtom(u8),
    LongAtom(u8),
    /// `t(N)`.
    Ground(i64),
    /// `t(N, _)`.
    Open(i64),
    /// `Cost-t(Payload)` or `Cost-Payload`. The cost is half the first number, and a float if that
    /// is odd.
    Pair(i8, u8),
    /// A term too large for a thread's own copy.
    Large(i64),
    /// A handle to a host's object.
    Object(i64),
    /// An atom that does not consist of digits.
    Atom(&'static str),
    String(&'static str),
    /// Any other compound term with one argument.
    Unary(&'static str, &'static Value),
}

/// Returns a copy of `item` that is never freed, so that [`Value`] can be `Copy`.
fn intern<T: ?Sized + Eq + std::hash::Hash>(
    interned: &Mutex<HashSet<&'static T>>,
    item: &T,
    to_box: fn(&T) -> Box<T>,
) -> &'static T {
    let mut interned = interned.lock().unwrap();
    interned.get(item).copied().unwrap_or_else(|| {
        let leaked = &*Box::leak(to_box(item));
        interned.insert(leaked);
        leaked
    })
}

pub fn intern_text(text: &str) -> &'static str {
    static TEXTS: LazyLock<Mutex<HashSet<&str>>> = LazyLock::new(Mutex::default);
    intern(&TEXTS, text, |text| text.into())
}

impl Value {
    pub const fn float(float: f64) -> Self {
        Self::FloatBits(float.to_bits())
    }

    pub fn unary(name: &str, argument: Self) -> Self {
        static ARGUMENTS: LazyLock<Mutex<HashSet<&Value>>> = LazyLock::new(Mutex::default);
        Self::Unary(intern_text(name), intern(&ARGUMENTS, &argument, |value| Box::new(*value)))
    }

    pub fn integer(integer: i128) -> Self {
        integer.try_into().map_or(Self::BigInteger(integer), Self::Integer)
    }

    pub fn cost(halves: i8) -> Self {
        match halves % 2 {
            0 => Self::Integer((halves / 2).into()),
            _ => Self::float(f64::from(halves) / 2.0),
        }
    }

    pub fn is_ground(self) -> bool {
        match self {
            Self::Free | Self::Open(_) => false,
            Self::Unary(_, argument) => argument.is_ground(),
            _ => true,
        }
    }

    /// Returns the number that distinguishes it from other values of its variant.
    pub fn number(self) -> i64 {
        match self {
            Self::Free | Self::Atom(_) | Self::String(_) | Self::Unary(..) => 0,
            Self::BigInteger(number) => number as i64,
            Self::FloatBits(bits) => f64::from_bits(bits) as i64,
            Self::ShortAtom(digit) | Self::LongAtom(digit) | Self::Pair(_, digit) => digit.into(),
            Self::Integer(number)
            | Self::Ground(number)
            | Self::Open(number)
            | Self::Large(number)
            | Self::Object(number) => number,
        }
    }

    /// What the tests' `update` closures do. It moves a value into, out of and within each state.
    pub fn updated(self) -> Option<Self> {
        match self {
            Self::Free | Self::FloatBits(_) => None,
            Self::Integer(number) | Self::Large(number) => Some(Self::Ground(number)),
            Self::Ground(number) if number % 4 != 3 => Some(Self::Ground(number.wrapping_add(1))),
            Self::ShortAtom(digit) => Some(Self::LongAtom(digit)),
            Self::LongAtom(digit) => Some(Self::Object(digit.into())),
            _ => Some(Self::Integer(self.number())),
        }
    }
}

/// Its strong count is one more than the number of live objects of its trial.
pub type LiveObjectCounter = Arc<()>;

thread_local! {
    pub static LIVE_OBJECTS: RefCell<LiveObjectCounter> = RefCell::default();
    static PADDING: Term = Term::string("x".repeat(4096));
}

pub struct HostObject {
    pub number: i64,
    pub _live_objects: LiveObjectCounter,
}

impl Object for HostObject {
    fn kind(&self) -> &'static str {
        "object"
    }

    fn identity(&self) -> Option<usize> {
        Some(self.number as usize)
    }
}

const DIGITS: &str = "0123456789";
const LONG_ATOM_REPEATS: usize = 160;

impl From<Value> for Term {
    fn from(value: Value) -> Self {
        let text = |digit: u8| &DIGITS[digit.into()..=digit.into()];
        match value {
            Value::Free => Term::var(),
            Value::Integer(number) => number.into(),
            Value::BigInteger(number) => number.into(),
            Value::FloatBits(bits) => f64::from_bits(bits).into(),
            Value::ShortAtom(digit) => Term::atom(text(digit)),
            Value::LongAtom(digit) => Term::atom(text(digit).repeat(LONG_ATOM_REPEATS).as_str()),
            Value::Ground(number) => Term::compound("t", [number]),
            Value::Open(number) => Term::compound("t", [number.into(), Term::var()]),
            Value::Pair(halves, payload) => {
                Term::compound("-", [Value::cost(halves), Value::Ground(payload.into())])
            }
            Value::Large(number) => Term::compound("l", [number.into(), PADDING.with(Term::clone)]),
            Value::Atom(name) => Term::atom(name),
            Value::String(text) => Term::string(text),
            Value::Unary(name, argument) => Term::compound(name, [*argument]),
            Value::Object(number) => Handle::new(HostObject {
                number,
                _live_objects: LIVE_OBJECTS.with_borrow(Arc::clone),
            })
            .into(),
        }
    }
}

impl From<&Term> for Value {
    fn from(term: &Term) -> Self {
        let number = |term: &Term| Self::from(term).number();
        match (term.view(), term.functor().map(|(name, args)| (name.as_str(), args))) {
            (View::Var(_), _) => Self::Free,
            (View::Integer(number), _) => Self::Integer(number),
            (View::BigInteger(number), _) => Self::BigInteger(number.try_into().unwrap()),
            (View::Float(float), _) => Self::float(float),
            (View::String(text), _) => Self::String(intern_text(text)),
            (View::Handle(_), _) => Self::Object(term.as_object::<HostObject>().unwrap().number),
            (_, Some((name, []))) => match (name.len(), name[..1].parse()) {
                (1, Ok(digit)) => Self::ShortAtom(digit),
                (LONG_ATOM_REPEATS, Ok(digit)) => Self::LongAtom(digit),
                _ => Self::Atom(intern_text(name)),
            },
            (_, Some(("t", [first]))) => Self::Ground(number(first)),
            (_, Some(("t", [first, _]))) => Self::Open(number(first)),
            (_, Some(("l", [first, _]))) => Self::Large(number(first)),
            (_, Some((name, [argument]))) => Self::unary(name, argument.into()),
            (_, Some(("-", [cost, payload]))) => {
                Self::Pair((2.0 * cost.to_float().unwrap()) as i8, number(payload) as u8)
            }
            _ => panic!("{term} was never stored"),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Integer(number) => write!(out, "{number}"),
            Self::BigInteger(number) => write!(out, "{number}"),
            Self::FloatBits(bits) => write!(out, "{:?}", f64::from_bits(bits)),
            Self::ShortAtom(digit) => write!(out, "'{digit}'"),
            Self::Pair(halves, payload) => write!(out, "{}-{payload}", Self::cost(halves)),
            Self::Atom(name) => out.write_str(name),
            Self::Unary(name, argument) => write!(out, "{name}({argument})"),
            _ => write!(out, "{self:?}"),
        }
    }
}

/// Any term, as `Reader::cost` asks for it.
pub struct Cost(Value);

impl TryFrom<&Term> for Cost {
    type Error = Error;

    fn try_from(term: &Term) -> Result<Self> {
        Ok(Self(term.into()))
    }
}

/// What an operation returned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    Done,
    Flag(bool),
    Nothing,
    One(Value),
    Many(Vec<Value>),
    Error(ErrorKind),
    /// A waiter stayed parked after the change that it waited for. No model returns this.
    LostWakeup,
}

impl Reply {
    pub fn values(&self) -> &[Value] {
        match self {
            Self::One(value) => std::slice::from_ref(value),
            Self::Many(values) => values,
            _ => &[],
        }
    }
}

impl fmt::Display for Reply {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nothing => out.write_str("none"),
            Self::One(value) => write!(out, "{value}"),
            Self::Many(values) => {
                write!(out, "[{}]", Vec::from_iter(values.iter().map(Value::to_string)).join(", "))
            }
            Self::Error(kind) => write!(out, "error {}", *kind as u32),
            _ => write!(out, "{self:?}"),
        }
    }
}

macro_rules! reply_from {
    ($($source:ty => $convert:expr,)*) => {$(
        impl From<$source> for Reply {
            fn from(result: $source) -> Self {
                $convert(result)
            }
        }
    )*};
}

reply_from! {
    () => |()| Self::Done,
    bool => Self::Flag,
    Value => Self::One,
    i64 => |number| Self::One(Value::Integer(number)),
    u8 => |byte| Self::from(i64::from(byte)),
    f64 => |float| Self::One(Value::float(float)),
    Cost => |Cost(value)| Self::One(value),
    usize => |count| Self::from(count as i64),
    Term => |term| Self::One(Value::from(&term)),
    Vec<Term> => |terms: Vec<Term>| Self::Many(terms.iter().map(Value::from).collect()),
    Vec<Value> => Self::Many,
    Vec<(Term, Term)> => |pairs: Vec<_>| Self::from(Vec::from_iter(pairs.into_iter().flat_map(<[Term; 2]>::from))),
    ErrorKind => Self::Error,
}

impl<T: Into<Reply>> From<Option<T>> for Reply {
    fn from(result: Option<T>) -> Self {
        result.map_or(Self::Nothing, Into::into)
    }
}

impl<T: Into<Reply>> From<Result<T>> for Reply {
    fn from(result: Result<T>) -> Self {
        result.map_or_else(|error| error.kind().into(), Into::into)
    }
}
