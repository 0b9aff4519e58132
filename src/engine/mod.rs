//! One thread's view of a runtime: its module, its cache of names and its references.

mod cache;
mod declaration;
mod declare;
mod elements;
mod records;
mod references;
mod resolve;
mod shelves;
mod values;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use crate::error::Error;
use crate::runtime::Runtime;
use crate::term::Atom;
use crate::waiting::Poll;
use cache::Cache;
pub use references::Mark;
use references::References;

/// One thread's access to a [`Runtime`]'s names. Create one for each thread or Prolog engine.
///
/// Either resolve a name once and keep the typed handle, or pass the name to each call, as the
/// predicates do. An engine caches up to 32,768 resolved names, so a name takes a lock only at its
/// first use. It does so again after a name in the same one of 64 partitions is erased, replaced or
/// shadowed.
///
/// ```
/// use nonlogical::{Runtime, Term};
///
/// let mut engine = Runtime::new().engine();
/// let count = Term::atom("count");
/// engine.setval(&count, 0)?;
/// engine.incval(&count)?;
/// engine.variable("count")?.inc()?;
/// assert_eq!(engine.getval(&count)?, Term::from(2));
/// # Ok::<_, nonlogical::Error>(())
/// ```
pub struct Engine {
    cache: Cache,
    references: References,
    warnings: Vec<Error>,
    poll: Option<Poll>,
}

impl Runtime {
    /// Creates an engine, in the module `eclipse`.
    pub fn engine(&self) -> Engine {
        let cache = Cache::new(self.clone(), Atom::new("eclipse"));
        Engine { cache, references: References::default(), warnings: Vec::new(), poll: None }
    }
}

impl Engine {
    /// Returns the runtime that this engine shares.
    pub fn runtime(&self) -> &Runtime {
        self.cache.runtime()
    }

    /// Returns the module in which names are declared and looked up.
    #[inline]
    pub fn module(&self) -> &Atom {
        self.cache.module()
    }

    /// Sets the current module. `module` needs no declaration.
    #[inline]
    pub fn set_module(&mut self, module: impl Into<Atom>) {
        self.cache.set_module(module.into());
    }

    /// Returns the warnings since the last call, at most the first 64. A declaration that replaces an
    /// array causes warning 42.
    pub fn take_warnings(&mut self) -> Vec<Error> {
        std::mem::take(&mut self.warnings)
    }

    /// Sets a callback with which a host can end this engine's waits early, to handle signals.
    ///
    /// From now on `getval_wait/4`, `shelf_wait/5`, `record_wait_append/4` and
    /// `record_wait_remove/3` call `is_interrupted` after each wake-up, before they act. They also
    /// call it at least once each `period`, even between the entries of a long search. If it returns
    /// `true` the goal fails, as on a timeout, and has had no effect.
    ///
    /// It runs under no lock, and may block, panic or use another engine. A job for which this
    /// engine was woken stays queued meanwhile, and other engines that poll find it within their
    /// period.
    ///
    /// ```
    /// use std::time::Duration;
    ///
    /// let mut engine = nonlogical::Runtime::new().engine();
    /// engine.poll_while_waiting(Duration::from_millis(1), || true);
    /// assert!(engine.query("record_create(R), record_wait_remove(R, _, block)")?.is_none());
    /// # Ok::<_, nonlogical::Error>(())
    /// ```
    pub fn poll_while_waiting(
        &mut self,
        period: Duration,
        is_interrupted: impl Fn() -> bool + Send + Sync + 'static,
    ) {
        self.poll = Some(Poll { period, is_interrupted: Arc::new(is_interrupted) });
    }

    pub(crate) fn poll(&self) -> Option<Poll> {
        self.poll.clone()
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Engine").field("module", self.module()).finish_non_exhaustive()
    }
}
