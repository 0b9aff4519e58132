//! Counts the solutions of N queens on rayon workers, and shows the nodes so far on standard error.
//!
//! `cargo run --release --example queens -- 12`. `RAYON_NUM_THREADS` sets the number of workers.

mod board;
mod search;
#[path = "../support/size.rs"]
mod size;

use std::process::ExitCode;
use std::thread;
use std::time::{Duration, Instant};

use nonlogical::{Result, Term, Variable};
use search::Totals;

const DEFAULT_SIZE: u32 = 12;
const MAX_SIZE: u32 = 20;
const PROGRESS_PERIOD: Duration = Duration::from_millis(500);

fn report_progress(nodes: &Variable, is_done: &Variable) -> Result<()> {
    while is_done.wait_until(PROGRESS_PERIOD, |is_done| *is_done == Term::from(true))?.is_none() {
        eprintln!("{} nodes so far", nodes.get()?);
    }
    Ok(())
}

fn count_solutions(size: u32) -> Result<()> {
    let (totals, is_done, start) = (Totals::new(size)?, Variable::new(false), Instant::now());
    thread::scope(|threads| {
        let reporter = threads.spawn(|| report_progress(&totals.nodes, &is_done));
        let outcome = totals.search(size);
        is_done.set(true)?;
        reporter.join().expect("the reporter thread panicked").and(outcome)
    })?;
    let (time, by_column) = (start.elapsed(), totals.by_column.to_vec()?);
    println!("solutions: {}", by_column.iter().sum::<i64>());
    println!("by first column: {by_column:?}");
    println!("nodes: {}, dead ends: {}", totals.nodes.get()?, totals.dead_ends.get()?);
    println!("threads: {}", rayon::current_num_threads());
    println!("time: {time:.1?}");
    Ok(())
}

fn main() -> ExitCode {
    size::run("queens [N]", Some(DEFAULT_SIZE), MAX_SIZE, count_solutions)
}
