//! Any text is parsed or rejected, and a parsed term survives a round trip through text.
#![no_main]

use std::collections::HashMap;

use nonlogical::{Error, ErrorKind, Term, View};

libfuzzer_sys::fuzz_target!(|text: &str| {
    match text.parse::<Term>() {
        Ok(term) => {
            let written = term.to_string();
            assert!(!written.contains(['\n', '\r']), "{written} is not one line");
            let again: Term = written.parse().unwrap_or_else(|error| panic!("{written}: {error}"));
            assert!(list_nodes(&term) == list_nodes(&again), "{written} was read as another term");
        }
        Err(error) => assert!(matches!(error.kind(), ErrorKind::Syntax | ErrorKind::Range)),
    }
});

/// Returns the term's nodes in post-order, with variables numbered, to compare it without the writer.
fn list_nodes(term: &Term) -> Vec<(Option<Term>, usize)> {
    let (mut variables, mut nodes) = (HashMap::new(), Vec::new());
    let visit = |term: &Term, args: &[()]| {
        let next = variables.len();
        nodes.push(match term.view() {
            View::Var(var) => (None, *variables.entry(var).or_insert(next)),
            View::Compound(compound) => (Some(compound.name().into()), args.len() + 1),
            _ => (Some(term.clone()), 0),
        });
        Ok::<_, Error>(())
    };
    term.fold(visit).unwrap();
    nodes
}
