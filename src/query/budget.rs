//! A query's cost limit. A conjunction of enumerating goals, or goals with shared subterms, can take
//! exponential time, and a short goal can create a large object. A query must still not hang or exhaust
//! the memory.

use crate::error::{Error, ErrorKind, Result};

/// A unit of cost, which users see as a step, is one node that a unification visits, or about 16 bytes
/// that a built-in writes.
const MAX_COST: usize = 50_000_000;

/// The cost that a query has incurred.
#[derive(Default)]
pub(super) struct Budget(usize);

impl Budget {
    pub(super) fn charge(&mut self, cost: usize) -> Result<()> {
        self.0 = self.0.saturating_add(cost);
        if self.0 <= MAX_COST {
            return Ok(());
        }
        let message = format!("the query was stopped at its limit of {MAX_COST} steps");
        Err(Error::new(ErrorKind::Range, MAX_COST, message))
    }
}
