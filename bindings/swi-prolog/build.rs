//! Links to SWI-Prolog's functions, in the way that the platform requires.

use std::env;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    match env::var("CARGO_CFG_TARGET_OS").unwrap_or_default().as_str() {
        "macos" => println!("cargo::rustc-cdylib-link-arg=-Wl,-undefined,dynamic_lookup"),
        "windows" => link_to_prolog(),
        // With ELF, they are resolved in the process that loads the library.
        _ => {}
    }
}

fn link_to_prolog() {
    println!("cargo::rerun-if-env-changed=SWIPL");
    let swipl = env::var_os("SWIPL").unwrap_or("swipl".into());
    let output = Command::new(&swipl).arg("--dump-runtime-variables=sh").output();
    let output = output.unwrap_or_else(|error| panic!("cannot run {swipl:?}: {error}"));
    let variables = String::from_utf8_lossy(&output.stdout);
    for (name, value) in variables.lines().filter_map(|line| line.split_once('=')) {
        let value = value.trim_matches(['"', ';']);
        match name {
            "PLLIBDIR" => println!("cargo::rustc-link-search={value}"),
            "PLBASE" => println!("cargo::rustc-link-search={value}/lib"),
            _ => {}
        }
    }
    let is_msvc = env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|linker| linker == "msvc");
    println!("cargo::rustc-link-lib={}", if is_msvc { "libswipl" } else { "swipl" });
}
