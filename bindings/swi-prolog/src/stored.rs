//! A stored term, as an object that is opaque to the core.

use std::ptr::NonNull;

use nonlogical::{Handle, Object, Term};

use crate::analysis::Summary;
use crate::error::CallError;
use crate::ffi::{self, PendingException, TermRef};
use crate::prolog::{has_exception, raise_out_of_memory, raise_stack_overflow};
use crate::reader::{Kind, Node, TermReader};

pub struct StoredTerm {
    pub representation: Representation,
    pub summary: Summary,
    /// The approximate size of a copy on the stacks.
    pub cell_count: usize,
    /// Only a large term has one, because a small term is as fast to copy.
    pub prefix: Option<Box<TermPrefix>>,
}

/// Both variants keep the term's atoms and functors alive, so the thread that drops one must have
/// an engine.
pub enum Representation {
    Recorded(RecordedTerm),
    /// Converted node by node, down to subterms that are recorded. Its variables are its own.
    Nodes(Term),
}

impl StoredTerm {
    /// Returns the stored term that `value` is, or that is the payload of the pair `value`.
    pub fn find_in(value: &Term) -> Option<&Self> {
        value.as_compound().and_then(|pair| pair.args().last()).unwrap_or(value).as_object()
    }

    /// Returns `true` if `value` has a stored term whose summary has any of `flags`.
    pub fn has_any(value: &Term, flags: usize) -> bool {
        Self::find_in(value).is_some_and(|stored| stored.summary.has_any(flags))
    }
}

impl From<StoredTerm> for Term {
    fn from(stored: StoredTerm) -> Self {
        Handle::new(stored).into()
    }
}

impl Object for StoredTerm {
    fn kind(&self) -> &'static str {
        "term"
    }
}

/// A term in the compact format of Prolog's recorded database.
pub struct RecordedTerm(NonNull<ffi::Record>);

// SAFETY: a record belongs to no engine.
unsafe impl Send for RecordedTerm {}
// SAFETY: `PL_recorded` only reads it.
unsafe impl Sync for RecordedTerm {}

impl RecordedTerm {
    pub fn new(term: TermRef) -> Result<Self, PendingException> {
        ffi::PL_record(term).map(Self).ok_or_else(raise_out_of_memory)
    }

    pub fn copy_to(&self, target: TermRef) -> Result<(), PendingException> {
        // SAFETY: the record is live.
        if unsafe { ffi::PL_recorded(self.0, target) }.is_true() {
            return Ok(());
        }
        // SWI-Prolog 9 reports a stack overflow without raising it.
        Err(if has_exception() { PendingException } else { raise_stack_overflow() })
    }
}

impl Drop for RecordedTerm {
    fn drop(&mut self) {
        // SAFETY: the record is not used again, and no value outlives the atoms in `PL_cleanup`.
        unsafe { ffi::PL_erase(self.0) }
    }
}

/// The top levels of a term. Like a clause index, it detects most mismatches without a copy.
pub struct TermPrefix {
    /// A functor or the hash of a constant. `None` for a variable.
    key: Option<u64>,
    leading_args: Box<[TermPrefix]>,
}

impl TermPrefix {
    /// Returns the prefix of `node`, with at most `max_args` arguments over all levels.
    pub fn new(reader: &impl TermReader, node: Node, max_args: usize) -> Result<Self, CallError> {
        let (key, arity) = get_key_and_arity(reader, node);
        let arg_count = arity.min(max_args);
        let leading_args = (1..=arg_count)
            .map(|position| {
                Self::new(reader, reader.arg(node, position)?, max_args / arg_count - 1)
            })
            .collect::<Result<_, _>>()?;
        Ok(Self { key, leading_args })
    }

    /// Returns `true` if the prefix proves that its term does not unify with `node`.
    pub fn cannot_unify(&self, reader: &impl TermReader, node: Node) -> Result<bool, CallError> {
        let (key, arity) = get_key_and_arity(reader, node);
        if self.key != key {
            return Ok(self.key.is_some() && key.is_some());
        }
        for (position, prefix) in (1..=arity).zip(&self.leading_args) {
            if prefix.cannot_unify(reader, reader.arg(node, position)?)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn get_key_and_arity(reader: &impl TermReader, node: Node) -> (Option<u64>, usize) {
    match reader.kind(node) {
        Kind::Variable | Kind::Attributed => (None, 0),
        Kind::Compound => {
            let (functor, arity) = reader.functor(node);
            (Some(functor.to_word() as u64), arity)
        }
        kind => (Some(Summary::from_leaf(reader, node, kind).hash), 0),
    }
}
