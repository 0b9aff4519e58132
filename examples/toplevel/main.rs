//! Reads one query a line and prints one answer a line.
//!
//! ```text
//! $ echo 'setval(n, 1), incval(n), getval(n, N).' | cargo run --release --example toplevel
//! yes: N = 2
//! ```

mod lines;

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::process::ExitCode;

use lines::Lines;
use nonlogical::{Engine, Runtime, Term};

fn main() -> ExitCode {
    if std::env::args_os().len() > 1 {
        eprintln!("usage: toplevel < queries\nIt takes no arguments and reads one query a line.");
        return ExitCode::from(2);
    }
    match run() {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            eprintln!("toplevel: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

fn run() -> io::Result<()> {
    let mut engine = Runtime::new().engine();
    let is_interactive = io::stdin().is_terminal();
    let mut lines = Lines::new(io::stdin().lock());
    let mut out = io::stdout().lock();
    let mut in_comment = false;
    loop {
        if is_interactive {
            eprint!("?- ");
        }
        let answer = match lines.next()? {
            None if is_interactive => return writeln!(io::stderr()),
            None => return Ok(()),
            Some(Err(message)) => message,
            Some(Ok(line)) => match blank_leading_comments(&line, &mut in_comment) {
                Some(query) => {
                    answer_query(&mut engine, &close_trailing_comment(query, &mut in_comment))
                }
                None => continue,
            },
        };
        for warning in engine.take_warnings() {
            eprintln!("warning {}: {warning}", warning.number());
        }
        writeln!(out, "{answer}")?;
    }
}

fn answer_query(engine: &mut Engine, query: &str) -> String {
    match engine.query(query) {
        Ok(Some(bindings)) if bindings.is_empty() => "yes".to_owned(),
        Ok(Some(bindings)) => format!("yes: {bindings}"),
        Ok(None) => "no".to_owned(),
        Err(error) => format!("error {}: {error}", error.number()),
    }
}

/// Returns the line's query, if any. Comments become spaces, so that errors report correct columns.
fn blank_leading_comments(line: &str, in_comment: &mut bool) -> Option<String> {
    let mut rest = line;
    loop {
        if *in_comment {
            rest = rest.split_once("*/")?.1;
        }
        rest = rest.trim_start_matches(|next: char| next.is_whitespace() || next == '\u{feff}');
        *in_comment = rest.starts_with("/*");
        if !*in_comment {
            break;
        }
        rest = &rest[2..];
    }
    let skipped = line[..line.len() - rest.len()].trim_start_matches('\u{feff}').chars().count();
    (!rest.is_empty() && !rest.starts_with('%')).then(|| " ".repeat(skipped) + rest)
}

/// A comment that opens after a query continues on the next lines. Only the parser can tell it
/// from a `/*` in quotes.
fn close_trailing_comment(query: String, in_comment: &mut bool) -> String {
    if !query.contains("/*") {
        return query;
    }
    let (closed, is_term) = (format!("{query} */"), |text: &str| text.parse::<Term>().is_ok());
    *in_comment = !is_term(&query) && is_term(&closed);
    if *in_comment { closed } else { query }
}
