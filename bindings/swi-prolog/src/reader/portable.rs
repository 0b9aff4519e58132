//! Reads terms through the foreign interface, with no knowledge of their layout.
//!
//! Creating a term reference may move the stacks, which changes every identity. So the reader takes
//! its references from a pool that it creates first, and restarts with a larger pool if that runs
//! out. It needs one for each level of nesting, last arguments excepted, and one for each variable
//! that it is asked to identify.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::{Kind, Node, TermReader};
use crate::error::{CallError, ErrorCause};
use crate::ffi::{self, Functor, PendingException, TermRef, Word};
use crate::host;
use crate::prolog::{TermRefs, get_nil};

const INITIAL_POOL_SIZE: usize = 16;
const POOL_GROWTH_FACTOR: usize = 4;

pub(super) fn classify(term: TermRef) -> Kind {
    match ffi::PL_term_type(term) {
        ffi::PL_TERM | ffi::PL_LIST_PAIR | ffi::PL_DICT => Kind::Compound,
        ffi::PL_INTEGER => {
            if host::has_pointer_integers()
                && let Some(pointer) = term.get(ffi::PL_get_pointer)
            {
                return Kind::Pointer(pointer.expose_provenance());
            }
            term.get(ffi::PL_get_int64).map_or(Kind::BigNumber, Kind::Integer)
        }
        ffi::PL_ATOM | ffi::PL_NIL | ffi::PL_BLOB => {
            Kind::Symbol(term.get(ffi::PL_get_atom).expect("the term is a symbol"))
        }
        ffi::PL_VARIABLE if ffi::PL_is_attvar(term).is_true() => Kind::Attributed,
        ffi::PL_VARIABLE => Kind::Variable,
        ffi::PL_FLOAT => Kind::Float,
        ffi::PL_RATIONAL => Kind::BigNumber,
        ffi::PL_STRING => Kind::String,
        unknown => panic!("PL_term_type() returned the unknown type {unknown}"),
    }
}

/// Returns `true` if [`TermRef::identity`] behaves as its documentation says.
pub fn check_identities() -> Result<bool, PendingException> {
    let [nil, first, second, list, head, tail] = TermRefs::new_array()?;
    ffi::PL_put_atom(nil, get_nil());
    ffi::PL_cons_list(first, nil, nil).check()?;
    ffi::PL_cons_list(second, nil, nil).check()?;
    ffi::PL_cons_list(list, first, second).check()?;
    Ok(ffi::PL_get_arg_sz(1, list, head).is_true()
        && ffi::PL_get_arg_sz(2, list, tail).is_true()
        && (head.identity(), tail.identity()) == (first.identity(), second.identity())
        && first.identity() != second.identity()
        && nil.identity() == get_nil().to_word())
}

/// A variable in the pool. Variables are in the standard order of terms.
struct PooledVariable {
    term: TermRef,
    pool_index: usize,
}

impl Ord for PooledVariable {
    fn cmp(&self, other: &Self) -> Ordering {
        ffi::PL_compare(self.term, other.term).cmp(&0)
    }
}

impl PartialOrd for PooledVariable {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for PooledVariable {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for PooledVariable {}

/// Its [`Node`] is an index into the pool, or 0 for the root.
pub struct PortableReader {
    root: TermRef,
    /// Index 0 is the scratch reference. Nodes grow from the start, and variables from the end.
    pool: TermRefs,
    variables: RefCell<BTreeSet<PooledVariable>>,
}

impl PortableReader {
    /// Calls `callback` until the pool is large enough for it.
    ///
    /// # Safety
    /// `callback` allocates nothing on Prolog's stacks.
    #[inline(never)]
    pub unsafe fn run<R>(
        root: TermRef,
        mut callback: impl FnMut(&Self) -> Result<R, CallError>,
    ) -> Result<R, CallError> {
        let mut pool_size = INITIAL_POOL_SIZE;
        loop {
            let pool = TermRefs::new(pool_size)?;
            let output = match callback(&Self { root, pool, variables: RefCell::default() }) {
                Ok(output) => Some(output),
                Err(error) if matches!(*error.0, ErrorCause::ReaderExhausted) => None,
                // The pool stays, because the error may refer to a culprit in it.
                Err(error) => return Err(error),
            };
            // SAFETY: the pool is not used again, and `callback` created no later reference.
            unsafe { ffi::PL_reset_term_refs(pool.get(0)) };
            match output {
                Some(output) => return Ok(output),
                None => pool_size *= POOL_GROWTH_FACTOR,
            }
        }
    }

    /// Returns the last index that no variable occupies, if it is after that of `node`.
    #[inline(always)]
    fn get_last_free_index(&self, node: Node) -> Result<usize, CallError> {
        let index = self.pool.len() - self.variables.borrow().len() - 1;
        if index > node.0 { Ok(index) } else { Err(CallError::new(ErrorCause::ReaderExhausted)) }
    }
}

impl TermReader for PortableReader {
    fn root(&self) -> Node {
        Node(0)
    }

    #[inline(always)]
    fn kind(&self, node: Node) -> Kind {
        classify(self.term_ref(node))
    }

    #[inline(always)]
    fn identity(&self, node: Node) -> Word {
        self.term_ref(node).identity()
    }

    fn variable_id(&self, node: Node) -> Result<usize, CallError> {
        let term = self.term_ref(node);
        if let Some(known) = self.variables.borrow().get(&PooledVariable { term, pool_index: 0 }) {
            return Ok(known.pool_index);
        }
        let pool_index = self.get_last_free_index(node)?;
        let variable = PooledVariable { term: self.pool.get(pool_index), pool_index };
        ffi::PL_put_term(variable.term, term).check()?;
        self.variables.borrow_mut().insert(variable);
        Ok(pool_index)
    }

    #[inline(always)]
    fn functor(&self, node: Node) -> (Functor, usize) {
        let functor = self.term_ref(node).get(ffi::PL_get_functor).expect("the node is compound");
        (functor, ffi::PL_functor_arity_sz(functor))
    }

    #[inline(always)]
    fn term_ref(&self, node: Node) -> TermRef {
        if node.0 == 0 { self.root } else { self.pool.get(node.0) }
    }

    fn scratch(&self) -> TermRef {
        self.pool.get(0)
    }

    #[inline(always)]
    unsafe fn arg_unchecked(
        &self,
        node: Node,
        position: usize,
        consumes_node: bool,
    ) -> Result<Node, CallError> {
        // A last argument replaces its parent, so that a list needs no reference for each cell.
        let arg = match consumes_node {
            true => node,
            false => self.get_last_free_index(node).map(|_| Node(node.0 + 1))?,
        };
        // SAFETY: guaranteed by the caller.
        unsafe { ffi::_PL_get_arg_sz(position, self.term_ref(node), self.pool.get(arg.0)) };
        Ok(arg)
    }
}
