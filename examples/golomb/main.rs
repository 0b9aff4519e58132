//! Finds a shortest Golomb ruler on rayon workers, while a reporter prints each improvement.
//!
//! `cargo run --release --example golomb -- 11`. `RAYON_NUM_THREADS` sets the number of workers.

mod ruler;
mod search;
#[path = "../support/size.rs"]
mod size;

use std::process::ExitCode;
use std::thread;

use nonlogical::{Result, Term, Variable};

/// Blocks until `best` changes and prints it, until it is `done(Best)`.
fn report_progress(best: &Variable, nodes: &Variable) -> Result<()> {
    let mut printed = Term::nil();
    while let Some(current) = best.wait_until(None, |best| best.is_ground() && *best != printed)? {
        let (ruler, is_done) = match current.functor() {
            Some((_, [last])) => (last, true),
            _ => (&current, false),
        };
        if *ruler != printed {
            let (length, marks): (u32, Vec<u32>) = ruler.clone().try_into()?;
            eprintln!("length {length} after {} nodes: {marks:?}", nodes.get()?);
        }
        if is_done {
            break;
        }
        printed = current;
    }
    Ok(())
}

fn solve(marks: u32) -> Result<()> {
    let (best, nodes) = (Variable::default(), Variable::new(0));
    let shortest = thread::scope(|threads| {
        let reporter = threads.spawn(|| report_progress(&best, &nodes));
        let shortest = search::find_shortest(marks, &best, &nodes).and_then(|()| best.get());
        best.update(|best| Some(Term::compound("done", [best])))?;
        reporter.join().expect("the reporter thread panicked").and(shortest)
    })?;
    let (length, marks): (u32, Vec<u32>) = shortest.try_into()?;
    println!("length: {length}\nmarks: {marks:?}\nnodes: {}", nodes.get()?);
    Ok(())
}

fn main() -> ExitCode {
    size::run("golomb N, for a ruler of N marks", None, ruler::MAX_MARKS, solve)
}
