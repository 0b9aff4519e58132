//! Reads terms directly from the global stack of SWI-Prolog 9.0.4 and 9.2.9.
//!
//! The portable reader's calls for each argument cost more than recording the term does. The layout
//! is that of `pl-data.h` in those versions:
//!
//! - A word has seven tag bits. The rest is a small integer, a symbol's index or a pointer.
//! - A pointer is a byte offset from the start of the stack, shifted left by 5.
//! - A compound term is its functor, followed by a cell for each argument. A cell may refer to
//!   another.
//! - A string's text starts 9 bytes after its pointer, which gives the start of the stack.

use super::{Kind, Node, TermReader};
use crate::error::CallError;
use crate::ffi::{self, Functor, Symbol, TermRef, Word};

const TAG_BITS: u32 = 7;
const TAG_MASK: Word = (1 << TAG_BITS) - 1;
const TYPE_MASK: Word = 7;
const POINTER_SHIFT: u32 = 5;
const STRING_HEADER_BYTES: usize = 9;

const VARIABLE: Word = 0;
const ATTRIBUTED: Word = 1;
const FLOAT: Word = 2;
const INTEGER: Word = 3;
const STRING: Word = 4;
const SYMBOL: Word = 5;
const REFERENCE: Word = 7;

/// Returns the kind of the live, dereferenced term `word`.
#[inline(always)]
pub(super) fn decode(word: Word) -> Kind {
    if word & TAG_MASK == INTEGER {
        return Kind::Integer(word as i64 >> TAG_BITS);
    }
    match word & TYPE_MASK {
        VARIABLE => Kind::Variable,
        ATTRIBUTED => Kind::Attributed,
        FLOAT => Kind::Float,
        INTEGER => Kind::BigNumber,
        STRING => Kind::String,
        // SAFETY: the term keeps the symbol alive.
        SYMBOL => Kind::Symbol(unsafe { Symbol::from_word(word) }),
        _ => Kind::Compound,
    }
}

#[inline(always)]
fn to_byte_offset(pointer: Word) -> usize {
    (pointer & !TAG_MASK) >> POINTER_SHIFT
}

/// Its [`Node`] is a term's word, or a pointer to a variable with the variable's type.
pub struct InPlaceReader {
    stack_start: *const Word,
    term: TermRef,
    root: Node,
    scratch: TermRef,
}

impl InPlaceReader {
    /// # Safety
    /// The host has this layout, and `callback` allocates nothing on Prolog's stacks.
    #[inline(always)]
    pub unsafe fn run<R>(
        term: TermRef,
        callback: impl FnOnce(&Self) -> Result<R, CallError>,
    ) -> Result<R, CallError> {
        let (scratch, mut text, mut length) = (TermRef::new()?, c"".as_ptr().cast(), 0);
        // SAFETY: no byte of `text` is read.
        unsafe { ffi::PL_put_string_nchars(scratch, 0, text) }.check()?;
        assert!(ffi::PL_get_string(scratch, &mut text, &mut length).is_true());
        let text_offset = to_byte_offset(scratch.identity()) + STRING_HEADER_BYTES;
        let stack_start = text.wrapping_sub(text_offset).cast();
        callback(&Self { stack_start, term, root: Node(term.identity()), scratch })
    }

    /// # Safety
    /// `pointer` points to a live cell.
    #[inline(always)]
    unsafe fn read_cell(&self, pointer: Word) -> Word {
        // SAFETY: guaranteed by the caller, and the stack has not moved.
        unsafe { self.stack_start.wrapping_byte_add(to_byte_offset(pointer)).read() }
    }
}

impl TermReader for InPlaceReader {
    fn root(&self) -> Node {
        self.root
    }

    #[inline(always)]
    fn kind(&self, node: Node) -> Kind {
        decode(node.0)
    }

    #[inline(always)]
    fn identity(&self, node: Node) -> Word {
        node.0
    }

    fn variable_id(&self, node: Node) -> Result<usize, CallError> {
        Ok(node.0)
    }

    #[inline(always)]
    fn functor(&self, node: Node) -> (Functor, usize) {
        assert!(decode(node.0) == Kind::Compound);
        // SAFETY: a compound term starts with its functor.
        let functor = unsafe { Functor::from_word(self.read_cell(node.0)) };
        (functor, ffi::PL_functor_arity_sz(functor))
    }

    fn term_ref(&self, node: Node) -> TermRef {
        let word = match node.0 & TYPE_MASK {
            _ if node.0 == self.root.0 => return self.term,
            VARIABLE | ATTRIBUTED => node.0 | REFERENCE,
            _ => node.0,
        };
        // SAFETY: `word` is a live term, or refers to a live variable.
        unsafe { ffi::_PL_put_atomic(self.scratch, word) };
        self.scratch
    }

    fn scratch(&self) -> TermRef {
        self.scratch
    }

    #[inline(always)]
    unsafe fn arg_unchecked(
        &self,
        node: Node,
        position: usize,
        _: bool,
    ) -> Result<Node, CallError> {
        let mut pointer = node.0 + ((position * size_of::<Word>()) << POINTER_SHIFT);
        loop {
            // SAFETY: this is the argument's cell, or one that a cell refers to.
            let word = unsafe { self.read_cell(pointer) };
            match word & TYPE_MASK {
                REFERENCE => pointer = word,
                tag @ (VARIABLE | ATTRIBUTED) => return Ok(Node(pointer & !TYPE_MASK | tag)),
                _ => return Ok(Node(word)),
            }
        }
    }
}
