//! The examples, run as programs.

mod programs;
mod toplevel;

use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

/// Cargo builds no example for a test that is selected alone, so build them, and collect their paths.
static EXECUTABLES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let build = Command::new(env!("CARGO"))
        .args(["build", "--examples", "--profile=test", "--message-format=json-render-diagnostics"])
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .unwrap();
    assert!(build.status.success(), "{}", String::from_utf8_lossy(&build.stderr));
    let messages = String::from_utf8(build.stdout).unwrap();
    let paths = messages.split(r#""executable":""#).skip(1);
    paths.map(|path| path.split('"').next().unwrap().replace(r"\\", r"\")).collect()
});

struct Run {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

fn start(example: &str, args: &[&str]) -> Child {
    let is_example = |path: &&String| Path::new(path).file_stem() == Some(example.as_ref());
    Command::new(EXECUTABLES.iter().find(is_example).expect("an example's name"))
        .args(args)
        .env("RAYON_NUM_THREADS", "3")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

/// `input` must fit in a pipe's buffer.
fn run(example: &str, args: &[&str], input: &[u8]) -> Run {
    let mut child = start(example, args);
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    Run { code: output.status.code(), stdout, stderr }
}

/// Returns the lines printed by a run that succeeds without a warning.
#[track_caller]
fn run_and_get_lines(example: &str, args: &[&str], input: &[u8]) -> Vec<String> {
    let Run { code, stdout, stderr } = run(example, args, input);
    assert_eq!((code, stderr.as_str()), (Some(0), ""));
    stdout.lines().map(str::to_owned).collect()
}
