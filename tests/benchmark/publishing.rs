//! Publishes into copies of the real pages, so a heading that they lose fails these tests.

use std::fs;
use std::path::{Path, PathBuf};

use crate::fixtures::{
    ENVIRONMENT_TEXT, THREAD_COUNTS, assert_contains, create_catalog, create_run,
};
use crate::report::Result;
use crate::report::publish::publish_runs;
use crate::report::run::Run;

const PAGES: [&str; 2] = ["README.md", "docs/performance.md"];
const CHARTS: [&str; 2] = ["docs/ratios.svg", "docs/throughput.svg"];
const MEMORY_TABLE: &str = "| memory table |\n";

/// A directory with copies of `PAGES`.
struct Package(PathBuf);

impl Package {
    fn new(name: &str) -> Self {
        let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("benchmark-{name}"));
        if root.exists() {
            fs::remove_dir_all(&root).unwrap();
        }
        fs::create_dir_all(root.join("docs")).unwrap();
        for page in PAGES {
            fs::copy(Path::new(env!("CARGO_MANIFEST_DIR")).join(page), root.join(page)).unwrap();
        }
        Self(root)
    }

    /// Saves `runs`, loads them again and publishes them.
    fn publish_runs(&self, runs: &[Run]) -> Result<Vec<PathBuf>> {
        let runs = Vec::from_iter(runs.iter().map(|run| Run::from_tsv(&run.to_tsv()).unwrap()));
        publish_runs(&self.0, &create_catalog(), &runs, || Ok(MEMORY_TABLE.to_owned()))
    }

    fn read_files(&self, paths: [&str; 2]) -> [String; 2] {
        paths.map(|path| fs::read_to_string(self.0.join(path)).unwrap_or_default())
    }
}

#[test]
fn runs_of_64_threads_from_another_machine_publish_whole() {
    let package = Package::new("remote");
    package
        .publish_runs(&[0.25, 1.0, 0.125].map(|scale| create_run(&THREAD_COUNTS, scale)))
        .unwrap();

    let [readme, page] = package.read_files(PAGES);
    for text in [&readme, &page] {
        assert_eq!(text.matches("\nMeasured on ").count(), 1);
        assert_contains(text, &format!("\nMeasured on {ENVIRONMENT_TEXT}"));
        assert_contains(
            text,
            "| 1 thread | 2 threads | 4 threads | 8 threads | 16 threads | 32 threads | 64 threads |\n",
        );
    }
    assert_contains(&readme, "| incval | mutex or papaya | 0.25 <sub>250k/s</sub> | 0.50 <sub>");
    assert_eq!(readme.matches("| 16 <sub>16.0M").count(), 3);
    assert_contains(&readme, "The figures cover only 64 cores.\n");
    assert_eq!(page.matches("| 16 <sub>8.00–64</sub> |\n").count(), 4);
    assert_contains(&page, "| incval | 64 | 30ns | 1.50µs | 12.3ms | 45ns | 1.50µs | 12.3ms |\n");
    assert_contains(&page, "in 3 runs.\n");
    assert_contains(&page, MEMORY_TABLE);

    let [ratios, throughput] = package.read_files(CHARTS);
    assert_contains(&ratios, "\n64 threads\n");
    for label in ["minor row", "1/4×", "1/2×", "1×", "16×"] {
        assert_contains(&ratios, &format!("\n{label}\n"));
    }
    assert_eq!(throughput.matches("\n64\n").count(), 3, "each panel labels 64 threads");
    assert_eq!(throughput.matches("<circle").count(), 3 * 2 * THREAD_COUNTS.len());
}

#[test]
fn the_readme_has_the_headline_rows_under_their_groups() {
    let package = Package::new("groups");
    package.publish_runs(&[create_run(&[3], 1.0)]).unwrap();
    let expected = "
| **Engines that share globals** |  |  |
| incval | mutex or papaya | 3.00 <sub>3.00M/s</sub> |
| **Workers that count** |  |  |
| queens | mutex or papaya | 3.00 <sub>3.00M nodes/s</sub> |
| **Other shared structures** |  |  |
| set a term | mutex or papaya | 3.00 <sub>3.00M/s</sub> |

";
    assert_contains(&package.read_files(PAGES)[0], expected);
}

#[test]
fn a_figure_that_lacked_a_core_is_marked() {
    let package = Package::new("marked");
    let mut runs = [(); 2].map(|()| create_run(&[1, 2], 1.0));
    runs[1].measurements[1].lacked_core = true;
    package.publish_runs(&runs).unwrap();
    let pages = package.read_files(PAGES);
    assert_contains(&pages[0], "The figures cover only 2 cores.");
    for text in pages {
        assert_eq!(text.matches("| 2.00† <sub>").count(), 1);
        assert_contains(&text, " † Unreliable: a core was unavailable.\n");
    }
}

#[test]
fn publishing_replaces_earlier_figures_and_keeps_the_prose() {
    let [republished, published] = ["republished", "published"].map(Package::new);
    let get_prose = |text: String| {
        let lines =
            text.lines().filter(|it| !it.starts_with('|') && !it.starts_with("Measured on"));
        Vec::from_iter(lines.map(String::from))
    };
    let expected_prose = published.read_files(PAGES).map(get_prose);
    republished.publish_runs(&[create_run(&Vec::from_iter(1..=20), 1.0)]).unwrap();
    for package in [&republished, &published] {
        package.publish_runs(&[create_run(&[1, 2], 0.5)]).unwrap();
    }
    assert_eq!(republished.read_files(PAGES), published.read_files(PAGES));
    assert_eq!(published.read_files(PAGES).map(get_prose), expected_prose);
}

#[test]
fn inconsistent_runs_are_rejected_and_nothing_is_written() {
    let package = Package::new("inconsistent");
    let expected_pages = package.read_files(PAGES);
    type EditRun = fn(&mut Run);
    let edits: [(EditRun, &str); 5] = [
        (|run| run.environment.core_count = 2, "found one on Remote Processor 9, 2 cores"),
        (|run| run.environment.compiler = "Rust 2".into(), "freebsd, Rust 2"),
        (|run| _ = run.measurements.pop(), "run 2 lacks the row \"set a term\" on 2 threads"),
        (|run| run.measurements[0].row_name = "other".into(), "the unknown row \"other\""),
        (|run| *run = create_run(&[1, 2, 64], 1.0), "run 1 lacks the row \"incval\" on 64 threads"),
    ];
    for (edit_run, expected) in edits {
        let mut runs = [(); 2].map(|()| create_run(&[1, 2], 1.0));
        edit_run(&mut runs[1]);
        assert_contains(&package.publish_runs(&runs).unwrap_err().to_string(), expected);
        assert_eq!(package.read_files(PAGES), expected_pages);
        assert_eq!(package.read_files(CHARTS), ["", ""]);
    }
}

#[test]
fn a_missing_heading_is_named_and_nothing_is_written() {
    let package = Package::new("heading");
    let [readme, page] = package.read_files(PAGES);
    let page = page.replace("## Method", "## Other");
    fs::write(package.0.join(PAGES[1]), &page).unwrap();
    let error = package.publish_runs(&[create_run(&[1], 1.0)]).unwrap_err();
    assert_contains(&error.to_string(), "performance.md: no line under the heading \"Method\"");
    assert_eq!(package.read_files(PAGES), [readme, page]);
}
