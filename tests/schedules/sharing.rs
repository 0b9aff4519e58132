//! A term that threads read together, on the real arc-swap.

use std::sync::Arc;

use crate::reached::{Event, EventSet, take_events};
use crate::storage::Variable;
use crate::term::{Handle, Object, Term};
use crate::tuning::TuningConfig;

struct Token(#[allow(dead_code, reason = "only its count matters")] Arc<()>);

impl Object for Token {
    fn kind(&self) -> &'static str {
        "token"
    }
}

#[test]
fn a_shared_term_is_served_from_arc_swap_and_dropped_by_the_next_write() {
    let writes: [fn(&Variable); 4] = [
        |v| v.set(1).unwrap(),
        |v| v.set((1, 2)).unwrap(),
        |v| drop(v.swap(1)),
        |v| _ = v.update(|_| Some(1.into())),
    ];
    let shapes: [fn(Term) -> Term; 2] = [|object| object, |object| Term::list([object])];
    for (write, shape) in writes.into_iter().flat_map(|write| shapes.map(|shape| (write, shape))) {
        let owners = Arc::new(());
        let variable = Variable::new(shape(Handle::new(Token(owners.clone())).into()));
        TuningConfig::ALWAYS_PROMOTE.install();
        take_events();
        variable.get().unwrap();
        assert_eq!(take_events(), EventSet::from([Event::Shared]));

        // Loads through the word would have refilled its reserved references.
        (0..10).for_each(|_| drop(variable.get()));
        assert_eq!(take_events(), EventSet::from([Event::SharedRead]));

        write(&variable);
        assert_eq!(Arc::strong_count(&owners), 1);
    }
}
