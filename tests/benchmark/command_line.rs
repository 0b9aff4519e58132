use std::time::Duration;

use crate::fixtures::{assert_contains, create_catalog};
use crate::options::{Action, Options};

/// Parses `arguments` as `cargo bench` passes them, on a machine with `core_count` cores.
fn parse_arguments(arguments: &str, core_count: usize) -> Result<Options, clap::Error> {
    Options::parse(format!("ratios {arguments} --bench").split_whitespace(), core_count)
}

#[test]
fn default_thread_counts_double_up_to_all_cores() {
    for (core_count, expected) in
        [(1, &[1][..]), (2, &[1, 2]), (8, &[1, 2, 4, 8]), (6, &[1, 2, 4, 6])]
    {
        assert_eq!(
            Vec::from_iter(parse_arguments("", core_count).unwrap().thread_counts),
            expected
        );
    }
}

#[test]
fn thread_counts_are_sorted_and_may_exceed_the_cores() {
    let options = parse_arguments("--threads 8,1,2,8 engines --duration 2.5 queue", 2).unwrap();
    let expected = Options {
        action: Action::PrintTable,
        name_filters: vec!["engines".into(), "queue".into()],
        thread_counts: [1, 2, 8].into(),
        duration: Duration::from_millis(2500),
    };
    assert_eq!(options, expected);
}

#[test]
fn operands_are_filters_except_with_publish() {
    for (arguments, action, filter_count) in [
        ("--tsv queue count", Action::PrintTsv, 2),
        ("queue --list", Action::List, 1),
        ("--publish --threads 4", Action::Publish(vec![]), 0),
        ("--publish a.tsv b.tsv", Action::Publish(vec!["a.tsv".into(), "b.tsv".into()]), 0),
    ] {
        let options = parse_arguments(arguments, 2).unwrap();
        assert_eq!((options.action, options.name_filters.len()), (action, filter_count));
    }
}

#[test]
fn published_runs_inherit_the_thread_counts_and_duration() {
    let parent = parse_arguments("--publish --threads 3,64 --duration 0.25", 2).unwrap();
    let child = parse_arguments(&parent.to_tsv_arguments().join(" "), 2).unwrap();
    assert_eq!(child, Options { action: Action::PrintTsv, ..parent });
}

#[test]
fn invalid_arguments_are_named_in_the_error() {
    for (arguments, expected) in [
        ("--threads 1,0", "'0' for '--threads"),
        ("--threads 1000000", "'1000000' for '--threads"),
        ("--threads all", "'all' for '--threads"),
        ("--duration=-1", "'-1' for '--duration"),
        ("--duration NaN", "'NaN' for '--duration"),
        ("--tsv --publish", "'--tsv' cannot be used with '--publish'"),
        ("--publish a.tsv --threads 2", "--threads cannot be used with the saved run \"a.tsv\""),
    ] {
        assert_contains(&parse_arguments(arguments, 2).unwrap_err().to_string(), expected);
    }
}

#[test]
fn help_is_not_a_failure() {
    let help = parse_arguments("--help", 2).unwrap_err();
    assert_eq!(help.exit_code(), 0);
    assert_contains(&help.to_string(), "--threads <COUNTS>");
}

#[test]
fn a_filter_matches_part_of_a_name_or_a_whole_group() {
    for (filter, expected) in
        [("engines", &["incval", "minor row"][..]), ("ueen", &["queens"]), ("engine", &[])]
    {
        let rows = create_catalog().into_iter().filter(|info| info.matches_filter(filter));
        assert_eq!(Vec::from_iter(rows.map(|info| info.name)), expected);
    }
}
