//! An immutable sequence: the whole state of a record.
//!
//! Each entry has a key, below all earlier keys if it was added at the front and above them if at
//! the back. So no key is used twice, and the entries are in key order. They are in [`Segment`]s: one
//! at each end, open towards that end, and a [`Tree`] of the others between them.
//!
//! Building the next sequence allocates once or twice. An update that needs more only records the
//! work as [`Pending`], for [`apply_pending`](Sequence::apply_pending). If it did the work before its
//! compare-and-swap, it would lose every race against a thread that makes quick updates.

use std::collections::BTreeSet;
use std::ops::Range;

use super::segment::{End, Entry, EntryKey, Segment};
use super::tree::Tree;
use crate::ref_counted::RefCounted;
use crate::term::Term;
use crate::tuning::RECORD_SEGMENT;

/// A record's entries. While work is pending, only `apply_pending`, `keys` and `min_len` are valid.
pub(crate) struct Sequence {
    front: Segment,
    middle: Option<Tree>,
    back: Segment,
    len: usize,
    /// Every key issued so far.
    keys: Range<EntryKey>,
    pending: Option<Pending>,
}

enum Pending {
    /// This full segment has left an end, and belongs in the middle.
    Insert(Segment),
    Remove(EntryKey),
    /// Some of these entries may be removed already.
    RemoveAll(RefCounted<BTreeSet<EntryKey>>),
}

/// Reads.
impl Sequence {
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Returns a lower bound on the length after the pending work is applied.
    pub(super) fn min_len(&self) -> usize {
        match &self.pending {
            None | Some(Pending::Insert(_)) => self.len,
            Some(Pending::Remove(_)) => self.len - 1,
            Some(Pending::RemoveAll(keys)) => self.len.saturating_sub(keys.len()),
        }
    }

    pub(super) fn keys(&self) -> Range<EntryKey> {
        self.keys.clone()
    }

    /// Returns the segment at `end`, and the one at the opposite end.
    fn end_segments(&self, end: End) -> (&Segment, &Segment) {
        match end {
            End::Front => (&self.front, &self.back),
            End::Back => (&self.back, &self.front),
        }
    }

    #[inline]
    pub(crate) fn peek(&self, end: End) -> Option<&Entry> {
        let (near, far) = self.end_segments(end);
        near.head()
            .or_else(|| self.middle.as_ref().map_or(far, |middle| middle.peek(end)).peek(end))
    }

    /// Returns the first entry whose key is at least `key`.
    pub(crate) fn first_from(&self, key: EntryKey) -> Option<&Entry> {
        let beyond_front = || self.middle_segment_from(key).unwrap_or(&self.back).first_from(key);
        self.front.first_from(key).or_else(beyond_front)
    }

    fn middle_segment_from(&self, key: EntryKey) -> Option<&Segment> {
        self.middle.as_ref()?.first_from(key)
    }

    pub(crate) fn get(&self, key: EntryKey) -> Option<&Entry> {
        self.first_from(key).filter(|entry| entry.key == key)
    }

    /// Returns the first entry whose key is in `keys`.
    pub(super) fn first_in(&self, keys: &Range<EntryKey>) -> Option<&Entry> {
        if keys.is_empty() {
            return None;
        }
        self.first_from(keys.start).filter(|entry| entry.key < keys.end)
    }

    /// Returns the entries whose keys are in `keys`, front to back.
    pub(crate) fn range(&self, mut keys: Range<EntryKey>) -> impl Iterator<Item = &Entry> {
        std::iter::from_fn(move || {
            let entry = self.first_in(&keys)?;
            keys.start = entry.key + 1;
            Some(entry)
        })
    }
}

/// Constructors of the next sequence. Forcing those of a push and a pop inline saves about a twelfth
/// of the instructions of a send and a receive.
impl Sequence {
    pub(super) fn new() -> Self {
        const MIDDLE: EntryKey = 1 << 63;
        Self::empty(MIDDLE..MIDDLE)
    }

    fn empty(keys: Range<EntryKey>) -> Self {
        let (front, back) = (Segment::default(), Segment::default());
        Self { front, middle: None, back, len: 0, keys, pending: None }
    }

    pub(crate) fn cleared(&self) -> Self {
        Self::empty(self.keys())
    }

    #[inline(always)]
    fn with_end(&self, end: End, segment: Segment, len: usize) -> Self {
        let (front, back) = match end {
            End::Front => (segment, self.back.clone()),
            End::Back => (self.front.clone(), segment),
        };
        Self { front, middle: self.middle.clone(), back, len, keys: self.keys(), pending: None }
    }

    fn with_pending(&self, pending: Option<Pending>) -> Self {
        Self { pending, ..self.with_end(End::Front, self.front.clone(), self.len) }
    }

    /// Returns the sequence with `term` added at `end`, and the key of the new entry.
    #[inline(always)]
    pub(crate) fn with(&self, end: End, term: &RefCounted<Term>) -> (Self, EntryKey) {
        let Range { start, end: back_key } = self.keys;
        let (key, keys) = match end {
            End::Front => (start - 1, start - 1..back_key),
            End::Back => (back_key, start..back_key + 1),
        };
        let (segment, pending) = match self.end_segments(end).0.clone() {
            full if full.len() == RECORD_SEGMENT => {
                (Segment::default(), Some(Pending::Insert(full)))
            }
            segment => (segment, None),
        };
        let segment = segment.with(Entry { key, term: term.clone() });
        (Self { keys, pending, ..self.with_end(end, segment, self.len + 1) }, key)
    }

    /// Returns the sequence without the entry `key`, or `None` if it has no such entry.
    #[inline(always)]
    pub(crate) fn without(&self, key: EntryKey) -> Option<Self> {
        if let Some(front) = self.front.without_head(key) {
            Some(self.with_end(End::Front, front, self.len - 1))
        } else if let Some(back) = self.back.without_head(key) {
            Some(self.with_end(End::Back, back, self.len - 1))
        } else {
            self.get(key).map(|_| self.with_pending(Some(Pending::Remove(key))))
        }
    }

    pub(super) fn without_all(&self, keys: &RefCounted<BTreeSet<EntryKey>>) -> Self {
        self.with_pending(Some(Pending::RemoveAll(keys.clone())))
    }
}

/// Pending work, which is applied to a copy that no other thread can see yet.
impl Sequence {
    #[inline]
    pub(super) fn has_pending(&self) -> bool {
        self.pending.is_some()
    }

    pub(super) fn apply_pending(&self) -> Self {
        let mut copy = self.with_pending(None);
        match &self.pending {
            None => {}
            Some(Pending::Insert(segment)) => copy.insert(segment.clone()),
            Some(Pending::Remove(key)) => copy.remove(*key, |other| other == *key),
            Some(Pending::RemoveAll(keys)) => keys.iter().for_each(|&key| {
                if copy.get(key).is_some() {
                    copy.remove(key, |other| keys.contains(&other));
                }
            }),
        }
        copy
    }

    fn insert(&mut self, segment: Segment) {
        let leaf = Tree::leaf(segment);
        self.middle = Some(match &self.middle {
            Some(middle) => middle.with(leaf),
            None => leaf,
        });
    }

    /// Removes the entry `key`, and every entry of its segment whose key satisfies `is_removed`.
    fn remove(&mut self, key: EntryKey, is_removed: impl Fn(EntryKey) -> bool) {
        let is_next_to_empty_end = |end: &End| {
            self.end_segments(*end).0.len() == 0
                && self.peek(*end).is_some_and(|entry| entry.key == key)
        };
        if let Some(end) = [End::Front, End::Back].into_iter().find(is_next_to_empty_end) {
            self.refill(end);
        }
        if let Some(segment) = self.middle_segment_from(key).filter(|_| key > self.front.max_key())
        {
            let (old, new) = (segment.clone(), segment.without(is_removed));
            if new.max_key() != old.max_key() {
                self.middle = self.middle.as_ref().and_then(|middle| middle.without(old.max_key()));
            }
            self.len -= old.len() - new.len();
            if new.len() > 0 {
                self.insert(new);
            }
        } else {
            let segment = if key > self.front.max_key() { &mut self.back } else { &mut self.front };
            let new = segment.without(is_removed);
            self.len -= segment.len() - new.len();
            *segment = new;
        }
    }

    /// Moves the nearest segment to an empty end, so that the next removals there take constant time.
    fn refill(&mut self, end: End) {
        let (near, far) = match end {
            End::Front => (&mut self.front, &mut self.back),
            End::Back => (&mut self.back, &mut self.front),
        };
        match self.middle.take() {
            Some(middle) => {
                let nearest = middle.peek(end);
                (*near, self.middle) = (nearest.opened_at(end), middle.without(nearest.max_key()));
            }
            None => *near = std::mem::take(far).opened_at(end),
        }
    }
}
