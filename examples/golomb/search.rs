//! Branch and bound, on workers that share the best ruler and a count of nodes.

use nonlogical::{Reader, Result, Tally, Variable};
use rayon::prelude::*;

use super::ruler::Ruler;

/// Leaves `Length-Marks` in `best`, which starts as a free variable.
pub fn find_shortest(marks: u32, best: &Variable, nodes: &Variable) -> Result<()> {
    let worker = || Worker { best, bound: best.reader().unwrap(), nodes: nodes.tally() };
    Ruler::prefixes(marks).par_bridge().try_for_each_init(worker, Worker::search)
}

struct Worker<'a> {
    best: &'a Variable,
    bound: Reader<'a>,
    nodes: Tally<'a>,
}

impl Worker<'_> {
    fn search(&mut self, ruler: Ruler) -> Result<()> {
        self.nodes.inc();
        if ruler.is_complete() {
            self.submit_candidate(&ruler)?;
        }
        // Reading the bound writes no shared memory.
        for longer in ruler.extensions(self.bound.cost()?) {
            self.search(longer)?;
        }
        Ok(())
    }

    #[cold]
    fn submit_candidate(&self, ruler: &Ruler) -> Result<bool> {
        self.best.set_if_lower(ruler.length(), || ruler.marks())
    }
}
