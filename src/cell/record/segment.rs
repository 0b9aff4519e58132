//! A few adjacent entries, as an immutable linked list.
//!
//! An array would keep a removed entry's term until its neighbours were removed too.

use crate::ref_counted::RefCounted;
use crate::term::Term;

/// Orders and identifies a record's entries. Each end has 2⁶³ keys, which last for centuries.
pub(crate) type EntryKey = u64;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum End {
    Front,
    Back,
}

#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) key: EntryKey,
    /// Its address is the entry's identity.
    pub(crate) term: RefCounted<Term>,
}

struct Node {
    entry: Entry,
    /// The greatest key of this node and those after it.
    max_key: EntryKey,
    next: Option<RefCounted<Node>>,
}

/// A list that is *open* at the end where its head is: it grows and shrinks there in constant time.
/// So its keys ascend from the head if it is open at the front, and descend if at the back.
#[derive(Clone, Default)]
pub(super) struct Segment {
    head: Option<RefCounted<Node>>,
    len: usize,
}

impl Segment {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Returns the greatest key, or 0 if the segment is empty.
    pub(super) fn max_key(&self) -> EntryKey {
        self.head.as_ref().map_or(0, |head| head.max_key)
    }

    /// Returns the end where the head is. A single entry counts as open at the back.
    fn open_end(&self) -> End {
        if self.head().is_some_and(|head| head.key < self.max_key()) {
            End::Front
        } else {
            End::Back
        }
    }

    fn nodes(&self) -> impl Iterator<Item = &Node> {
        std::iter::successors(self.head.as_deref(), |node| node.next.as_deref())
    }

    fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.nodes().map(|node| &node.entry)
    }

    /// Returns the entry at the open end.
    pub(super) fn head(&self) -> Option<&Entry> {
        self.head.as_ref().map(|head| &head.entry)
    }

    pub(super) fn peek(&self, end: End) -> Option<&Entry> {
        if end == self.open_end() { self.head() } else { self.entries().last() }
    }

    /// Returns the first entry whose key is at least `key`.
    pub(super) fn first_from(&self, key: EntryKey) -> Option<&Entry> {
        match self.open_end() {
            _ if key > self.max_key() => None,
            End::Front => self.entries().find(|entry| entry.key >= key),
            End::Back => self.entries().take_while(|entry| entry.key >= key).last(),
        }
    }

    /// Returns the segment with `entry` added at the open end.
    #[inline]
    pub(super) fn with(self, entry: Entry) -> Self {
        let max_key = self.max_key().max(entry.key);
        Self {
            head: Some(RefCounted::new(Node { entry, max_key, next: self.head })),
            len: self.len + 1,
        }
    }

    /// Returns the segment that follows `node`, which is at `index`.
    #[inline]
    fn tail_after(&self, index: usize, node: &Node) -> Self {
        Self { head: node.next.clone(), len: self.len - index - 1 }
    }

    /// Returns the segment without its head, or `None` if the head's key is not `key`.
    #[inline]
    pub(super) fn without_head(&self, key: EntryKey) -> Option<Self> {
        Some(self.tail_after(0, self.head.as_ref().filter(|head| head.entry.key == key)?))
    }

    /// Returns the segment without the entries whose keys satisfy `is_removed`. Copies the nodes before
    /// the last of them.
    pub(super) fn without(&self, is_removed: impl Fn(EntryKey) -> bool) -> Self {
        let nodes = self.nodes().enumerate();
        let Some((index, node)) = nodes.filter(|(_, node)| is_removed(node.entry.key)).last()
        else {
            return self.clone();
        };
        let copied =
            Vec::from_iter(self.entries().take(index).filter(|entry| !is_removed(entry.key)));
        copied.into_iter().rev().cloned().fold(self.tail_after(index, node), Self::with)
    }

    /// Returns the segment, reversed if it is not open at `end`.
    pub(super) fn opened_at(&self, end: End) -> Self {
        if end == self.open_end() {
            self.clone()
        } else {
            self.entries().cloned().fold(Self::default(), Self::with)
        }
    }
}
