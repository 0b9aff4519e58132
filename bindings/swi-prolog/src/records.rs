//! The record predicates, for which Prolog decides whether an entry unifies.
//!
//! A constraint may reject a unification, and Prolog runs it only after a foreign predicate has
//! returned, which is too late for a removal. So a search that meets one starts again as the
//! predicate's *slow form*, which `waiting.pl` calls so that it is safe to call Prolog from inside
//! the core. The slow form also polls for signals, while nothing has changed yet.

use nonlogical::{Outcome, RecordBuiltin, RecordOutcome, Term};

use crate::analysis::ATTRIBUTES;
use crate::comparison::{Relation, is_mismatch};
use crate::context::Context;
use crate::converter::{Converter, Copies};
use crate::error::CallError;
use crate::export::export_term;
use crate::ffi::{self, PendingException, TermRef};
use crate::predicates::RECORDS_MODULE;
use crate::prolog::{Frame, PrologPredicate, TermRefs, has_exception};
use crate::reader::Kind;
use crate::signals::SKIP_NEXT_POLL;
use crate::stored::StoredTerm;
use crate::{blobs, signals};

/// After this many entries the fast form stops, because only the slow form polls for signals.
const MAX_FAST_ENTRIES: usize = 256;

const UNIFY_AND_WAKE: PrologPredicate =
    PrologPredicate { module: RECORDS_MODULE, name: c"unify_and_wake" };

/// Calls `builtin` with `args`, the converted `arg_refs`. Returns `None` if the fast form stopped.
///
/// The slow form of a search has two more arguments than `builtin`: how many entries to test before
/// it polls for signals, and, if it stops, how many it has tested.
#[inline(always)]
pub fn call(
    context: &mut Context,
    builtin: &RecordBuiltin,
    args: &[Term],
    arg_refs: TermRefs,
) -> Result<Option<RecordOutcome>, CallError> {
    let Context { engine, converter, .. } = context;
    // A saved handle is an atom, which must not become the name of a new record.
    if blobs::is_saved_handle(&args[0]) {
        engine.record(&args[0])?;
    }
    let (args, extra_args) = args.split_at(builtin.arity());
    let mut search = Search {
        converter,
        keeps_bindings: builtin.name() != "erase_all",
        entries_before_poll: extra_args
            .first()
            .and_then(Term::as_integer)
            .map(|count| count as usize),
        tested_count: 0,
        has_constrained_pattern: false,
        pattern_copy: None,
        last_match: None,
    };
    let mut error = None;
    let outcome = builtin.call(engine, args, &mut |entry| {
        let result = search.test_entry(entry, arg_refs.get(1));
        SKIP_NEXT_POLL.set(true);
        result.unwrap_or_else(|cause| error.replace(cause).and(None))
    });
    SKIP_NEXT_POLL.set(false);
    if let Some(error) = error {
        return Err(error);
    }
    if let Some(Match { frame, entry, .. }) = search.last_match {
        if matches!(&outcome, Ok(RecordOutcome::Plain(Outcome::Unify(_, removed))) if *removed == entry)
        {
            return Ok(Some(Outcome::Succeed.into()));
        }
        frame.discard();
    }
    match outcome {
        Err(_) if has_exception() => Err(PendingException.into()),
        // Once an entry has been tested, the core's only error is that the search stopped.
        Err(_) if search.tested_count > 0 => {
            let stopped = Outcome::Unify(args.len() + 1, search.tested_count.into());
            Ok(search.entries_before_poll.map(|_| stopped.into()))
        }
        outcome => Ok(Some(outcome?)),
    }
}

struct Search<'a> {
    converter: &'a mut Converter,
    /// Whether the matching entry is the result.
    keeps_bindings: bool,
    /// `None` in the fast form.
    entries_before_poll: Option<usize>,
    tested_count: usize,
    /// Whether the pattern has an attributed variable.
    has_constrained_pattern: bool,
    /// The pattern without bindings, in a search that has stopped before.
    pattern_copy: Option<Term>,
    last_match: Option<Match>,
}

/// A successful unification. Its bindings stay, so that the goals it woke need not succeed twice.
struct Match {
    frame: Frame,
    entry: Term,
    has_woken_goals: bool,
}

impl Search<'_> {
    /// Returns whether a copy of `entry` unifies with `pattern`, or `None` to stop the search.
    fn test_entry(
        &mut self,
        entry: &Term,
        mut pattern: TermRef,
    ) -> Result<Option<bool>, CallError> {
        if let Some(last_match) = self.last_match.take_if(|last| !last.has_woken_goals) {
            last_match.frame.discard();
        }
        let (frame, is_variable) = (Frame::open()?, pattern.kind() == Kind::Variable);
        if self.tested_count == 0 && !is_variable && !is_flat_and_unconstrained(pattern)? {
            self.has_constrained_pattern = self.converter.summarize(pattern)?.has_any(ATTRIBUTES);
        }
        self.tested_count += 1;
        let may_wake_goals =
            self.has_constrained_pattern || !is_variable && StoredTerm::has_any(entry, ATTRIBUTES);
        match (self.entries_before_poll, &self.last_match, &self.pattern_copy) {
            (None, ..) if may_wake_goals || self.tested_count > MAX_FAST_ENTRIES => {
                return Ok(None);
            }
            (Some(1..), None, None) if may_wake_goals => {
                self.pattern_copy = Some(self.converter.import_value(pattern, Copies::One)?)
            }
            // After a race the core may still remove the last match, so its bindings stay.
            (_, Some(_), Some(copy)) => pattern = export_term(&mut self.converter.atoms, copy)?,
            (_, Some(_), None) => return Ok(None),
            _ => {}
        }
        let is_match = !is_mismatch(self.converter, entry, pattern, Relation::Unifiable)? && {
            let copy = export_term(&mut self.converter.atoms, entry)?;
            if may_wake_goals {
                UNIFY_AND_WAKE.call_once(TermRefs::from_pair(pattern, copy)?)
            } else {
                pattern.unify(copy)
            }?
        };
        let must_poll = self.entries_before_poll.is_some_and(|count| self.tested_count > count);
        let must_stop = is_match && self.last_match.is_some() || must_poll && signals::poll()?;
        if is_match && self.keeps_bindings && !must_stop {
            let has_woken_goals = may_wake_goals;
            self.last_match = Some(Match { frame, entry: entry.clone(), has_woken_goals });
        } else {
            frame.discard();
        }
        Ok((!must_stop).then_some(is_match))
    }
}

/// Returns `true` for a compound term of constants and plain variables, as most patterns are.
fn is_flat_and_unconstrained(pattern: TermRef) -> Result<bool, PendingException> {
    let (arg, mut position) = (TermRef::new()?, 1);
    while ffi::PL_get_arg_sz(position, pattern, arg).is_true() {
        if matches!(arg.kind(), Kind::Compound | Kind::Attributed) {
            return Ok(false);
        }
        position += 1;
    }
    Ok(position > 1)
}
