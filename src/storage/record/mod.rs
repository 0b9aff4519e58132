//! Records. `crate::cell::RecordCell` has their protocol.

mod entry;

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

pub use entry::{RecordEntries, RecordEntry};

use crate::cell::{End, RecordCell, Sequence};
use crate::deferred_drop::{defer_drops, return_after_drop};
use crate::error::{Error, ErrorKind, Result};
use crate::ref_counted::RefCounted;
use crate::term::Term;
use crate::waiting::Timer;

/// A sequence of terms that threads share: a list, a stack or a work queue. Its clones are the same
/// record.
///
/// Every method is linearizable, and lock-free unless it waits. Counting takes constant time, and
/// adding or removing an entry at most logarithmic time. Each read returns a copy with fresh variables.
///
/// ```
/// use nonlogical::{Record, Term};
///
/// let jobs = Record::new();
/// std::thread::scope(|scope| {
///     scope.spawn(|| (1..=100).try_for_each(|job| jobs.send(job, 8)));
///     assert!((1..=100).all(|job| jobs.recv() == Term::from(job)));
/// });
///
/// jobs.push_back("tidy");
/// jobs.push_back(7);
/// assert_eq!(jobs.remove_first(|job| job.as_integer().is_some()), Some(7.into()));
/// assert_eq!(jobs.pop_front(), Some("tidy".into()));
/// ```
///
/// # A worker pool
///
/// A record cannot be closed, so this pool counts its unfinished jobs, and each worker that exits
/// stops the next. It returns when no job is left or `solve` fails, and reports an error or a panic
/// of `solve` to its caller.
///
/// ```
#[cfg_attr(doc, doc = include_str!("../../../examples/support/worker_pool.rs"))]
/// let leaf_count = Variable::new(0);
/// run_pool(NonZero::new(3).unwrap(), vec![5.into()], |job| match i64::try_from(job)? {
///     0 => leaf_count.inc().map(|()| Vec::new()),
///     height => Ok(vec![Term::from(height - 1); 2]),
/// })?;
/// assert_eq!(leaf_count.get_integer()?, 32);
/// # Ok::<_, nonlogical::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Record(pub(crate) Arc<RecordCell>);

super::handle_is_a_term!(Record, "record");

/// Use as a double-ended queue.
impl Record {
    /// Creates an empty record without a name.
    pub fn new() -> Self {
        Self::default()
    }

    /// Returns the number of entries.
    pub fn len(&self) -> usize {
        self.0.read(Sequence::len)
    }

    /// Returns `true` if the record has no entry.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Adds `term` as the first entry.
    pub fn push_front(&self, term: impl Into<Term>) {
        self.0.push(End::Front, term.into());
    }

    /// Adds `term` as the last entry.
    pub fn push_back(&self, term: impl Into<Term>) {
        self.0.push(End::Back, term.into());
    }

    /// Like [`push_front`](Self::push_front), and returns a reference to the new entry.
    pub fn push_front_entry(&self, term: impl Into<Term>) -> RecordEntry {
        RecordEntry::new(self, self.0.push(End::Front, term.into()))
    }

    /// Like [`push_back`](Self::push_back), and returns a reference to the new entry.
    pub fn push_back_entry(&self, term: impl Into<Term>) -> RecordEntry {
        RecordEntry::new(self, self.0.push(End::Back, term.into()))
    }

    /// Returns the first entry's term, or `None` if the record is empty.
    pub fn front(&self) -> Option<Term> {
        self.0.read(|sequence| sequence.peek(End::Front).map(|entry| entry.term.fresh_copy()))
    }

    /// Returns the last entry's term, or `None` if the record is empty.
    pub fn back(&self) -> Option<Term> {
        self.0.read(|sequence| sequence.peek(End::Back).map(|entry| entry.term.fresh_copy()))
    }

    /// Removes the first entry, and returns its term.
    pub fn pop_front(&self) -> Option<Term> {
        self.0.pop(End::Front)
    }

    /// Removes the last entry, and returns its term.
    pub fn pop_back(&self) -> Option<Term> {
        self.0.pop(End::Back)
    }

    /// Removes the first entry for which `test` returns `true`, and returns its term.
    ///
    /// `test` runs under no lock and may use the record. It is called at most once for each entry, so
    /// its result should depend only on the term. Additions at the back never delay the search. An
    /// entry that is added at the front meanwhile may be the first match, so it is tested too.
    pub fn remove_first(&self, mut test: impl FnMut(&Term) -> bool) -> Option<Term> {
        let Ok::<_, Infallible>(term) = self.0.remove_first(&mut (0..0), |term| Ok(test(term)));
        return_after_drop(term, test)
    }

    /// Removes every entry.
    pub fn clear(&self) {
        defer_drops(|guard| {
            self.0.update(guard, |old| (old.len() > 0).then(|| (old.cleared(), ())))
        });
    }

    /// Atomically replaces all entries with `term`.
    pub fn replace_all(&self, term: impl Into<Term>) {
        let term = RefCounted::new(term.into());
        defer_drops(|guard| self.0.update(guard, |old| Some(old.cleared().with(End::Back, &term))));
    }

    /// Returns an iterator over a snapshot of the terms, front to back. Each term is copied only when
    /// the iterator reaches it.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Term> + use<> {
        self.entries().map(|entry| entry.term())
    }

    /// Like [`iter`](Self::iter), with a reference to each entry.
    pub fn entries(&self) -> RecordEntries {
        RecordEntries::new(self)
    }
}

/// Use as a channel. A `timeout` is a `Duration`, or `None` for no limit. Zero makes one attempt.
///
/// An added entry wakes one thread in `recv` and all in `remove_first_timeout`, and a removed one
/// wakes one sender. Waiters are served in an unspecified order.
impl Record {
    /// Adds `term` at the back, once there are fewer than `max` entries.
    ///
    /// # Errors
    ///
    /// Error 6 if `max` is 0.
    pub fn send(&self, term: impl Into<Term>, max: usize) -> Result<()> {
        self.send_timeout(term, max, None).map(drop)
    }

    /// Like [`send`](Self::send), but returns `false` and drops `term` if `timeout` expires first.
    ///
    /// # Errors
    ///
    /// Error 6 if `max` is 0.
    pub fn send_timeout(
        &self,
        term: impl Into<Term>,
        max: usize,
        timeout: impl Into<Option<Duration>>,
    ) -> Result<bool> {
        if max == 0 {
            // First, since a `Drop` that panics would leak the error.
            drop((term, timeout));
            return Err(Self::max_error(&max.into()));
        }
        Ok(self.0.send(term.into(), max, &Timer::start(timeout.into(), None)))
    }

    #[cold]
    pub(crate) fn max_error(max: &Term) -> Error {
        let message = format!("`max` must be at least 1, found {}", max.to_truncated_string());
        Error::new(ErrorKind::Range, max, message)
    }

    /// Removes the first entry, once there is one, and returns its term.
    pub fn recv(&self) -> Term {
        self.recv_timeout(None).expect("a wait without a timeout returns a term")
    }

    /// Like [`recv`](Self::recv), but returns `None` if `timeout` expires first.
    pub fn recv_timeout(&self, timeout: impl Into<Option<Duration>>) -> Option<Term> {
        self.0.recv(&Timer::start(timeout.into(), None))
    }

    /// Like [`remove_first`](Self::remove_first), but waits for a match, and returns `None` if
    /// `timeout` expires first. After a wake-up it tests only the new entries. A search in progress
    /// runs to its end, even past the timeout.
    pub fn remove_first_timeout(
        &self,
        timeout: impl Into<Option<Duration>>,
        mut test: impl FnMut(&Term) -> bool,
    ) -> Option<Term> {
        let timer = Timer::start(timeout.into(), None);
        let Ok::<_, Infallible>(term) = self.0.recv_matching(0..0, &timer, |term| Ok(test(term)));
        return_after_drop(term, test)
    }
}

/// Adds the terms at the back, one by one.
impl<T: Into<Term>> Extend<T> for &Record {
    fn extend<I: IntoIterator<Item = T>>(&mut self, terms: I) {
        terms.into_iter().for_each(|term| self.push_back(term));
    }
}

/// As for `&Record`.
impl<T: Into<Term>> Extend<T> for Record {
    fn extend<I: IntoIterator<Item = T>>(&mut self, terms: I) {
        (&*self).extend(terms);
    }
}

impl<T: Into<Term>> FromIterator<T> for Record {
    fn from_iter<I: IntoIterator<Item = T>>(terms: I) -> Self {
        let mut record = Self::new();
        record.extend(terms);
        record
    }
}
