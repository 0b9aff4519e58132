//! Fault injection for `panics.pl`. Only the feature `faults` builds this module.

use nonlogical::{Engine, Handle, Object, Outcome, Result, Term};

struct FaultyObject {
    panics_when_formatted: bool,
}

impl Object for FaultyObject {
    fn kind(&self) -> &'static str {
        assert!(!self.panics_when_formatted, "formatted");
        "fault"
    }
}

impl Drop for FaultyObject {
    fn drop(&mut self) {
        assert!(self.panics_when_formatted, "dropped");
    }
}

/// `create_faulty_handle(+When, -Handle)`. The object panics when it is `formatted` or `dropped`.
pub fn create_handle(_: &mut Engine, args: &[Term]) -> Result<Outcome> {
    let panics_when_formatted = args[0] == Term::atom("formatted");
    Ok(Outcome::Unify(1, Handle::new(FaultyObject { panics_when_formatted }).into()))
}

/// Fails the checks at loading with the message in `NONLOGICAL_LOAD_ERROR`, if that is set.
pub fn inject_load_error() -> Result<(), String> {
    std::env::var("NONLOGICAL_LOAD_ERROR").map_or(Ok(()), Err)
}
