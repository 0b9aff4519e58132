//! The predicates as goals: queries and the answers that they must get.

mod declarations;
mod extras;
mod manual;
mod queries;
mod records;
mod search;
#[path = "../support/mod.rs"]
mod support;

use nonlogical::Engine;

/// Runs `query`, and formats its answer as the `.tsv` files do.
fn answer(engine: &mut Engine, query: &str) -> String {
    match engine.query(query) {
        Ok(Some(bindings)) if bindings.is_empty() => "yes".to_owned(),
        Ok(Some(bindings)) => format!("yes: {bindings}"),
        Ok(None) => "no".to_owned(),
        Err(error) => format!("error {}", error.number()),
    }
}

/// Runs lines of the form `query ==> answer` on one new engine.
#[track_caller]
fn check(transcript: &str) {
    let mut engine = support::engine();
    for line in transcript.trim().lines() {
        let (query, expected) = line.trim().split_once(" ==> ").expect("a query and its answer");
        assert_eq!(answer(&mut engine, query), expected, "{query}");
    }
}

/// Runs each case of a table whose columns are case, query, answer and source.
#[track_caller]
fn check_recorded(table: &str, queries: usize) {
    let rows: Vec<Vec<_>> = table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert_eq!(rows.len(), queries);
    for case in rows.chunk_by(|row, next| row[0] == next[0]) {
        check(&case.iter().map(|row| format!("{} ==> {}\n", row[1], row[2])).collect::<String>());
    }
}

#[test]
fn every_recorded_case_has_the_expected_answer() {
    check_recorded(include_str!("cases.tsv"), 313);
}

#[test]
fn every_cost_case_has_the_expected_answer() {
    check_recorded(include_str!("costs.tsv"), 6);
}

#[test]
fn every_recorded_declaration_has_the_expected_answer() {
    check_recorded(include_str!("declarations.tsv"), 12);
}

#[test]
fn every_recorded_case_about_records_has_the_expected_answer() {
    check_recorded(include_str!("records.tsv"), 139);
}

#[test]
fn every_recorded_search_has_the_expected_answer() {
    check_recorded(include_str!("search.tsv"), 38);
}

#[test]
fn every_recorded_store_case_has_the_expected_answer() {
    check_recorded(include_str!("stores.tsv"), 20);
}

#[test]
fn every_recorded_table_case_has_the_expected_answer() {
    check_recorded(include_str!("tables.tsv"), 17);
}

#[test]
fn every_case_of_silent_loss_has_the_expected_answer() {
    check_recorded(include_str!("defaults.tsv"), 17);
}

#[test]
fn every_recorded_handle_case_has_the_expected_answer() {
    check_recorded(include_str!("handles.tsv"), 17);
}

#[test]
fn a_stores_bounds_check_the_key_first_and_reject_nan() {
    check(
        "local(store(h)), store_min(h, f(_), low) ==> error 4
         store_if_higher(h, f(_), low, x) ==> error 4
         store_max(h, a, 1.5NaN) ==> error 6
         store_if_lower(h, a, 1.5NaN, x) ==> error 6
         store_count(h, N) ==> yes: N = 0
         store_set(h, a, 1.5NaN), store_min(h, a, 1) ==> error 6
         store_set(h, a, _), store_min(h, a, 1) ==> error 4",
    );
}

#[test]
fn a_handle_has_its_kind_until_it_is_destroyed() {
    check(
        "shelf_create(s(1), _S), is_handle(_S, A), shelf_abolish(_S), is_handle(_S, B) ==> yes: A = shelf, B = []
         bag_create(_B), bag_abolish(_B), handle_close(_B), is_handle(_B, K) ==> yes: K = []
         recordz(k, a, _R), is_handle(_R, K) ==> yes: K = record_entry
         local(store(h)), is_handle(h) ==> no
         handle_close(h) ==> error 5",
    );
}

#[test]
fn store_add_takes_any_integer_or_a_float_and_checks_the_key_first() {
    check(
        "local(store(h)), store_add(h, f(_), many) ==> error 4
         store_add(h, a, 1_2) ==> error 5
         store_count(h, N) ==> yes: N = 0
         store_add(h, a, 1.5), store_get(h, a, X) ==> yes: X = 1.5
         store_add(h, b, 9223372036854775808), store_get(h, b, X) ==> yes: X = 9223372036854775808",
    );
}
