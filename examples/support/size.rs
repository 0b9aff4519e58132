//! The command line of an example whose one argument is the size of its problem.

use std::process::ExitCode;

/// Calls `solve` with the argument, or prints the usage message.
pub fn run(
    usage: &str,
    default: Option<u32>,
    max_size: u32,
    solve: fn(u32) -> nonlogical::Result<()>,
) -> ExitCode {
    let args: Vec<_> = std::env::args_os().skip(1).collect();
    let size = match &args[..] {
        [] => default,
        [size] => size.to_str().and_then(|size| size.trim().parse().ok()),
        _ => None,
    };
    let Some(size) = size.filter(|size| (1..=max_size).contains(size)) else {
        let given = if args.is_empty() { String::new() } else { format!(", not {args:?}") };
        eprintln!("usage: {usage}\nN is an integer from 1 to {max_size}{given}");
        return ExitCode::from(2);
    };
    if let Err(error) = solve(size) {
        eprintln!("error {}: {error}", error.number());
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
