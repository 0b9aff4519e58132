//! Queries: goals made of the built-ins and a minimal set of control constructs.

mod budget;
mod solver;
mod substitution;

use std::collections::BTreeMap;
use std::fmt;
use std::panic::{self, AssertUnwindSafe};

use crate::deferred_drop::return_after_drop;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::term::{Term, parse_term, write_bindings};
use solver::Solver;

/// The variables of a query that succeeded, sorted by name, without those that start with `_`.
///
/// ```
/// let mut engine = nonlogical::Runtime::new().engine();
/// let bindings = engine.query("B = f(_Free), A = 1")?.expect("it succeeds");
/// assert_eq!(bindings.get("A"), Some(&1.into()));
/// assert_eq!(bindings.to_string(), "A = 1, B = f(_1)");
/// # Ok::<_, nonlogical::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Bindings(Vec<(String, Term)>);

impl Bindings {
    /// Returns the value of the variable `name`.
    pub fn get(&self, name: &str) -> Option<&Term> {
        self.iter().find_map(|(other, value)| (other == name).then_some(value))
    }

    /// Returns each variable's name and value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Term)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// Returns `true` if the query had no variable to show.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl fmt::Display for Bindings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_bindings(formatter, &self.0)
    }
}

/// Queries.
impl Engine {
    /// Runs a goal and returns the bindings of its first solution, or `None` if it fails.
    ///
    /// The goal is made of the [`Builtin`](crate::Builtin)s, the
    /// [`RecordBuiltin`](crate::RecordBuiltin)s, `,`, `=`, `\+`, `true`, `fail` and
    /// `Goal@Module`. It may start with `?-` or `:-` and end with a full stop. Afterwards the
    /// references are as before.
    ///
    /// ```
    /// let mut engine = nonlogical::Runtime::new().engine();
    /// let answer = engine.query("setval(n, 1), \\+ (incval(n), fail), getval(n, N)")?;
    /// assert_eq!(answer.unwrap().to_string(), "N = 2");
    /// # Ok::<_, nonlogical::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Error 114 if the text is not a term, 68 for any other goal, 5 for creating a cyclic term, 6
    /// after 50 million steps, or the error of a built-in. Goals before an error keep their
    /// effects.
    pub fn query(&mut self, text: &str) -> Result<Option<Bindings>> {
        let (term, variables) = parse_term(text)?;
        let variables: BTreeMap<_, _> =
            variables.into_iter().filter(|(name, _)| !name.starts_with('_')).collect();
        let goal = self.expand_fields(match term.functor() {
            Some((prefix, [goal])) if matches!(prefix.as_str(), "?-" | ":-") => goal,
            _ => &term,
        })?;

        let (module, mark) = (self.module().clone(), self.mark());
        // A host's object that a goal overwrites may panic as it is dropped.
        let solution = panic::catch_unwind(AssertUnwindSafe(|| Solver::solve(self, goal)));
        self.set_module(module);
        self.undo(mark);
        let solution = solution.unwrap_or_else(|panic| panic::resume_unwind(panic));

        let Some(mut solution) = solution? else {
            return Ok(None);
        };
        let resolve = |(name, var)| Ok((String::from(name), solution.resolve(&Term::from(var))?));
        let bindings = variables.into_iter().map(resolve).collect::<Result<_>>();
        return_after_drop(bindings, solution).map(Bindings).map(Some)
    }

    /// As ECLiPSe does while reading, replaces each known `Field of Struct` with its number.
    fn expand_fields(&mut self, goal: &Term) -> Result<Term> {
        goal.fold(|term, args: &[Term]| {
            Ok::<_, Error>(match (self.find_field_index(term), term.as_compound()) {
                (Ok(Some(index)), _) => index.into(),
                (_, Some(compound)) => Term::compound(compound.name(), args),
                (_, None) => term.clone(),
            })
        })
    }
}
