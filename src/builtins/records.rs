//! Records: the list of built-ins that a host opts in to.

use std::time::Duration;

use num_bigint::Sign;

use super::arguments::{self, check_list_or_unbound, check_unbound};
use super::list::{Signature, list_of_builtins, table};
use super::{Builtin, Outcome, succeed, succeed_if, unify, unify_or_fail};
use crate::engine::Engine;
use crate::error::{Error, Expected, Result};
use crate::storage::{Record, RecordEntries, RecordEntry};
use crate::term::{Term, View};
use crate::waiting::Timer;

/// One record predicate, for a host engine to register. `docs/predicates.md` describes each.
///
/// They are not among [`Builtin::all`](crate::Builtin::all), since a host may have a `recorda/2` of
/// its own. No built-in inspects an entry's term, which is always argument 1, counted from 0. So a
/// host may pass a [`Handle`](crate::Handle) to its own form of the term, and gets that back.
///
/// ```
/// use nonlogical::{Outcome, Record, RecordBuiltin, RecordOutcome, Runtime, Term};
///
/// let (mut engine, jobs) = (Runtime::new().engine(), Record::from_iter([1, 2, 3]));
/// let erase = RecordBuiltin::find("erase", 2).unwrap();
/// let mut unifies = |entry: &Term| Some(*entry == Term::from(2));
/// let outcome = erase.call(&mut engine, &[Term::from(&jobs), Term::var()], &mut unifies)?;
/// std::assert_matches!(outcome, RecordOutcome::Plain(Outcome::Unify(1, _)));
/// assert!(jobs.iter().eq([1, 3].map(Term::from)));
/// # Ok::<_, nonlogical::Error>(())
/// ```
pub struct RecordBuiltin {
    signature: Signature,
    function: fn(&mut Engine, &[Term], Unifies<'_>) -> Result<RecordOutcome>,
}

type Unifies<'a> = &'a mut dyn FnMut(&Term) -> Option<bool>;

/// What the host must do after calling a [`RecordBuiltin`]. This list is closed.
#[derive(Clone, Debug)]
pub enum RecordOutcome {
    /// As after any other built-in.
    Plain(Outcome),
    /// Unify argument 1 with the first entry's [term](RecordEntry::term) and argument 2, if there is
    /// one, with the entry itself as a `Term`. On backtracking do so with each next entry.
    Entries(RecordEntries),
}

impl From<Outcome> for RecordOutcome {
    fn from(outcome: Outcome) -> Self {
        Self::Plain(outcome)
    }
}

list_of_builtins!(RecordBuiltin, &[TABLE]);

impl RecordBuiltin {
    /// Runs the predicate in the engine's module. `args` must have the host's bindings applied.
    ///
    /// `erase/2`, `erase_all/2`, `recordedchk/2,3` and `record_wait_remove/3` call `unifies` with
    /// the terms of entries, under no lock. It returns `Some(true)` if the term unifies with the host's
    /// argument 1, and `None` if the host has no memory to try: the call is then error 6 and has
    /// changed nothing.
    ///
    /// A result `Unify(1, term)` then has a term that `unifies` accepted. After a race that need not
    /// be the last term tested, so the host undoes one trial's bindings before the next, and the last
    /// trial's unless it is of that same term. `recordedchk/3` returns its one entry as
    /// [`RecordOutcome::Entries`].
    ///
    /// A wait blocks the thread, and one that times out has had no effect. A host that must handle
    /// signals uses [`Engine::poll_while_waiting`].
    ///
    /// # Errors
    ///
    /// Those of the predicate, error 6 if `unifies` returns `None`, and 68 for another number of arguments.
    #[inline]
    pub fn call(
        &self,
        engine: &mut Engine,
        args: &[Term],
        unifies: &mut dyn FnMut(&Term) -> Option<bool>,
    ) -> Result<RecordOutcome> {
        self.signature.begin(engine, args)?;
        (self.function)(engine, args, unifies)
    }
}

table! { records: engine, unifies;
    record_create(handle: out) => check_unbound(handle).map(|()| unify(0, Record::new()))?;
    record(key, term) => succeed(engine.add_to_record(key, |record| record.push_back(term))?);
    recordz(key, term) => succeed(engine.add_to_record(key, |record| record.push_back(term))?);
    recorda(key, term) => succeed(engine.add_to_record(key, |record| record.push_front(term))?);
    recordz(key, term, reference: out) =>
        add_with_reference(engine, key, reference, |record| record.push_back_entry(term))?;
    recorda(key, term, reference: out) =>
        add_with_reference(engine, key, reference, |record| record.push_front_entry(term))?;
    rerecord(key, term) => succeed(engine.add_to_record(key, |record| record.replace_all(term))?);
    recorded(key, _term: out): nondet => enumerate_entries(engine, key)?;
    recorded(key, _term: out, reference: out): nondet => select_entry(engine, key, reference)?;
    recorded_list(key, list: out) => recorded_list(engine, key, list)?;
    recorded_count(key, _count: out) =>
        unify(1, engine.with_record(key, Record::len)?.unwrap_or(0));
    erase(key, _term: out) => engine
        .with_record(key, |record| record.0.remove_first(&mut (0..0), make_unify_test(record, unifies)))?
        .map_or(Ok(Outcome::Fail), |removed| removed.map(|term| unify_or_fail(1, term)))?;
    erase(reference) => succeed_if(as_entry(reference)?.remove());
    erase_all(key) => succeed(engine.with_record(key, Record::clear)?);
    referenced_record(reference, _term: out) => unify(1, as_entry(reference)?.term());
    is_record(key) => is_record(engine, key)?;
    current_record(key: out): nondet => current_record(engine, key)?;
    record_wait_append(key, term, seconds, max) => {
        let (poll, max, record) = (engine.poll(), parse_max(max)?, engine.get_record(key)?);
        succeed_if(record.0.send(term.clone(), max, &Timer::start(parse_timeout(seconds)?, poll)))
    };
    record_wait_remove(key, _term: out, seconds) => {
        let (poll, record) = (engine.poll(), engine.get_record(key)?);
        wait_and_remove(record, &Timer::start(parse_timeout(seconds)?, poll), unifies)?
    };
    erase_all(key, _term: out) => succeed(
        engine.with_record(key, |record| record.0.remove_all(make_unify_test(record, unifies)))?.transpose()?,
    );
    recordedchk(key, _term: out) =>
        unify_or_fail(1, find_unifying(engine, key, unifies)?.map(|(_, term)| term));
    recordedchk(key, _term: out, reference: out): nondet => match as_optional_entry(key, reference)? {
        Some(_) => select_entry(engine, key, reference)?,
        None => entries_or_fail(find_unifying(engine, key, unifies)?.map(|(only, _)| only)),
    };
    local_record(name) => {
        let local = Builtin::find("local", 1).expect("it is built in");
        local.call(engine, &[Term::compound("record", [name])])?
    };
}

fn as_entry(reference: &Term) -> Result<&RecordEntry> {
    let (kind, description) = (Expected::Handle("record_entry"), "a reference to a record's entry");
    reference.as_object().ok_or_else(|| Error::expected(kind, description, reference))
}

/// Returns `None` if `reference` is unbound. An error about `key` takes precedence.
fn as_optional_entry<'a>(key: &Term, reference: &'a Term) -> Result<Option<&'a RecordEntry>> {
    Engine::check_record_key(key)?;
    reference.as_var().is_none().then(|| as_entry(reference)).transpose()
}

/// Converts `seconds` to a timeout. As in ECLiPSe, these predicates reject a rational.
fn parse_timeout(seconds: &Term) -> Result<Option<Duration>> {
    match seconds.view() {
        View::Rational(_) => {
            Err(Error::expected(Expected::Float, "an integer, a float or block", seconds))
        }
        _ => arguments::parse_timeout(seconds),
    }
}

fn parse_max(max: &Term) -> Result<usize> {
    match max.view() {
        View::Integer(max @ 1..) => Ok(usize::try_from(max).unwrap_or(usize::MAX)),
        View::BigInteger(max) if max.sign() == Sign::Plus => Ok(usize::MAX),
        View::Integer(_) | View::BigInteger(_) => Err(Record::max_error(max)),
        _ => Err(Error::expected(Expected::Integer, "an integer limit", max)),
    }
}

fn add_with_reference(
    engine: &mut Engine,
    key: &Term,
    reference: &Term,
    add: impl Fn(&Record) -> RecordEntry,
) -> Result<Outcome> {
    as_optional_entry(key, reference)?;
    Ok(unify(2, engine.add_to_record(key, add)?))
}

fn enumerate_entries(engine: &mut Engine, key: &Term) -> Result<RecordOutcome> {
    engine.with_record(key, Record::entries).map(entries_or_fail)
}

fn entries_or_fail(entries: Option<RecordEntries>) -> RecordOutcome {
    entries.map_or(Outcome::Fail.into(), RecordOutcome::Entries)
}

fn find_unifying(
    engine: &mut Engine,
    key: &Term,
    unifies: Unifies<'_>,
) -> Result<Option<(RecordEntries, Term)>> {
    let find =
        |record: &Record| RecordEntries::find_first(record, make_unify_test(record, unifies));
    engine.with_record(key, find)?.unwrap_or(Ok(None))
}

fn select_entry(engine: &mut Engine, key: &Term, reference: &Term) -> Result<RecordOutcome> {
    let Some(entry) = as_optional_entry(key, reference)? else {
        return enumerate_entries(engine, key);
    };
    let is_present = engine.with_record(key, |record| entry.is_in(record))? == Some(true);
    Ok(unify_or_fail(1, is_present.then(|| entry.term())).into())
}

fn recorded_list(engine: &mut Engine, key: &Term, list: &Term) -> Result<Outcome> {
    check_list_or_unbound(list)?;
    Ok(unify(1, engine.with_record(key, Record::iter)?.map_or_else(Term::nil, Term::list)))
}

fn make_unify_test(record: &Record, unifies: Unifies<'_>) -> impl FnMut(&Term) -> Result<bool> {
    move |term| unifies(term).ok_or_else(|| Error::no_space(record))
}

/// Why a search ended early.
enum SearchError {
    Interrupted,
    Failed(Error),
}

fn wait_and_remove(record: &Record, timer: &Timer, unifies: Unifies<'_>) -> Result<Outcome> {
    let (mut unify_test, mut last_poll) = (make_unify_test(record, unifies), None);
    let predicate = |term: &Term| match unify_test(term) {
        // Polls only after a rejection, when the host has no bindings from a trial.
        Ok(false) if timer.poll_if_due(&mut last_poll) => Err(SearchError::Interrupted),
        result => result.map_err(SearchError::Failed),
    };
    match record.0.recv_unifying(timer, predicate) {
        Ok(term) => Ok(unify_or_fail(1, term)),
        Err(SearchError::Interrupted) => Ok(Outcome::Fail),
        Err(SearchError::Failed(error)) => Err(error),
    }
}

fn is_record(engine: &mut Engine, key: &Term) -> Result<Outcome> {
    Ok(succeed_if(engine.with_record(key, Record::is_empty)? == Some(false)))
}

fn current_record(engine: &mut Engine, key: &Term) -> Result<Outcome> {
    if key.as_var().is_none() {
        return is_record(engine, key);
    }
    Ok(Outcome::Solutions(
        engine.list_record_names().map(|name| vec![name.into_pattern()]).collect(),
    ))
}
