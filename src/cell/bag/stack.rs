//! An immutable stack. Pushing shares the rest, and a clone is a snapshot.

use crate::ref_counted::RefCounted;

#[derive(Clone)]
pub(super) struct Stack<T>(pub(super) Option<RefCounted<Link<T>>>);

pub(super) struct Link<T> {
    item: T,
    /// The number of terms in this item and all below it.
    term_count: usize,
    below: Stack<T>,
}

impl<T: Clone> Link<T> {
    /// Creates a link for `item`, which contains `term_count` terms.
    #[inline]
    pub(super) fn new(item: T, term_count: usize, below: Stack<T>) -> RefCounted<Self> {
        RefCounted::new(Self { item, term_count: below.term_count() + term_count, below })
    }

    /// Returns the item and the stack below it. They are cloned only if `link` is shared.
    #[inline]
    pub(super) fn into_parts(link: RefCounted<Self>) -> (T, Stack<T>) {
        match RefCounted::try_unwrap(link) {
            Ok(link) => (link.item, link.below),
            Err(link) => (link.item.clone(), link.below.clone()),
        }
    }
}

impl<T: Clone> Stack<T> {
    pub(super) const EMPTY: Self = Self(None);

    #[inline]
    pub(super) fn term_count(&self) -> usize {
        self.0.as_ref().map_or(0, |top| top.term_count)
    }

    /// Returns the stack with `item`, which contains `term_count` terms, on top.
    pub(super) fn with(&self, item: T, term_count: usize) -> Self {
        Self(Some(Link::new(item, term_count, self.clone())))
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<T> {
        let (item, below) = Link::into_parts(self.0.take()?);
        *self = below;
        Some(item)
    }

    /// Returns `true` if the two are clones of one stack.
    pub(super) fn ptr_eq(&self, other: &Self) -> bool {
        self.0.as_ref().map(RefCounted::address) == other.0.as_ref().map(RefCounted::address)
    }

    /// Returns the items from the top down, until the rest of the stack is `older`.
    pub(super) fn iter_above<'a>(&'a self, older: &'a Self) -> impl Iterator<Item = &'a T> {
        std::iter::successors(Some(self), |stack| Some(&stack.0.as_ref()?.below))
            .take_while(|stack| !stack.ptr_eq(older))
            .filter_map(|stack| Some(&stack.0.as_ref()?.item))
    }

    /// Returns the items from the top down.
    pub(super) fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |top| top.below.0.as_deref()).map(|top| &top.item)
    }
}

/// Drops the links in a loop, since the default drop would recurse.
impl<T> Drop for Stack<T> {
    #[inline]
    fn drop(&mut self) {
        #[inline(never)]
        fn unlink<T>(top: RefCounted<Link<T>>) {
            let mut next = Some(top);
            while let Some(mut node) = next.and_then(RefCounted::into_inner) {
                // Moved to a local, which is still freed if the item's drop panics.
                next = node.below.0.take();
            }
        }
        if let Some(top) = self.0.take() {
            unlink(top);
        }
    }
}
