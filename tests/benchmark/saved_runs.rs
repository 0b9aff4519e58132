use std::fs;
use std::path::Path;

use crate::fixtures::{THREAD_COUNTS, assert_contains, create_run};
use crate::report::run::Run;

#[test]
fn a_saved_run_loads_unchanged() {
    let run = create_run(&THREAD_COUNTS, 0.25);
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("benchmark-saved-run.tsv");
    fs::write(&path, run.to_tsv()).unwrap();
    assert_eq!(Run::load(&path).unwrap(), run);
}

#[test]
fn each_line_starts_with_the_name_thread_count_and_ratio() {
    let text = create_run(&[2], 0.25).to_tsv();
    let prefixes = text.lines().map(|line| Vec::from_iter(line.split('\t').take(3)).join(","));
    let expected =
        ["incval", "minor row", "queens", "set a term"].map(|it| format!("{it},2,0.5000"));
    assert_eq!(Vec::from_iter(prefixes), expected);
}

#[test]
fn a_malformed_run_is_rejected_with_its_line_and_cause() {
    let text = create_run(&[2], 0.25).to_tsv();
    for (malformed, expected) in [
        (String::new(), "the run has no measurements"),
        ("count\t2\t2.78\n".to_owned(), "line 1: expected the 17 columns of --tsv, found 3"),
        (text.replace("0.5000", "NaN"), "line 1: invalid value \"NaN\" in the column \"ratio\""),
        (text.replace("queens\t2", "queens\t0"), "line 3: invalid value \"0\""),
        (text.replace("\t45\t", "\t\t"), "\"\" in the column \"baseline's median in ns\""),
        (text.repeat(2), "line 5: the run has \"incval\" on 2 threads twice"),
        (text.replacen("freebsd", "linux", 1), "line 2: expected a run on Remote Processor 9"),
    ] {
        assert_contains(&Run::from_tsv(&malformed).unwrap_err().to_string(), expected);
    }
}

#[test]
fn a_missing_file_is_named_in_the_error() {
    assert_contains(&Run::load(Path::new("missing.tsv")).unwrap_err().to_string(), "missing.tsv: ");
}
