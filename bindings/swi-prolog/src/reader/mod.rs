//! Read access to Prolog's terms, and the one traversal over them.
//!
//! [`PortableReader`] calls the foreign interface, and works on every version. [`InPlaceReader`]
//! reads the stacks directly, on the few versions whose layout is tested.

mod in_place;
mod portable;

use std::mem;

pub use in_place::InPlaceReader;
pub use portable::{PortableReader, check_identities};

use crate::error::{CallError, Unconvertible};
use crate::ffi::{Functor, Symbol, TermRef, Word};
use crate::host;

/// The type of a term.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A variable without attributes.
    Variable,
    Attributed,
    Float,
    /// A plain integer. Every one of up to 56 bits has this kind.
    Integer(i64),
    /// A larger integer, or a rational.
    BigNumber,
    /// An integer made by `PL_put_pointer`, which is not identical to the plain integer.
    Pointer(usize),
    String,
    Symbol(Symbol),
    Compound,
}

impl TermRef {
    #[inline(always)]
    pub fn kind(self) -> Kind {
        if host::reads_in_place() {
            in_place::decode(self.identity())
        } else {
            portable::classify(self)
        }
    }

    /// Like [`kind`](Self::kind), for a caller that has just read the term's `identity`.
    #[inline(always)]
    pub fn kind_with_identity(self, identity: Word) -> Kind {
        if host::reads_in_place() { in_place::decode(identity) } else { portable::classify(self) }
    }
}

/// A subterm. It is valid only with the reader that returned it, and only until another argument of
/// one of its ancestors is read.
#[derive(Clone, Copy)]
pub struct Node(usize);

/// Access to one term. Nothing may allocate on Prolog's stacks while a reader is in use.
pub trait TermReader: Sized {
    fn root(&self) -> Node;

    fn kind(&self, node: Node) -> Kind;

    /// Returns the [identity](TermRef::identity) of a node that is not a variable.
    fn identity(&self, node: Node) -> Word;

    /// Returns a number that only this variable has. It is unrelated to the other identities.
    fn variable_id(&self, node: Node) -> Result<usize, CallError>;

    /// Returns the functor and the arity. Panics if `node` is not compound.
    fn functor(&self, node: Node) -> (Functor, usize);

    /// Returns a reference to `node`, which is valid until the next call of this method.
    fn term_ref(&self, node: Node) -> TermRef;

    /// Returns a reference that the caller may overwrite. [`term_ref`](Self::term_ref) may too.
    fn scratch(&self) -> TermRef;

    /// Returns the argument at `position`, counted from 1. `consumes_node` invalidates `node`.
    ///
    /// # Safety
    /// `node` is a compound term with such an argument.
    unsafe fn arg_unchecked(
        &self,
        node: Node,
        position: usize,
        consumes_node: bool,
    ) -> Result<Node, CallError>;

    /// Returns the argument at `position`, counted from 1. Panics if there is none.
    fn arg(&self, node: Node, position: usize) -> Result<Node, CallError> {
        assert!((1..=self.functor(node).1).contains(&position));
        // SAFETY: checked above.
        unsafe { self.arg_unchecked(node, position, false) }
    }

    /// Folds the subterm `root` bottom-up, at any depth. `root` stays valid.
    ///
    /// The caller provides `path`, so that a small term needs no allocation.
    #[inline(always)]
    fn fold<V: Visitor>(
        &self,
        visitor: &mut V,
        path: &mut Vec<Ancestor<V::State>>,
        root: Node,
    ) -> Result<V::Output, CallError> {
        if let Some(output) = visitor.try_leaf(root)? {
            return Ok(output);
        }
        path.clear();
        let mut current = Ancestor::enter(self, visitor, root)?;
        loop {
            while current.visited_count == current.arity {
                let output = visitor.leave(current.state, current.identity);
                let Some(parent) = path.pop() else { return Ok(output) };
                current = parent;
                visitor.add_argument(&mut current.state, output);
            }
            current.visited_count += 1;
            let is_last_use = current.visited_count == current.arity && !path.is_empty();
            // SAFETY: `visited_count` is at most the arity.
            let node =
                unsafe { self.arg_unchecked(current.node, current.visited_count, is_last_use)? };
            if let Some(output) = visitor.try_leaf(node)? {
                visitor.add_argument(&mut current.state, output);
                continue;
            }
            path.push(mem::replace(&mut current, Ancestor::enter(self, visitor, node)?));
            // Floyd's cycle detection: a path into a cycle repeats itself.
            if path[path.len() / 2].identity == current.identity {
                return Err(Unconvertible::Cyclic.into_error(self.term_ref(root)));
            }
        }
    }
}

/// The callbacks of [`TermReader::fold`].
pub trait Visitor {
    type Output;
    /// The state of a compound term whose arguments are being visited.
    type State;

    /// Returns `None` for a compound term that must be entered. Returning the output for one that
    /// was visited before keeps the traversal linear in a term with shared subterms.
    fn try_leaf(&mut self, node: Node) -> Result<Option<Self::Output>, CallError>;
    fn enter(
        &mut self,
        node: Node,
        functor: Functor,
        arity: usize,
    ) -> Result<Self::State, CallError>;
    fn add_argument(&mut self, state: &mut Self::State, argument: Self::Output);
    fn leave(&mut self, state: Self::State, identity: Word) -> Self::Output;
}

/// A compound term on the path from the root to the current node.
pub struct Ancestor<State> {
    state: State,
    node: Node,
    identity: Word,
    arity: usize,
    visited_count: usize,
}

impl<State> Ancestor<State> {
    #[inline(always)]
    fn enter(
        reader: &impl TermReader,
        visitor: &mut impl Visitor<State = State>,
        node: Node,
    ) -> Result<Self, CallError> {
        let ((functor, arity), identity) = (reader.functor(node), reader.identity(node));
        let state = visitor.enter(node, functor, arity)?;
        Ok(Self { state, node, identity, arity, visited_count: 0 })
    }
}

/// Evaluates `$body`, a `Result<_, CallError>`, with this host's reader for `$term`.
///
/// `$body` may be evaluated more than once. The macro must be used in an `unsafe` block, whose
/// condition is that `$body` allocates nothing on Prolog's stacks, not even a term reference.
macro_rules! read_term {
    ($term:expr, |$reader:ident| $body:expr) => {
        if crate::host::reads_in_place() {
            crate::reader::InPlaceReader::run($term, |$reader| $body)
        } else {
            crate::reader::PortableReader::run($term, |$reader| $body)
        }
    };
}
pub(crate) use read_term;
