//! Finds a shortest round trip on rayon workers, which share a best tour and a dominance table.
//!
//! `cargo run --release --example tour -- 16`. `RAYON_NUM_THREADS` sets the number of workers.

#[path = "support/size.rs"]
mod size;

use std::process::ExitCode;

use nonlogical::{Reader, Result, Store, Term, Variable};
use rayon::prelude::*;

const MAX_TOWNS: u32 = 21;

/// Returns the Manhattan distance between two towns at pseudo-random coordinates.
fn distance(from: u8, to: u8) -> u32 {
    let coordinates = |town: u32| (town * town * 37 % 101, town * 59 % 103);
    let (from, to) = (coordinates(from.into()), coordinates(to.into()));
    from.0.abs_diff(to.0) + from.1.abs_diff(to.1)
}

struct Worker<'a> {
    towns: u8,
    /// `Length-Tour`, or a free variable before the first tour.
    best: &'a Variable,
    bound: Reader<'a>,
    /// For each set of visited towns and last town, the length of the shortest path found.
    shortest: &'a Store,
}

impl Worker<'_> {
    /// `visited` has a bit for each town of `path`.
    fn extend(&mut self, path: &mut Vec<u8>, visited: u32, length: u32) -> Result<()> {
        let last = path[path.len() - 1];
        let round_trip = length + distance(last, 0);
        if self.bound.cost()?.is_some_and(|bound: u32| round_trip >= bound) {
            return Ok(());
        } else if path.len() == self.towns.into() {
            return self.best.set_if_lower(round_trip, || &path[..]).map(drop);
        }
        // Prune if a worker has reached this state by a path that is at most as long.
        let [a, b, c, _] = visited.to_le_bytes();
        if !self.shortest.set_min(Term::bytes(&[a, b, c, last]), length)? {
            return Ok(());
        }
        let mut nearest = Vec::from_iter((0..self.towns).filter(|town| visited >> town & 1 == 0));
        nearest.sort_by_key(|&town| distance(last, town));
        for town in nearest {
            path.push(town);
            self.extend(path, visited | 1 << town, length + distance(last, town))?;
            path.pop();
        }
        Ok(())
    }
}

/// Each task starts with one edge from town 0.
fn solve(destinations: u32) -> Result<()> {
    let (best, shortest, towns) = (&Variable::default(), &Store::new(), destinations as u8 + 1);
    (1..towns).into_par_iter().try_for_each(|first| {
        let mut worker = Worker { towns, best, bound: best.reader()?, shortest };
        worker.extend(&mut vec![0, first], 1 | 1 << first, distance(0, first))
    })?;
    let (length, tour): (u32, Vec<u8>) = best.get()?.try_into()?;
    println!("length: {length}\ntour: {tour:?}\nstates: {}", shortest.count());
    Ok(())
}

fn main() -> ExitCode {
    size::run("tour N, for a round trip to N other towns", None, MAX_TOWNS - 1, solve)
}
