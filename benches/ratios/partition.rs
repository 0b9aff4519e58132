//! Divides a job's tasks among any number of threads.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// The subtrees of a search differ in size, so each thread needs several to balance the load.
const SUBTREES_PER_THREAD: usize = 6;

/// One of `count` parts of a job.
#[derive(Clone, Copy)]
pub struct Partition {
    pub index: usize,
    pub count: usize,
}

impl Partition {
    /// Returns this partition's contiguous share of `0..task_count`.
    pub fn get_range(self, task_count: usize) -> Range<usize> {
        task_count * self.index / self.count..task_count * (self.index + 1) / self.count
    }

    /// Returns every `count`th index below `task_count`, for tasks whose cost varies with the index.
    pub fn get_strided_indices(self, task_count: usize) -> impl Iterator<Item = usize> {
        (self.index..task_count).step_by(self.count)
    }
}

/// Runs a search breadth first, until there are enough unvisited nodes for `thread_count` threads or
/// the search ends. Returns those nodes. `visit` processes one node and returns its children.
pub fn split_search<Node, Children: IntoIterator<Item = Node>>(
    roots: impl IntoIterator<Item = Node>,
    thread_count: usize,
    mut visit: impl FnMut(Node) -> Children,
) -> Vec<Node> {
    let mut frontier = VecDeque::from_iter(roots);
    while frontier.len() < thread_count * SUBTREES_PER_THREAD
        && let Some(node) = frontier.pop_front()
    {
        frontier.extend(visit(node));
    }
    frontier.into()
}

/// Tasks that threads claim one at a time.
pub struct TaskQueue<Task> {
    tasks: Vec<Task>,
    next_index: AtomicUsize,
}

impl<Task: Copy> TaskQueue<Task> {
    pub fn new(tasks: Vec<Task>) -> Self {
        Self { tasks, next_index: AtomicUsize::new(0) }
    }

    /// Returns an iterator that claims the next task at each step. Each task is claimed once.
    pub fn claim_tasks(&self) -> impl Iterator<Item = Task> {
        std::iter::from_fn(|| self.tasks.get(self.next_index.fetch_add(1, Relaxed)).copied())
    }
}
