//! An immutable map of segments, keyed by their greatest keys.
//!
//! It is a big-endian Patricia tree (Okasaki and Gill, "Fast Mergeable Integer Maps"), which needs no
//! balancing. An update copies one path. A path, and so any recursion here or in a drop, is no longer
//! than the number of bits in which the keys differ.

use super::segment::{End, EntryKey, Segment};
use crate::ref_counted::RefCounted;

/// A non-empty tree of non-empty segments.
#[derive(Clone)]
pub(super) struct Tree(RefCounted<Node>);

enum Node {
    Leaf(Segment),
    /// `split` is the prefix that its keys share, a 1, and then zeros. Lesser keys are on the left.
    Branch {
        split: EntryKey,
        left: Tree,
        right: Tree,
    },
}

impl Tree {
    pub(super) fn leaf(segment: Segment) -> Self {
        Self(RefCounted::new(Node::Leaf(segment)))
    }

    fn branch(split: EntryKey, left: Self, right: Self) -> Self {
        Self(RefCounted::new(Node::Branch { split, left, right }))
    }

    /// Returns a key with the prefix that all its keys share.
    fn key(&self) -> EntryKey {
        match &*self.0 {
            Node::Leaf(segment) => segment.max_key(),
            Node::Branch { split, .. } => *split,
        }
    }

    pub(super) fn peek(&self, end: End) -> &Segment {
        match (&*self.0, end) {
            (Node::Leaf(segment), _) => segment,
            (Node::Branch { left, .. }, End::Front) => left.peek(end),
            (Node::Branch { right, .. }, End::Back) => right.peek(end),
        }
    }

    /// Returns the first segment that has a key of at least `key`.
    pub(super) fn first_from(&self, key: EntryKey) -> Option<&Segment> {
        match &*self.0 {
            Node::Leaf(segment) => (segment.max_key() >= key).then_some(segment),
            Node::Branch { split, right, .. } if key >= *split => right.first_from(key),
            Node::Branch { left, right, .. } => {
                left.first_from(key).or_else(|| right.first_from(key))
            }
        }
    }

    /// Returns the tree with `leaf` added, replacing any leaf with the same key.
    pub(super) fn with(&self, leaf: Self) -> Self {
        let key = leaf.key();
        match &*self.0 {
            Node::Leaf(_) if key == self.key() => leaf,
            Node::Branch { split, left, right } if (key ^ split) >> split.trailing_zeros() <= 1 => {
                if key < *split {
                    Self::branch(*split, left.with(leaf), right.clone())
                } else {
                    Self::branch(*split, left.clone(), right.with(leaf))
                }
            }
            _ => {
                let bit = (key ^ self.key()).ilog2();
                let (left, right) =
                    if key < self.key() { (leaf, self.clone()) } else { (self.clone(), leaf) };
                Self::branch(right.key() >> bit << bit, left, right)
            }
        }
    }

    /// Returns the tree without the segment at `key`, which must exist, or `None` if that was the last.
    pub(super) fn without(&self, key: EntryKey) -> Option<Self> {
        let Node::Branch { split, left, right } = &*self.0 else { return None };
        let (left, right) = if key < *split {
            (left.without(key), Some(right.clone()))
        } else {
            (Some(left.clone()), right.without(key))
        };
        match (left, right) {
            (Some(left), Some(right)) => Some(Self::branch(*split, left, right)),
            (left, right) => left.or(right),
        }
    }
}
