//! Keys that were chosen to collide.

use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::process::Command;

use nonlogical::Term;

use crate::support::{race, term};

const KEYS: i64 = 1 << 12;

/// The outer hasher has a fixed key, so any difference comes from the term.
fn hash(term: Term) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(term)
}

#[track_caller]
fn assert_distinct(key: impl Fn(i64) -> Term) {
    assert_eq!((0..KEYS).map(key).map(hash).collect::<HashSet<_>>().len(), KEYS as usize);
}

#[test]
fn no_argument_cancels_the_others() {
    for chosen in [-4563226453097033507, 0, -1, i64::MIN] {
        assert_distinct(|n| Term::compound("f", [n, n, chosen]));
        assert_distinct(|n| Term::compound("f", [chosen, n]));
        assert_distinct(|n| Term::list([n, chosen]));
        let text = |n| format!("{n:08}{}", String::from_utf8_lossy(&chosen.to_ne_bytes()));
        assert_distinct(|n| Term::atom(text(n)));
        assert_distinct(|n| Term::string(text(n)));
    }
}

#[test]
fn a_subterm_does_not_cancel_its_parent() {
    assert_distinct(|n| term(&format!("f{n}(f{n}())")));
    assert_distinct(|n| term(&format!("f({n}, f({n}))")));
    assert_distinct(|n| Term::string("\0".repeat(n as usize)));
}

#[test]
fn every_byte_of_a_text_affects_its_hash() {
    let text = |len, at| String::from_iter((0..len).map(|n| if n == at { 'b' } else { 'a' }));
    let texts = Vec::from_iter((0..40).flat_map(|len| (0..=len).map(move |at| text(len, at))));
    let hashes = HashSet::<u64>::from_iter(texts.iter().map(|it| hash(Term::string(&**it))));
    assert_eq!(hashes.len(), texts.len());
}

#[test]
fn kinds_with_the_same_bits_differ() {
    let same_bits =
        [["0", "0.0"], ["0", "''"], ["97", "a"], ["0.0", "''"], ["\"long text\"", "'long text'"]];
    for pair in same_bits.map(|pair| pair.map(term)) {
        assert_distinct(|n| Term::list((0..12).map(|bit| &pair[(n >> bit & 1) as usize])));
    }
}

#[test]
fn threads_agree_on_a_seed_and_processes_do_not() {
    const IS_CHILD: &str = "NONLOGICAL_PRINT_HASH";
    let hashes = race(4, |_| hash(term("f(1)")));
    assert_eq!(hashes, [hashes[0]; 4]);
    if std::env::var_os(IS_CHILD).is_some() {
        return println!("hash is {}.", hashes[0]);
    }
    let child = Command::new(std::env::current_exe().unwrap())
        .args(["threads_agree_on_a_seed", "--nocapture"])
        .env(IS_CHILD, "1")
        .output();
    let printed = String::from_utf8(child.unwrap().stdout).unwrap();
    assert!(printed.contains("hash is ") && !printed.contains(&hashes[0].to_string()), "{printed}");
}
