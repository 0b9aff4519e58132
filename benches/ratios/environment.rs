//! Detects the machine and the compiler of this run.

use std::num::NonZero;
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use crate::report::Result;
use crate::report::run::Environment;

pub fn detect_environment() -> Environment {
    Environment {
        processor: detect_processor(),
        core_count: get_core_count(),
        operating_system: env::consts::OS.to_owned(),
        compiler: format!("Rust {}", rustc_version_runtime::version()),
    }
}

pub fn get_core_count() -> usize {
    thread::available_parallelism().map_or(1, NonZero::get)
}

/// Returns the processor's model on Linux and macOS, and otherwise its architecture.
fn detect_processor() -> String {
    let cpuinfo = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let get_field = |name| {
        let mut fields = cpuinfo.lines().filter_map(|line| line.split_once(':'));
        fields.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim())
    };
    if let [Some(name), Some(family), Some(model)] =
        ["model name", "cpu family", "model"].map(get_field)
    {
        format!("{name} (family {family}, model {model})")
    } else if cfg!(target_os = "macos")
        && let Ok(name) =
            capture_stdout(Command::new("sysctl").args(["-n", "machdep.cpu.brand_string"]))
    {
        name.trim().to_owned()
    } else {
        env::consts::ARCH.to_owned()
    }
}

/// Runs `command` and returns its standard output. Its standard error is passed through.
pub fn capture_stdout(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("{command:?} failed with {}", output.status).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
