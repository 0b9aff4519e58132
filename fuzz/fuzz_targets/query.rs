//! Any lines, run as queries on one engine, each get an answer that fits on one line.
#![no_main]

use nonlogical::{Runtime, Term};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut engine = Runtime::new().engine();
    let module = engine.module().clone();
    for line in text.lines().filter(|line| !may_block(line)) {
        let answer = match engine.query(line) {
            Ok(bindings) => bindings.map(|bindings| bindings.to_string()).unwrap_or_default(),
            Err(error) => error.to_string(),
        };
        assert!(!answer.contains(['\n', '\r']), "{answer} is not one line");
        assert_eq!(*engine.module(), module);
    }
});

/// No other thread could wake a waiter, so only a wait with a zero or invalid timeout may run.
fn may_block(query: &str) -> bool {
    let reject_blocking = |part: &Term, _: &[()]| {
        let timeout = match part.functor() {
            Some((name, [.., timeout])) if name.as_str().ends_with("_wait") => timeout,
            Some((name, [_, _, timeout, ..])) if name.as_str().starts_with("record_wait") => {
                timeout
            }
            _ => return Ok(()),
        };
        let is_positive = timeout.as_compound().is_none() && *timeout > Term::from(0);
        if is_positive || timeout.as_var().is_some() { Err(()) } else { Ok(()) }
    };
    query.parse::<Term>().is_ok_and(|goal| goal.fold(reject_blocking).is_err())
}
