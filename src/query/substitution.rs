//! A query's variable bindings.

use super::budget::Budget;
use crate::deferred_drop::defer_drops;
use crate::error::{Error, ErrorKind, Result};
use crate::term::{HashMap, HashSet, Shape, Term, Var, View};

#[derive(Default)]
pub(super) struct Substitution {
    values: HashMap<Var, Term>,
    trail: Vec<Var>,
    pub(super) budget: Budget,
}

/// Defers the drops, since a hash map leaks the values that follow one whose `Drop` panics.
impl Drop for Substitution {
    fn drop(&mut self) {
        defer_drops(|_| self.values.clear());
    }
}

/// Follows bindings until `term` is unbound or not a variable.
fn dereference<'a>(
    values: &'a HashMap<Var, Term>,
    budget: &mut Budget,
    mut term: &'a Term,
) -> Result<&'a Term> {
    budget.charge(1)?;
    while let Some(value) = term.as_var().and_then(|var| values.get(&var)) {
        budget.charge(1)?;
        term = value;
    }
    Ok(term)
}

impl Substitution {
    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn undo(&mut self, mark: usize) {
        for var in self.trail.drain(mark..) {
            self.values.remove(&var);
        }
    }

    /// Returns `term`, or its value if it is a bound variable.
    pub(super) fn resolve_top(&mut self, term: &Term) -> Result<Term> {
        dereference(&self.values, &mut self.budget, term).cloned()
    }

    /// Returns `term` with every bound variable replaced.
    pub(super) fn resolve(&mut self, term: &Term) -> Result<Term> {
        Term::build(term, |term, args| {
            let term = dereference(&self.values, &mut self.budget, term)?;
            Ok(match term.view() {
                View::Compound(compound) if !term.is_ground() => {
                    self.budget.charge(compound.args().len())?;
                    args.extend(compound.args());
                    Shape::Shared(compound.name().clone(), compound.address())
                }
                _ => Shape::Leaf(term.clone()),
            })
        })
    }

    /// Returns `true` if the terms unify. On failure some bindings may remain, for the caller to undo.
    pub(super) fn unify(&mut self, left: &Term, right: &Term) -> Result<bool> {
        let mut unified = HashSet::default();
        let mut pending = vec![(left.clone(), right.clone())];
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.resolve_top(&left)?, self.resolve_top(&right)?);
            match (left.view(), right.view()) {
                (View::Var(one), View::Var(other)) if one == other => {}
                (View::Var(var), _) => self.bind(var, right)?,
                (_, View::Var(var)) => self.bind(var, left)?,
                (View::Compound(left), View::Compound(right)) => {
                    if !left.has_same_functor(right) {
                        return Ok(false);
                    }
                    let pair = (left.address(), right.address());
                    if pair.0 != pair.1 && unified.insert(pair) {
                        let args = left.args().iter().cloned().zip(right.args().iter().cloned());
                        pending.extend(args.rev());
                    }
                }
                _ if left == right => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Returns `true` if the terms unify. Leaves no bindings.
    pub(super) fn could_unify(&mut self, left: &Term, right: &Term) -> Result<bool> {
        let mark = self.mark();
        let unifies = self.unify(left, right);
        self.undo(mark);
        unifies
    }

    fn bind(&mut self, var: Var, value: Term) -> Result<()> {
        if self.occurs(var, &value)? {
            let message =
                format!("unifying would make a cyclic term of {}", value.to_truncated_string());
            return Err(Error::new(ErrorKind::Type, value, message));
        }
        self.values.insert(var, value);
        self.trail.push(var);
        Ok(())
    }

    fn occurs(&mut self, var: Var, term: &Term) -> Result<bool> {
        let (mut visited, mut pending) = (HashSet::default(), vec![term]);
        while let Some(term) = pending.pop() {
            let term = dereference(&self.values, &mut self.budget, term)?;
            match term.view() {
                View::Var(other) if other == var => return Ok(true),
                View::Compound(node) if !term.is_ground() && visited.insert(node.address()) => {
                    pending.extend(node.args());
                }
                _ => {}
            }
        }
        Ok(false)
    }
}
