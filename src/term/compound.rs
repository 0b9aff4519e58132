//! Compound terms. Each node caches its hash, size and groundness, so none of them needs a walk.

use std::hash::Hasher;
use std::{fmt, mem};

use super::{Atom, Repr, Seeded, Term};
use crate::deferred_drop::return_after_drop;
use crate::ref_counted::RefCounted;

/// A term this small is cheaper to walk again than to memoize, and too shallow to overflow a stack.
pub(super) const MAX_SMALL_TREE_SIZE: u32 = 32;

/// A name with arguments.
#[derive(Clone)]
pub struct Compound(RefCounted<Node>);

pub(crate) struct Node {
    name: Atom,
    args: Args,
    summary: Summary,
}

/// The size of a node with its reference count.
const NODE_BYTES: usize = size_of::<u64>() + size_of::<Node>();
// With the allocator's header, more would take the next size class.
const _: () = assert!(NODE_BYTES <= 88);

/// One and two arguments are stored in the node, which makes a list cell one allocation.
#[repr(u8)]
enum Args {
    One([Term; 1]),
    Two([Term; 2]),
    Other(Box<[Term]>),
}

impl Args {
    #[inline]
    fn as_slice(&self) -> &[Term] {
        match self {
            Self::One(args) => args,
            Self::Two(args) => args,
            Self::Other(args) => args,
        }
    }

    fn move_large_into(&mut self, large: &mut Vec<Compound>) {
        let args: &mut [Term] = match self {
            Self::One(args) => args,
            Self::Two(args) => args,
            Self::Other(args) => args,
        };
        for arg in args.iter_mut().filter(|arg| arg.tree_size() > MAX_SMALL_TREE_SIZE) {
            if let Repr::Compound(compound) = mem::replace(&mut arg.0.0, Repr::Integer(0)) {
                large.push(compound);
            }
        }
    }
}

/// The properties that a node caches. They are computed before the arguments are moved into it,
/// since moving them again as a block would stall.
pub(super) struct Summary {
    pub(super) hash: u64,
    pub(super) tree_size: u32,
    pub(super) heap_bytes: u16,
    pub(super) is_ground: bool,
    pub(super) contains_handle: bool,
}

impl Summary {
    #[inline]
    fn new<'a>(
        name: &Atom,
        args: impl IntoIterator<Item = &'a Term, IntoIter: ExactSizeIterator>,
        boxed_bytes: usize,
    ) -> Self {
        let (args, seed) = (args.into_iter(), Seeded::default());
        let mut hasher = seed.compound_hasher(args.len());
        hasher.write_u64(name.digest());
        let mut bytes = NODE_BYTES + name.heap_bytes() + boxed_bytes;
        let (mut tree_size, mut is_ground, mut contains_handle) = (1_u32, true, false);
        for arg in args {
            // The commonest argument skips the dispatch on its kind.
            if let Some(integer) = arg.as_integer() {
                hasher.write_u64(integer as u64);
                tree_size = tree_size.saturating_add(1);
                continue;
            }
            hasher.write_u64(arg.unmixed_hash(seed));
            tree_size = tree_size.saturating_add(arg.tree_size());
            bytes = bytes.saturating_add(arg.heap_bytes());
            is_ground &= arg.is_ground();
            contains_handle |= arg.contains_handle();
        }
        let heap_bytes = bytes.try_into().unwrap_or(u16::MAX);
        Self { hash: hasher.finish(), tree_size, heap_bytes, is_ground, contains_handle }
    }

    #[inline]
    fn finish(self, name: Atom, args: Args) -> Compound {
        Compound(RefCounted::new(Node { name, args, summary: self }))
    }
}

impl Compound {
    #[inline]
    pub(super) fn new(name: Atom, mut args: impl Iterator<Item = Term>) -> Self {
        let Some(first) = args.next() else {
            return return_after_drop(Self::from_boxed_args(name, Box::default()), args);
        };
        let Some(second) = args.next() else {
            return return_after_drop(Self::from_one_arg(name, first), args);
        };
        let Some(third) = args.next() else {
            return return_after_drop(Self::from_two_args(name, first, second), args);
        };
        let mut all = Vec::with_capacity(args.size_hint().0.saturating_add(3));
        all.extend([first, second, third]);
        all.extend(args);
        Self::from_boxed_args(name, all.into())
    }

    fn from_one_arg(name: Atom, only: Term) -> Self {
        Summary::new(&name, [&only], 0).finish(name, Args::One([only]))
    }

    fn from_two_args(name: Atom, first: Term, second: Term) -> Self {
        Summary::new(&name, [&first, &second], 0).finish(name, Args::Two([first, second]))
    }

    fn from_boxed_args(name: Atom, args: Box<[Term]>) -> Self {
        Summary::new(&name, &*args, size_of_val(&*args)).finish(name, Args::Other(args))
    }

    /// Returns the name.
    #[inline]
    pub fn name(&self) -> &Atom {
        &self.0.name
    }

    /// Returns the arguments.
    #[inline]
    pub fn args(&self) -> &[Term] {
        self.0.args.as_slice()
    }

    #[inline]
    pub(super) fn summary(&self) -> &Summary {
        &self.0.summary
    }

    #[inline]
    pub(crate) fn has_same_functor(&self, other: &Self) -> bool {
        self.name() == other.name() && self.args().len() == other.args().len()
    }

    /// Returns an address that differs from that of every other live node.
    #[inline]
    pub(crate) fn address(&self) -> usize {
        RefCounted::address(&self.0)
    }

    /// Returns `true` if a walk must memoize this node to stay linear in a term with shared parts.
    #[inline]
    pub(super) fn should_memoize(&self) -> bool {
        self.0.summary.tree_size > MAX_SMALL_TREE_SIZE && !RefCounted::is_unique(&self.0)
    }
}

/// Conversions to and from the node that a slot's word points to.
impl Term {
    #[inline]
    pub(crate) fn into_node(self) -> Result<RefCounted<Node>, Self> {
        match self.0.0 {
            Repr::Compound(Compound(node)) => Ok(node),
            other => Err(Self::from_repr(other)),
        }
    }

    #[inline]
    pub(crate) fn from_node(node: RefCounted<Node>) -> Self {
        Self::from_repr(Repr::Compound(Compound(node)))
    }

    #[inline]
    pub(crate) fn node_mut(&mut self) -> Option<&mut RefCounted<Node>> {
        if let Repr::Compound(Compound(node)) = &mut self.0.0 { Some(node) } else { None }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if self.summary.tree_size <= MAX_SMALL_TREE_SIZE {
            return;
        }
        let mut pending = Vec::new();
        self.args.move_large_into(&mut pending);
        while let Some(Compound(node)) = pending.pop() {
            if let Some(mut node) = RefCounted::into_inner(node) {
                node.args.move_large_into(&mut pending);
            }
        }
    }
}

impl fmt::Debug for Compound {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&Term::from(self.clone()), out)
    }
}
