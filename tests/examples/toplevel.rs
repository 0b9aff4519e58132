//! The toplevel, on input as people type and save it.

use crate::{run, run_and_get_lines};

const SCRIPT: &str = "\
% Declarations
:- local variable(n, 0), array(a(3), integer).

?- incval(n), getval(n, N).  % the first count
\tsetval(town, 'Zürich 🚆'), getval(town, T)
getval(n, 7).
getval(a(3), _).
/* incval(n).
   incval(n). */ getval(n, N).";

const ANSWERS: [&str; 6] = [
    "yes",
    "yes: N = 1",
    "yes: T = 'Zürich 🚆'",
    "no",
    "error 6: index 3 of a/1 is out of range 0..=2",
    "yes: N = 1",
];

fn get_answers(input: impl AsRef<[u8]>) -> Vec<String> {
    run_and_get_lines("toplevel", &[], input.as_ref())
}

#[test]
fn line_ends_marks_and_encodings_make_no_difference() {
    for line_end in ["\n", "\r\n", "\r"] {
        for mark in ["", "\u{feff}"] {
            let text = mark.to_owned() + &SCRIPT.replace('\n', line_end);
            assert_eq!(get_answers(&text), ANSWERS);
            for bytes_of in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(
                    get_answers(Vec::from_iter(text.encode_utf16().flat_map(bytes_of))),
                    ANSWERS
                );
            }
        }
    }
    assert!(get_answers("").is_empty());
}

#[test]
fn other_encodings_are_rejected_by_name() {
    let latin_1 = get_answers(b"% caf\xe9\nX = 'caf\xe9'.\ntrue.\n");
    assert!(latin_1[0].starts_with("error 114: byte 9 ") && latin_1[0].contains("Latin-1"));
    assert_eq!(latin_1[1..], ["yes"]);
    let utf_32 = run("toplevel", &[], b"\xff\xfe\0\0t\0\0\0");
    assert!(utf_32.code == Some(1) && utf_32.stderr.contains("UTF-32"));
}

#[test]
fn a_comment_that_opens_after_a_query_skips_the_next_lines() {
    let input = "setval(n, 1). /* for now:\nincval(n).\n*/\nX = '/*'. % /*\ngetval(n, N).";
    assert_eq!(get_answers(input), ["yes", "yes: X = '/*'", "yes: N = 1"]);
}

#[test]
fn a_syntax_error_has_its_correct_column_and_the_next_query_runs() {
    let lines = get_answers("/* note */ f(a b).\ntrue.");
    assert!(lines[0].starts_with("error 114: syntax error at line 1, column 16:"), "{lines:?}");
    assert_eq!(lines[1..], ["yes"]);
}

#[test]
fn warnings_go_to_stderr() {
    let warned = run("toplevel", &[], b"local array(a(1)).\nlocal array(a(2)).");
    assert_eq!(warned.stdout, "yes\nyes\n");
    assert_eq!(warned.stderr, "warning 42: the prolog array a(1) was replaced\n");
}
