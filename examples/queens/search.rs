//! The search, on workers that share their totals.

use nonlogical::{Array, Result, Variable};
use rayon::prelude::*;

use super::board::Board;

pub struct Totals {
    /// The solutions, by the column of their first queen.
    pub by_column: Array<i64>,
    pub nodes: Variable,
    pub dead_ends: Variable,
}

impl Totals {
    pub fn new(size: u32) -> Result<Self> {
        let by_column = Array::new(&[size as usize])?;
        Ok(Self { by_column, nodes: Variable::new(0), dead_ends: Variable::new(0) })
    }

    /// The totals can be read while this runs, and are exact when it returns.
    pub fn search(&self, size: u32) -> Result<()> {
        Board::prefixes(size).into_par_iter().try_for_each_init(
            // A node costs less than an atomic addition, so each worker counts in tallies.
            || (self.nodes.tally(), self.dead_ends.tally()),
            |tallies, (column, prefix)| {
                let solutions = prefix.explore(&mut |board| {
                    let (nodes, dead_ends) = &mut *tallies;
                    nodes.inc();
                    if board.is_dead_end() {
                        dead_ends.inc();
                    }
                });
                self.by_column.add(column, solutions)
            },
        )
    }
}
