//! Compares the committed header with cbindgen's output. With `UPDATE_HEADER` set, rewrites it first.

use std::{env, fs};

const HEADER_PATH: &str = "include/nonlogical.h";

#[test]
fn header_is_current() {
    let config = cbindgen::Config::from_file("cbindgen.toml").unwrap();
    let builder = cbindgen::Builder::new().with_config(config).with_src("src/lib.rs");
    let mut expected = Vec::new();
    builder.generate().unwrap().write(&mut expected);
    if env::var_os("UPDATE_HEADER").is_some() {
        fs::write(HEADER_PATH, &expected).unwrap();
    }
    let is_current = fs::read(HEADER_PATH).unwrap() == expected;
    assert!(is_current, "{HEADER_PATH} is stale; run `make -C bindings/c header`");
}
