//! Analyzes a term before it is stored or compared. Sizes are in cells of Prolog's stacks.

use std::collections::HashMap;
use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use crate::blobs;
use crate::error::CallError;
use crate::ffi::{Functor, Word};
use crate::prolog::with_constant_bytes;
use crate::reader::{Ancestor, Kind, Node, TermReader, Visitor};

/// A subterm of this size is memoized. A smaller one is cheaper to visit or to copy again.
pub const MIN_SHARED_CELLS: usize = 32;

pub const VARIABLES: usize = 1;
pub const ATTRIBUTES: usize = 2;
pub const CYCLES: usize = 4;
/// This library's blobs.
pub const HANDLES: usize = 8;
pub const LONG_CONSTANTS: usize = 16;

/// The properties of a term. Identical terms have equal summaries, whatever subterms they share.
///
/// Narrower fields would be written one by one and read together, which stalls the processor.
#[derive(Clone, Copy, Default)]
pub struct Summary {
    /// Valid for as long as the term's atoms and functors live.
    pub hash: u64,
    /// Counts a shared subterm at each occurrence. `usize::MAX` if it is unknown.
    pub size: usize,
    /// What the term contains: [`VARIABLES`], [`ATTRIBUTES`] and so on.
    pub flags: usize,
}

impl Summary {
    pub fn has_any(self, flags: usize) -> bool {
        self.flags & flags != 0
    }

    pub fn is_large(self) -> bool {
        self.size >= 4 * MIN_SHARED_CELLS
    }

    /// Summarizes `node`, whose `kind` is not compound.
    #[inline(always)]
    pub fn from_leaf(reader: &impl TermReader, node: Node, kind: Kind) -> Self {
        let (hash, size, flags) = match kind {
            Kind::Variable => (0, 0, VARIABLES),
            Kind::Attributed => (0, usize::MAX, VARIABLES | ATTRIBUTES),
            Kind::Integer(value) => (value as u64, 0, 0),
            Kind::Pointer(address) => (!address as u64, 0, 0),
            // A handle's blob may be collected and created again, with another word.
            Kind::Symbol(symbol) => match blobs::get_handle(&symbol) {
                Some(handle) => (FixedState::default().hash_one(handle), 0, HANDLES),
                None => (symbol.to_word() as u64, 0, 0),
            },
            Kind::Float => match reader.term_ref(node).get_float() {
                value if value.is_nan() => (0, 3, 0),
                value => (value.to_bits(), 3, 0),
            },
            _ => with_constant_bytes(reader.term_ref(node), |bytes| {
                let (prefix, size) = (&bytes[..bytes.len().min(64)], bytes.len() / 8 + 3);
                let flags = if size >= MIN_SHARED_CELLS { LONG_CONSTANTS } else { 0 };
                (FixedState::with_seed(bytes.len() as u64).hash_one(prefix), size, flags)
            }),
        };
        Self { hash, size, flags }
    }
}

/// Summarizes several subterms of one term, and measures what they share.
pub struct TermAnalyzer<'a, R> {
    reader: &'a R,
    /// By identity, with the number of the last term that contained the subterm.
    memoized: HashMap<Word, (Summary, usize), FixedState>,
    term_count: usize,
    /// The size of what has been visited outside memoized subterms.
    unmemoized_cells: usize,
    /// The size of the compound terms. A memoized subterm counts once.
    pub compound_cells: usize,
    /// The same for the constants.
    constant_cells: usize,
    /// What a record of each term would duplicate: long constants, and the other terms' subterms.
    pub duplicated_cells: usize,
}

pub type Path = Vec<Ancestor<(Summary, usize)>>;

impl<'a, R: TermReader> TermAnalyzer<'a, R> {
    pub fn new(reader: &'a R) -> Self {
        Self {
            reader,
            memoized: HashMap::default(),
            term_count: 0,
            unmemoized_cells: 0,
            compound_cells: 0,
            constant_cells: 0,
            duplicated_cells: 0,
        }
    }

    pub fn summarize(&mut self, node: Node, path: &mut Path) -> Result<Summary, CallError> {
        self.term_count += 1;
        let reader = self.reader;
        let if_acyclic = CallError::skip_unconvertible(reader.fold(self, path, node))?;
        Ok(if_acyclic.unwrap_or_else(|| {
            let flags = if reader.term_ref(node).is_ground() { 0 } else { VARIABLES | ATTRIBUTES };
            Summary { hash: 0, size: usize::MAX, flags: CYCLES | flags }
        }))
    }

    #[inline(never)]
    fn try_leaf_slow(&mut self, node: Node, kind: Kind) -> Option<Summary> {
        if matches!(kind, Kind::Compound | Kind::String | Kind::BigNumber)
            && !self.memoized.is_empty()
            && let Some((summary, last_term)) = self.memoized.get_mut(&self.reader.identity(node))
        {
            if kind != Kind::Compound || *last_term != self.term_count {
                self.duplicated_cells = self.duplicated_cells.saturating_add(summary.size);
            }
            *last_term = self.term_count;
            // A record shares the compound term around a repeated constant, so that is memoized.
            self.unmemoized_cells += MIN_SHARED_CELLS;
            return Some(*summary);
        }
        let leaf = (kind != Kind::Compound).then(|| Summary::from_leaf(self.reader, node, kind))?;
        if leaf.has_any(LONG_CONSTANTS) {
            self.memoize(self.reader.identity(node), leaf);
            self.unmemoized_cells += MIN_SHARED_CELLS;
        }
        self.constant_cells += if kind == Kind::Attributed { 0 } else { leaf.size };
        Some(leaf)
    }

    #[inline(never)]
    fn memoize(&mut self, identity: Word, summary: Summary) {
        self.memoized.insert(identity, (summary, self.term_count));
    }

    /// Returns the approximate size of everything that was visited.
    pub fn total_cells(&self) -> usize {
        self.compound_cells + self.constant_cells
    }

    /// Returns the summary of a memoized subterm. Every large term has one near its root.
    pub fn get_memoized(&self, identity: Word) -> Option<Summary> {
        self.memoized.get(&identity).map(|&(summary, _)| summary)
    }
}

impl<R: TermReader> Visitor for TermAnalyzer<'_, R> {
    type Output = Summary;
    /// With the value of `unmemoized_cells` on entry.
    type State = (Summary, usize);

    #[inline(always)]
    fn try_leaf(&mut self, node: Node) -> Result<Option<Summary>, CallError> {
        Ok(match self.reader.kind(node) {
            kind @ Kind::Integer(_) => Some(Summary::from_leaf(self.reader, node, kind)),
            Kind::Compound if self.memoized.is_empty() => None,
            kind => self.try_leaf_slow(node, kind),
        })
    }

    #[inline(always)]
    fn enter(&mut self, _: Node, functor: Functor, arity: usize) -> Result<Self::State, CallError> {
        let (cells_before, size) = (self.unmemoized_cells, arity + 1);
        self.unmemoized_cells += size;
        self.compound_cells += size;
        Ok((Summary { hash: functor.to_word() as u64, size, flags: 0 }, cells_before))
    }

    #[inline(always)]
    fn add_argument(&mut self, (parent, _): &mut Self::State, argument: Summary) {
        parent.hash =
            (parent.hash.rotate_left(23) ^ argument.hash).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        parent.size = parent.size.saturating_add(argument.size);
        parent.flags |= argument.flags;
    }

    #[inline(always)]
    fn leave(&mut self, (summary, cells_before): Self::State, identity: Word) -> Summary {
        if self.unmemoized_cells - cells_before >= MIN_SHARED_CELLS {
            self.memoize(identity, summary);
            self.unmemoized_cells = cells_before;
        }
        summary
    }
}
