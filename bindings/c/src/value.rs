//! The top of a term as a C struct, and the host's objects.

use std::ffi::c_void;
use std::ptr;

use nonlogical::{Atom, Object, Term, View};

use crate::pointers::HostPointer;

/// The type of a term.
#[repr(C)]
pub enum Type {
    /// An unbound variable. A variable or an element that was never set has this type.
    Variable,
    /// An integer that fits in 64 bits.
    Integer,
    Float,
    /// Bytes or text: bytes are a string whose characters are all at most 255.
    String,
    /// The empty list is the atom `[]`.
    Atom,
    /// A list cell is `'.'(Head, Tail)`.
    Compound,
    /// A host object, from `nlg_term_new_object`.
    Object,
    /// A shelf, bag, store, record or record entry. Keep it as an opaque term.
    Handle,
    /// A big integer or a rational. Convert it with `nlg_term_format` and `nlg_term_parse`.
    BigNumber,
}

/// The top of a term. It owns nothing. The fields that do not apply to `type` are 0 or NULL.
#[repr(C)]
pub struct Value {
    r#type: Type,
    /// The term itself, for every type.
    term: *const Term,
    /// For NLG_TYPE_INTEGER.
    integer: i64,
    /// For NLG_TYPE_FLOAT.
    floating: f64,
    /// For NLG_TYPE_STRING: one byte for each character, not aligned or NUL-terminated. NULL if a
    /// character is above 255. For UTF-8 use `nlg_term_get_text`.
    bytes: *const c_void,
    /// The number of `bytes`.
    length: usize,
    /// For NLG_TYPE_ATOM the atom, and for NLG_TYPE_COMPOUND its name.
    name: *const Atom,
    /// For NLG_TYPE_COMPOUND. See `nlg_term_get_argument`.
    arity: usize,
    /// For NLG_TYPE_OBJECT.
    object: *mut c_void,
}

impl Value {
    #[inline]
    pub(crate) fn new(term: &Term) -> Self {
        let of_type = |r#type| Self {
            r#type,
            term,
            integer: 0,
            floating: 0.0,
            bytes: ptr::null(),
            length: 0,
            name: ptr::null(),
            arity: 0,
            object: ptr::null_mut(),
        };
        if let Some(integer) = term.as_integer() {
            return Self { integer, ..of_type(Type::Integer) };
        }
        // This precedes `view`, which would encode the bytes as UTF-8.
        if let Some(bytes) = term.as_bytes() {
            let (bytes, length) = (bytes.as_ptr().cast(), bytes.len());
            return Self { bytes, length, ..of_type(Type::String) };
        }
        match term.view() {
            View::Var(_) => of_type(Type::Variable),
            View::Float(floating) => Self { floating, ..of_type(Type::Float) },
            View::String(_) => of_type(Type::String),
            View::Atom(name) => Self { name, ..of_type(Type::Atom) },
            View::Compound(compound) => {
                let (name, arity) = (compound.name(), compound.args().len());
                Self { name, arity, ..of_type(Type::Compound) }
            }
            View::BigInteger(_) | View::Rational(_) => of_type(Type::BigNumber),
            _ => match term.as_object::<HostObject>() {
                Some(host) => Self { object: host.pointer.get(), ..of_type(Type::Object) },
                None => of_type(Type::Handle),
            },
        }
    }
}

pub(crate) struct HostObject {
    pub(crate) pointer: HostPointer,
    pub(crate) release: Option<extern "C" fn(*mut c_void)>,
}

impl Object for HostObject {
    fn kind(&self) -> &'static str {
        "object"
    }
}

impl Drop for HostObject {
    fn drop(&mut self) {
        if let Some(release) = self.release {
            release(self.pointer.get());
        }
    }
}
