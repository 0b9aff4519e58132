//! References: each engine's own values, restored on backtracking.

use super::Engine;
use crate::deferred_drop::{defer_drops, return_after_drop};
use crate::error::Result;
use crate::runtime::Namespace;
use crate::term::{Atom, HashMap, Term};

/// A point that an engine's references can be [restored](Engine::undo) to.
#[derive(Clone, Copy, Debug)]
pub struct Mark(usize);

/// A module and a name.
type ReferenceKey = (Atom, Atom);

#[derive(Default)]
pub(super) struct References {
    /// By module, and then by name.
    values: HashMap<Atom, HashMap<Atom, Assignment>>,
    trail: Vec<(ReferenceKey, Option<Assignment>)>,
    /// The number of trail entries that `commit` has dropped.
    committed: usize,
    /// The number of marks taken. A cut and a commit count too.
    mark_count: u64,
    was_used: bool,
}

struct Assignment {
    term: Term,
    /// `mark_count` when it was trailed. Until the next mark it need not be trailed again.
    trailed_at: u64,
    /// The trail index of the reference's previous value, counting committed entries.
    previous_index: usize,
}

impl References {
    fn get(&self, (module, name): &ReferenceKey) -> Option<&Assignment> {
        self.values.get(module)?.get(name)
    }

    fn set(&mut self, key: ReferenceKey, term: Term) {
        let values = self.values.entry(key.0.clone()).or_default();
        match values.get_mut(&key.1) {
            Some(value) if value.trailed_at == self.mark_count => value.term = term,
            _ => {
                let (trailed_at, previous_index) =
                    (self.mark_count, self.committed + self.trail.len());
                let old =
                    values.insert(key.1.clone(), Assignment { term, trailed_at, previous_index });
                self.trail.push((key, old));
            }
        }
    }

    /// Returns the number of trail entries that precede `mark`.
    fn count_entries_before(&self, mark: Mark) -> usize {
        mark.0.saturating_sub(self.committed).min(self.trail.len())
    }

    fn undo(&mut self, mark: Mark) {
        for ((module, name), old) in self.trail.drain(self.count_entries_before(mark)..).rev() {
            let values = self.values.entry(module.clone()).or_default();
            match old {
                Some(old) => values.insert(name, old),
                None => values.remove(&name),
            };
            if values.is_empty() {
                self.values.remove(&module);
            }
        }
    }

    /// Keeps only each reference's first entry after `mark`, which is the one that `undo` applies last.
    /// The WAM calls this tidying the trail.
    fn cut(&mut self, mark: Mark) {
        self.mark_count += 1;
        let start = self.count_entries_before(mark);
        let mut kept = start;
        for position in start..self.trail.len() {
            let (module, name) = &self.trail[position].0;
            if let Some(value) = self.values.get_mut(module).and_then(|values| values.get_mut(name))
                && value.trailed_at != self.mark_count
            {
                (value.trailed_at, value.previous_index) = (self.mark_count, self.committed + kept);
                self.trail.swap(kept, position);
                kept += 1;
            }
        }
        self.trail.truncate(kept);
    }

    /// Drops the values of `module`, trailed ones too. The trail keeps its length, since marks index it.
    pub(super) fn erase_module(&mut self, module: &Atom) {
        for (_, mut value) in self.values.remove(module).into_iter().flatten() {
            while let Some(position) = value.previous_index.checked_sub(self.committed)
                && let Some(old) = self.trail[position].1.take()
            {
                value = old;
            }
        }
    }
}

/// Defers the drops, since a hash map leaks the values that follow one whose `Drop` panics.
impl Drop for References {
    fn drop(&mut self) {
        defer_drops(|_| self.values.clear());
    }
}

/// References belong to one engine, are not copied, and are restored on backtracking.
impl Engine {
    /// `getref/2`: returns the term that was set, not a copy, so it has the same variables.
    ///
    /// # Errors
    ///
    /// Error 45 if the module has no such reference.
    pub fn getref(&mut self, name: impl Into<Atom>) -> Result<Term> {
        let key = (self.module().clone(), name.into());
        if let Some(value) = self.references.get(&key) {
            let term = value.term.clone();
            self.references.was_used = true;
            return Ok(term);
        }
        let declared = self.cache.get(Namespace::Reference, &key.1, 0)?.expect_reference();
        let initial = declared.fresh_copy();
        if !initial.is_ground() {
            self.references.set(key, initial.clone());
        }
        self.references.was_used = true;
        Ok(initial)
    }

    /// `setref/2`: sets the reference to `value`.
    ///
    /// # Errors
    ///
    /// Error 45 if the module has no such reference.
    pub fn setref(&mut self, name: impl Into<Atom>, value: impl Into<Term>) -> Result<()> {
        self.swapref(name, value).map(drop)
    }

    /// `swapref/3`: sets the reference and returns its old term.
    ///
    /// # Errors
    ///
    /// Error 45 if the module has no such reference.
    pub fn swapref(&mut self, name: impl Into<Atom>, value: impl Into<Term>) -> Result<Term> {
        let (name, value) = (name.into(), value.into());
        let old = self.getref(&name);
        if old.is_err() {
            return return_after_drop(old, value);
        }
        self.references.set((self.module().clone(), name), value);
        old
    }

    /// Returns `true` if the last call of a [`Builtin`](crate::Builtin), a
    /// [`RecordBuiltin`](crate::RecordBuiltin), [`getval_at`](Self::getval_at) or
    /// [`setval_at`](Self::setval_at) read or set a reference, as `getval/2` and `setval/2` may.
    ///
    /// If so, the variables in its arguments and its result are the host's own, and must keep their
    /// identity. Every other result is a copy, whose variables are new to the host.
    ///
    /// ```
    /// use nonlogical::{Builtin, Runtime, Term};
    ///
    /// let mut engine = Runtime::new().engine();
    /// engine.query("local reference(path), variable(best)")?;
    /// for (name, is_reference) in [("path", true), ("best", false)] {
    ///     Builtin::find("getval", 2).unwrap().call(&mut engine, &[name.into(), Term::var()])?;
    ///     assert_eq!(engine.used_reference(), is_reference);
    /// }
    /// # Ok::<_, nonlogical::Error>(())
    /// ```
    #[inline]
    pub fn used_reference(&self) -> bool {
        self.references.was_used
    }

    #[inline]
    pub(crate) fn clear_used_reference(&mut self) {
        self.references.was_used = false;
    }

    pub(super) fn is_reference(&mut self, name: &Atom) -> bool {
        self.cache.find(Namespace::Reference, name, 0).is_some()
    }

    /// Returns a mark for the current state of the references. A host takes one at each choice point.
    pub fn mark(&mut self) -> Mark {
        self.references.mark_count += 1;
        Mark(self.references.committed + self.references.trail.len())
    }

    /// Restores the references to `mark`, which stays usable. Later marks become invalid.
    pub fn undo(&mut self, mark: Mark) {
        defer_drops(|_| self.references.undo(mark));
    }

    /// Tells the engine that choice points are gone without backtracking, as after a cut. `newest`
    /// is the mark of the newest one that is left, or `None`, which [commits](Self::commit).
    ///
    /// The references keep their values, and `newest` and earlier marks stay usable. Later marks
    /// become invalid, and the old values that only they needed are freed. It takes time linear
    /// in the number of values trailed since `newest`.
    ///
    /// ```
    /// let mut engine = nonlogical::Runtime::new().engine();
    /// engine.declare_reference("step", 0)?;
    /// let outer = engine.mark();
    /// for step in 1..=1000 {
    ///     let _inner = engine.mark();
    ///     engine.setref("step", step)?;
    ///     engine.cut(outer);
    /// }
    /// assert_eq!(engine.getref("step")?, 1000.into());
    /// engine.undo(outer);
    /// assert_eq!(engine.getref("step")?, 0.into());
    /// # Ok::<_, nonlogical::Error>(())
    /// ```
    pub fn cut(&mut self, newest: impl Into<Option<Mark>>) {
        match newest.into() {
            Some(mark) => defer_drops(|_| self.references.cut(mark)),
            None => self.commit(),
        }
    }

    /// Makes the references' values so far permanent, and frees the trail. A
    /// host calls it when no choice point is left.
    pub fn commit(&mut self) {
        let trail = std::mem::take(&mut self.references.trail);
        self.references.committed += trail.len();
        self.references.mark_count += 1;
        defer_drops(|_| drop(trail));
    }
}
