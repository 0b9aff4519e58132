//! The logic of the `ratios` benchmark. Its workloads are not compiled here, and nothing is timed.

#[path = "../../benches/ratios/options.rs"]
mod options;
#[path = "../../benches/ratios/partition.rs"]
mod partition;
#[path = "../../benches/ratios/report/mod.rs"]
mod report;

mod command_line;
mod fixtures;
mod printing;
mod publishing;
mod saved_runs;
mod tasks;
