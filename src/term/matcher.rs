//! Walking two terms in parallel, in time linear in their memory however their parts are shared.

use super::{Compound, HashMap, Term};

/// The result of comparing the root nodes of two terms.
pub(super) enum ShallowMatch<'a> {
    Decided(bool),
    /// They match if their arguments do. Their arities are equal.
    ByArguments(&'a Compound, &'a Compound),
}

/// Classes of nodes that match, as a union-find forest of addresses. A set of pairs would be
/// quadratic for equal terms that are shared in different ways.
#[derive(Default)]
pub(super) struct TermMatcher {
    parents: HashMap<usize, usize>,
}

impl TermMatcher {
    /// Returns `true` if the terms match. A later call with the same `match_shallow` skips what
    /// this one proved.
    #[inline]
    pub(super) fn matches<'a>(
        &mut self,
        left: &'a Term,
        right: &'a Term,
        mut match_shallow: impl FnMut(&'a Term, &'a Term) -> ShallowMatch<'a>,
    ) -> bool {
        match match_shallow(left, right) {
            ShallowMatch::Decided(matches) => matches,
            ShallowMatch::ByArguments(left, right) => {
                self.arguments_match(left, right, match_shallow)
            }
        }
    }

    fn arguments_match<'a>(
        &mut self,
        left: &'a Compound,
        right: &'a Compound,
        mut match_shallow: impl FnMut(&'a Term, &'a Term) -> ShallowMatch<'a>,
    ) -> bool {
        let (mut next, mut pending) = (Some((left, right)), Vec::new());
        while let Some((left, right)) = next.take().or_else(|| pending.pop()) {
            let shared = left.should_memoize() || right.should_memoize();
            if shared && !self.union(left, right) {
                continue;
            }
            for (left, right) in left.args().iter().zip(right.args()) {
                match match_shallow(left, right) {
                    ShallowMatch::Decided(true) => {}
                    ShallowMatch::Decided(false) => {
                        // Classes are merged optimistically, before the arguments are compared.
                        self.parents.clear();
                        return false;
                    }
                    ShallowMatch::ByArguments(left, right) => {
                        pending.extend(next.replace((left, right)))
                    }
                }
            }
        }
        true
    }

    /// Merges the two nodes' classes, and returns `true` if they differed. A node on the right has
    /// an odd key, since under a renaming it need not match itself on the left.
    #[inline(never)]
    fn union(&mut self, left: &Compound, right: &Compound) -> bool {
        let (left, right) = (self.find_root(left.address()), self.find_root(right.address() | 1));
        if left != right {
            self.parents.insert(left, right);
        }
        left != right
    }

    fn find_root(&mut self, mut node: usize) -> usize {
        while let Some(&parent) = self.parents.get(&node) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(node, grandparent);
            node = grandparent;
        }
        node
    }
}
