//! The examples that take no input.

use std::collections::HashSet;
use std::io::{BufRead, BufReader};

use nonlogical::Term;

use crate::{Run, run, run_and_get_lines, start};

/// Parses the count in a line of queens' progress.
fn parse_progress(line: &str) -> i64 {
    line.strip_suffix(" nodes so far").and_then(|nodes| nodes.parse().ok()).expect(line)
}

fn run_queens(args: &[&str]) -> Vec<String> {
    let Run { code, stdout, stderr } = run("queens", args, b"");
    assert_eq!(code, Some(0));
    assert!(stderr.lines().map(parse_progress).is_sorted());
    stdout.lines().map(str::to_owned).collect()
}

#[test]
fn queens_finds_the_known_counts() {
    for (args, solutions) in [(&["1"][..], 1), (&["3"], 0), (&["6"], 4), (&[], 14_200)] {
        assert_eq!(run_queens(args)[0], format!("solutions: {solutions}"));
    }
    let expected = [
        "solutions: 92",
        "by first column: [4, 8, 16, 18, 18, 16, 8, 4]",
        // The whole tree has 2,057 nodes, and the search starts below the first 9.
        "nodes: 2048, dead ends: 644",
        "threads: 3",
    ];
    assert_eq!(run_queens(&["8"])[..4], expected);
}

#[test]
fn queens_shows_its_nodes_while_it_searches() {
    let mut search = start("queens", &["20"]);
    let mut lines = BufReader::new(search.stderr.take().unwrap()).lines().take(60);
    let has_counted = lines.any(|line| line.is_ok_and(|line| !line.starts_with("0 ")));
    let next = lines.next();
    search.kill().unwrap();
    search.wait().unwrap();
    assert!(has_counted && parse_progress(&next.unwrap().unwrap()) > 0);
}

#[test]
fn an_invalid_size_prints_the_usage() {
    let bad = [&["0"][..], &["eight"], &["-8"], &["99"], &["8", "8"]];
    let calls = bad.into_iter().flat_map(|args| [("queens", args), ("golomb", args)]);
    for (example, args) in calls.chain([("golomb", &[][..]), ("golomb", &["15"])]) {
        let Run { code, stdout, stderr } = run(example, args, b"");
        assert_eq!((code, stdout.as_str()), (Some(2), ""));
        assert!(stderr.starts_with(&format!("usage: {example}")), "{stderr}");
        assert!(args.iter().all(|arg| stderr.contains(arg)), "{stderr}");
    }
}

#[test]
fn golomb_finds_the_known_lengths_and_reports_each_improvement() {
    for (size, length) in (1..).zip([0, 1, 3, 6, 11, 17, 25, 34, 44, 55]) {
        let Run { code, stdout, stderr } = run("golomb", &[&size.to_string()], b"");
        let lines: Vec<&str> = stdout.lines().collect();
        assert_eq!((code, lines[0]), (Some(0), format!("length: {length}").as_str()));

        let list = lines[1].strip_prefix("marks: ").unwrap();
        let marks: Vec<i64> = list.parse::<Term>().unwrap().try_into().unwrap();
        assert_eq!((marks.len(), marks[0], marks[size - 1]), (size, 0, length));
        let distances: HashSet<i64> =
            marks.iter().flat_map(|from| marks.iter().map(move |to| to - from)).collect();
        assert_eq!(distances.len(), size * (size - 1) + 1, "{list} repeats a distance");

        let reported = stderr.lines().map(|line| line.split(' ').nth(1)?.parse::<i64>().ok());
        assert!(reported.is_sorted_by(|earlier, later| earlier > later), "{stderr}");
        assert!(stderr.trim_end().ends_with(list), "{stderr}");
    }
}

/// The lengths are those of the Held-Karp recurrence.
#[test]
fn tour_finds_a_shortest_round_trip() {
    for (others, length) in [(1, 192), (2, 212), (5, 352), (12, 496)] {
        let lines = run_and_get_lines("tour", &[&others.to_string()], b"");
        assert_eq!(lines[0], format!("length: {length}"));
        let tour = lines[1].strip_prefix("tour: ").unwrap().parse::<Term>().unwrap();
        let mut towns: Vec<i64> = tour.try_into().unwrap();
        towns[1..].sort_unstable();
        assert!(towns.into_iter().eq(0..=others));
    }
}

#[test]
fn embedding_restores_references_and_keeps_counts() {
    let expected = [
        "in a branch: path = go(left)",
        "in a branch: path = go(right)",
        "after backtracking: path = start",
        "after backtracking: tries = 2",
        "after backtracking: visits(1) = 1",
        "error 41: no variable missing is visible in module eclipse",
    ];
    assert_eq!(run_and_get_lines("embedding", &[], b""), expected);
}
