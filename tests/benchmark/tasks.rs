use std::thread;

use crate::partition::{Partition, TaskQueue, split_search};

const THREAD_COUNTS: [usize; 7] = [1, 2, 3, 7, 16, 64, 1000];

#[test]
fn partitions_cover_each_task_once_and_differ_by_at_most_one() {
    let strategies: [fn(Partition, usize) -> Vec<usize>; 2] = [
        |partition, task_count| partition.get_range(task_count).collect(),
        |partition, task_count| partition.get_strided_indices(task_count).collect(),
    ];
    for get_tasks in strategies {
        for (count, task_count) in
            THREAD_COUNTS.into_iter().flat_map(|n| [(n, 0), (n, 5), (n, 401)])
        {
            let parts = (0..count).map(|index| get_tasks(Partition { index, count }, task_count));
            let expected_lengths = task_count / count..=task_count.div_ceil(count);
            assert!(parts.clone().all(|part| expected_lengths.contains(&part.len())));
            let mut tasks = Vec::from_iter(parts.flatten());
            tasks.sort_unstable();
            assert_eq!(tasks, Vec::from_iter(0..task_count), "{count} threads");
        }
    }
}

/// Returns the children of `node` in a binary tree of the nodes `1..end`.
fn get_children(node: usize, end: usize) -> impl Iterator<Item = usize> {
    [2 * node, 2 * node + 1].into_iter().filter(move |&child| child < end)
}

#[test]
fn a_split_search_has_subtrees_for_every_thread_and_visits_each_node_once() {
    const END: usize = 20_000;
    for thread_count in THREAD_COUNTS {
        let mut visited = Vec::new();
        let mut stack = split_search([1], thread_count, |node| {
            visited.push(node);
            get_children(node, END)
        });
        assert!(stack.len() > thread_count, "{} subtrees for {thread_count} threads", stack.len());
        while let Some(node) = stack.pop() {
            visited.push(node);
            stack.extend(get_children(node, END));
        }
        visited.sort_unstable();
        assert!(visited.into_iter().eq(1..END), "{thread_count} threads");
    }
}

#[test]
fn a_search_too_small_to_split_is_completed() {
    let mut visited = Vec::new();
    let subtrees = split_search([1], 64, |node| {
        visited.push(node);
        get_children(node, 10)
    });
    assert_eq!((subtrees, visited), (vec![], Vec::from_iter(1..10)));
}

#[test]
fn each_task_is_claimed_by_one_thread() {
    let queue = TaskQueue::new(Vec::from_iter(0..10_000));
    let mut claimed = thread::scope(|scope| {
        let threads = [(); 4].map(|()| scope.spawn(|| Vec::from_iter(queue.claim_tasks())));
        threads.map(|thread| thread.join().unwrap()).concat()
    });
    claimed.sort_unstable();
    assert!(claimed.into_iter().eq(0..10_000));
}
