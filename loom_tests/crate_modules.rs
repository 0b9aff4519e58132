// The shipped source, for a test crate to `include!` at its root beside its own `sync` and `tuning`.

#[path = "../src/atomic_ref_counted.rs"]
mod atomic_ref_counted;
#[allow(dead_code, unused_imports)]
#[path = "../src/cell/mod.rs"]
mod cell;
#[allow(dead_code)]
#[path = "../src/ref_counted.rs"]
mod ref_counted;
#[allow(dead_code, unused_imports)]
#[path = "../src/engine/mod.rs"]
mod engine;
#[allow(dead_code)]
#[path = "../src/error.rs"]
mod error;
#[allow(dead_code)]
#[path = "../src/locks.rs"]
mod locks;
#[allow(dead_code)]
#[path = "../src/deferred_drop.rs"]
mod deferred_drop;
#[allow(dead_code)]
#[path = "../src/runtime/mod.rs"]
mod runtime;
#[allow(dead_code, unused_imports)]
#[path = "../src/storage/mod.rs"]
mod storage;
#[allow(dead_code, unused_imports)]
#[path = "../src/term/mod.rs"]
mod term;
mod test_limits;
use test_limits as limits;
#[allow(dead_code, unused_imports)]
#[path = "../src/waiting/mod.rs"]
mod waiting;
