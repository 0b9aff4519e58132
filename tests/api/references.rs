//! References, and the marks that a host backtracks with.

use nonlogical::{Builtin, RecordBuiltin, Term};

use crate::support::{Drops, assert_error, engine, term};

#[test]
fn a_reference_holds_the_same_term_for_one_engine() {
    let (mut engine, open) = (engine(), term("f(_)"));
    engine.declare_reference("r", "start").unwrap();
    assert_eq!(engine.swapref("r", &open), Ok(term("start")));
    assert_eq!(engine.getval(&term("r")), Ok(open));
    assert_eq!(engine.runtime().engine().getref("r"), Ok(term("start")));
}

#[test]
fn a_free_initial_value_is_one_variable_for_each_engine() {
    let mut engine = engine();
    engine.declare_reference("r", Term::var()).unwrap();
    assert_eq!(engine.getref("r"), engine.getref("r"));
    assert_ne!(engine.getref("r"), engine.runtime().engine().getref("r"));
    let message =
        "expected a ground term or a free variable as a reference's initial value, found f(_1)";
    assert_error(engine.declare_reference("r", term("f(_)")), 4, message);
}

#[test]
fn undo_stops_at_a_commit() {
    let mut engine = engine();
    engine.declare_reference("r", 0).unwrap();
    let early = engine.mark();
    engine.setref("r", 1).unwrap();
    engine.commit();
    engine.setref("r", 2).unwrap();
    engine.undo(early);
    assert_eq!(engine.getref("r"), Ok(1.into()));
}

#[test]
fn random_backtracking_agrees_with_saved_copies() {
    const NAMES: [&str; 3] = ["a", "b", "c"];
    let (mut engine, mut rng) = (engine(), fastrand::Rng::with_seed(2));
    NAMES.iter().for_each(|name| engine.declare_reference(*name, 0).unwrap());
    let (mut model, mut choice_points) = ([0; 3], Vec::new());
    for iteration in 1..20_000 {
        match rng.u8(..20) {
            0 => {
                engine.commit();
                choice_points.clear();
            }
            1..6 => choice_points.push((engine.mark(), model)),
            6..10 if !choice_points.is_empty() => {
                let chosen = rng.usize(..choice_points.len());
                choice_points.truncate(chosen + 1);
                engine.undo(choice_points[chosen].0);
                model = choice_points[chosen].1;
            }
            10..13 => {
                choice_points.truncate(rng.usize(..=choice_points.len()).max(rng.usize(..4)));
                engine.cut(choice_points.last().map(|(mark, _)| *mark));
            }
            13 if rng.u8(..8) == 0 => {
                engine.erase_module();
                NAMES.iter().for_each(|name| engine.declare_reference(*name, 0).unwrap());
                model = [0; 3];
                choice_points.iter_mut().for_each(|(_, saved)| *saved = model);
            }
            _ => {
                let which = rng.usize(..NAMES.len());
                engine.setref(NAMES[which], iteration).unwrap();
                model[which] = iteration;
            }
        }
        assert_eq!(NAMES.map(|name| engine.getref(name).unwrap()), model.map(Term::from));
    }
}

#[test]
fn a_cut_frees_the_values_that_no_mark_can_restore() {
    let (mut engine, drops) = (engine(), Drops::default());
    engine.declare_reference("r", 0).unwrap();
    let marks = [(); 5].map(|()| (engine.mark(), engine.setref("r", drops.object()).unwrap()).0);
    engine.cut(marks[2]);
    assert_eq!(drops.count(), 2);
    engine.undo(marks[2]);
    assert_eq!(drops.count(), 3);
    engine.cut(None);
    assert_eq!(drops.count(), 4);
}

#[test]
fn a_host_can_ask_whether_a_goal_reached_a_reference() {
    let mut engine = engine();
    engine.query("local reference(r), reference(hidden), variable(hidden, f(_))").unwrap();
    let goals = [
        ("getval(r, _)", true),
        ("getval(hidden, _)", false),
        ("setval(r, f(_))", true),
        ("setval(new, f(_))", false),
        ("getref(hidden, _)", true),
        ("getref(unknown, _)", false),
        ("swapref(r, _, 1)", true),
        ("recorded_list(k, _)", false),
    ];
    for (goal, expected) in goals.map(|(goal, expected)| (term(goal), expected)) {
        let (name, args) = goal.functor().map(|(name, args)| (name.as_str(), args)).unwrap();
        match RecordBuiltin::find(name, args.len()) {
            Some(builtin) => _ = builtin.call(&mut engine, args, &mut |_| None),
            None => _ = Builtin::find(name, args.len()).unwrap().call(&mut engine, args),
        }
        assert_eq!(engine.used_reference(), expected, "{goal}");
    }
}
