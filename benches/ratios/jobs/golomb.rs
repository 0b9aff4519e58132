//! The Golomb example: branch and bound around a shared best solution.

#[path = "../../../examples/golomb/ruler.rs"]
mod ruler;
#[path = "../../../examples/golomb/search.rs"]
mod search;

use std::hint::black_box;
use std::sync::Mutex;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use crossbeam_utils::CachePadded;
use nonlogical::Variable;
use rayon::prelude::*;
use ruler::Ruler;

use super::Job;
use crate::report::catalog::Group;
use crate::row::Row;

const MARK_COUNT: u32 = 11;
const _: () = assert!(MARK_COUNT <= ruler::MAX_MARKS);
/// The answer is the best ruler's number of marks and length. The number of nodes depends on when
/// each improvement is found, so the unit is the whole search.
const JOB: Job<(usize, u32)> = Job { operation_count: 1, expected: (MARK_COUNT as usize, 72) };

pub fn create_rows() -> Vec<Row> {
    let description = "the shortest ruler of 11 marks, with `set_if_lower` and `Reader::cost`";
    let row = Row::new(Group::Structures, "Golomb", description, JOB.create_workload(run_example))
        .with_baseline("atomic and mutex", JOB.create_workload(run_baseline));
    vec![row.into_job("searches").with_headline(true)]
}

fn summarize_answer(marks: &[u32], node_count: i64) -> (usize, u32) {
    assert!(node_count > 0);
    (marks.len(), *marks.last().unwrap())
}

fn run_example() -> (usize, u32) {
    let (best, nodes) = (Variable::default(), Variable::new(0));
    search::find_shortest(black_box(MARK_COUNT), &best, &nodes).unwrap();
    let (_, marks): (u32, Vec<u32>) = best.get().unwrap().try_into().unwrap();
    summarize_answer(&marks, nodes.get_integer().unwrap())
}

struct BestRuler {
    length: CachePadded<AtomicU32>,
    marks: Mutex<Vec<u32>>,
}

fn run_baseline() -> (usize, u32) {
    let best = BestRuler { length: AtomicU32::new(u32::MAX).into(), marks: Mutex::default() };
    let count_nodes = |mut nodes, ruler| {
        search_subtree(ruler, &best, &mut nodes);
        nodes
    };
    let nodes = Ruler::prefixes(black_box(MARK_COUNT)).par_bridge().fold(|| 0, count_nodes).sum();
    summarize_answer(&best.marks.into_inner().unwrap(), nodes)
}

fn search_subtree(ruler: Ruler, best: &BestRuler, nodes: &mut i64) {
    *nodes += 1;
    if ruler.is_complete() && ruler.length() < best.length.load(Relaxed) {
        let mut marks = best.marks.lock().unwrap();
        if ruler.length() < best.length.fetch_min(ruler.length(), Relaxed) {
            *marks = ruler.marks();
        }
    }
    let bound = Some(best.length.load(Relaxed)).filter(|&length| length != u32::MAX);
    for longer in ruler.extensions(bound.map(i64::from)) {
        search_subtree(longer, best, nodes);
    }
}
